"""Change points with no tuning: search, noise model, season, outliers and intervals."""
