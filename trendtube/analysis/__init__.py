"""From a series and settings to a result."""
