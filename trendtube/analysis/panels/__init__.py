"""Tables of many series: splitting them, fitting them in parallel, and multiple testing."""
