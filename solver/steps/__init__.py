"""Order 0: piecewise-constant trends, by the filter or by least squares."""
