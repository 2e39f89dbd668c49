"""Seasonal terms of known period."""
