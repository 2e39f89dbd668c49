"""The overview: all the series of a file, shown within Explore and under its settings."""
