"""From a grid to named columns, and the groups among their rows."""
