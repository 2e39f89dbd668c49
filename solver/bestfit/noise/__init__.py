"""What is left around the trend: autocorrelation, variance, tails and outliers."""
