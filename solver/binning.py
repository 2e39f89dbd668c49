"""Weighted means over runs of neighbouring samples, which stand in for a long series."""

import numpy as np

from solver.compiled import Floats, Indices


class Bins:
    """Each bin runs from one of `starts` to the next. `weights` holds each bin's total weight."""

    def __init__(self, starts: Indices, sample_weights: Floats) -> None:
        self.starts, self._sample_weights = starts, sample_weights
        self.weights: Floats = self.sums(sample_weights)

    @classmethod
    def at_most(cls, count: int, sample_weights: Floats) -> "Bins":
        """The narrowest bins of one width of which there are no more than `count`."""
        n = len(sample_weights)
        return cls(np.arange(0, n, bin_width(n, count)), sample_weights)

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def middles(self) -> Indices:
        return (self.starts + np.append(self.starts[1:], len(self._sample_weights))) // 2

    def sums(self, values: Floats) -> Floats:
        return values if len(values) == len(self) else np.add.reduceat(values, self.starts)

    def means(self, values: Floats) -> Floats:
        """Zero for a bin with no weight."""
        if len(values) == len(self):
            return values
        return self.sums(self._sample_weights * values) / np.maximum(self.weights, 1e-300)


def bin_width(n: int, most_bins: int) -> int:
    return -(-n // most_bins)
