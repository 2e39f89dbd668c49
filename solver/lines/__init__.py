"""Order 1: the piecewise-linear filter, solved exactly by an active-set method on its knots."""
