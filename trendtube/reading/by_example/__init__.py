"""A series from a few of its cells, for layouts that no range describes.

The user points at the first values, and at the cells that give the x of the first. `pattern` finds
the other values, `roles` says what part of a date each cell of x is, `lookup` finds that part for
each value, and `table` puts them together. Throughout, `x` and `y` are places in the sheet.
"""
