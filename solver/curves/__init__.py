"""Order 2, solved exactly on the knots. docs/method.md derives each step."""
