"""A series from a few of its cells, for layouts that no range describes.

The user points at the first values, and at the cells that give the x of the first. `pattern` finds
the other values, `lookup` finds the x of each, and `table` puts them together.
"""
