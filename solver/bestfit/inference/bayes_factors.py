"""Written by `python -m benchmarks.calibration_table`. Do not edit by hand."""

SIZES = (20, 50, 200, 1000)
# For each p-value, the log Bayes factor at each of those numbers of observations.
QUANTILES = {
    0.9: (-1.10, -1.08, -1.03, -1.12),
    0.7: (-0.95, -0.95, -0.88, -0.89),
    0.4: (-0.55, -0.66, -0.59, -0.63),
    0.2: (0.28, -0.12, -0.14, -0.21),
    0.1: (1.21, 0.60, 0.29, 0.32),
    0.05: (2.44, 1.50, 0.97, 0.79),
    0.02: (4.38, 3.81, 2.50, 1.78),
    0.01: (5.40, 7.68, 3.51, 2.86),
}
