"""Written by `python -m benchmarks.calibration_table`. Do not edit by hand."""

SIZES = (20, 50, 200, 1000)
# For each p-value, the log Bayes factor at each of those numbers of observations.
QUANTILES = {
    0.9: (-1.16, -1.21, -1.21, -1.25),
    0.7: (-1.02, -1.01, -0.94, -0.97),
    0.4: (-0.62, -0.73, -0.67, -0.69),
    0.2: (0.10, -0.25, -0.22, -0.32),
    0.1: (1.01, 0.41, 0.22, 0.23),
    0.05: (2.11, 1.31, 0.83, 0.74),
    0.02: (4.12, 3.38, 2.33, 1.68),
    0.01: (5.14, 6.85, 3.21, 2.74),
}
