"""Plotly figures, as plain dictionaries that are pure functions of a result."""
