"""Other solutions to show beside the filter's: CVXPY's, and the Hodrick–Prescott trend."""
