"""The data that comes with Trendtube: real series, and a generator."""
