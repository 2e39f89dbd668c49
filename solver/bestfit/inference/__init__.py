"""Step two, test: p-values, intervals and effects for the chosen points."""
