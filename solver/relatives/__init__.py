"""Related filters: through CVXPY, with knots shared by columns, and Hodrick–Prescott."""
