"""Backfitting: trend, season, outliers and noise, each estimated in turn beside the others."""
