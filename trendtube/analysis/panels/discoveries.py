"""What is clear among many tests: Benjamini and Hochberg's false discovery rate."""

from collections.abc import Sequence

import numpy as np

from solver.bestfit.significance import CLEAR


class Discoveries:
    """One p-value for each series, or None where there was no test.

    A series is clear if its p-value is under `threshold`, and so is a change within it. `q_values`
    has the least rate at which each series would be clear. assets/overview/run.js has the same
    rule, for a run that is still going.
    """

    def __init__(self, p_values: Sequence[float | None]) -> None:
        tested = sorted((p, k) for k, p in enumerate(p_values) if p is not None)
        self.tested = len(tested)
        rates = np.array([p * self.tested / rank for rank, (p, _) in enumerate(tested, 1)])
        least = np.minimum.accumulate(rates[::-1])[::-1]
        self.q_values: list[float | None] = [None] * len(p_values)
        for (_, k), q_value in zip(tested, least.tolist(), strict=True):
            self.q_values[k] = q_value
        self.count = int((least < CLEAR).sum())
        self.threshold = CLEAR * max(self.count, 1) / max(self.tested, 1)

    def is_clear(self, *p_values: float | None) -> bool | None:
        """Of a series, or of a series and one of its changes. None if there was no test."""
        known = [p for p in p_values if p is not None]
        return max(known) < self.threshold if known else None
