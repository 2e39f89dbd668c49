"""The choice of λ: by the best fit, by cross-validation or BIC, and the map of all λ."""
