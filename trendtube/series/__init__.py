"""What reading and analysis both need: a series, its x axis, and the settings.

Nothing here loads the solver, so `trendtube read` starts quickly.
"""
