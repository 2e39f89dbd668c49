"""Broken lines whose corners may lie between samples, in independent noise: docs/thresholds.md."""
