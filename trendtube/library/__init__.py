"""What `import trendtube` offers: a thin layer over the reader, the analysis and the reports."""
