"""Multiple testing across series: Benjamini and Hochberg's false discovery rate."""

from collections.abc import Sequence

import numpy as np

from solver.bestfit.inference.p_values import CLEAR


class Discoveries:
    """Takes one p-value for each series, or None where there was no test.

    `q_values` are the adjusted p-values. `count` of the `tested` series are significant: those
    whose p-value is under `threshold`. A change within such a series must pass it too.
    """

    def __init__(self, p_values: Sequence[float | None]) -> None:
        tested = [p for p in p_values if p is not None]
        adjusted = _adjusted(tested)
        in_turn = iter(adjusted)
        self.q_values = [None if p is None else next(in_turn) for p in p_values]
        self.tested = len(tested)
        self.count = sum(q_value < CLEAR for q_value in adjusted)
        self.threshold = CLEAR * max(self.count, 1) / max(self.tested, 1)

    def is_clear(self, *p_values: float | None) -> bool | None:
        """Whether all these p-values pass the threshold. None if there was no test."""
        known = [p for p in p_values if p is not None]
        return max(known) < self.threshold if known else None


def _adjusted(p_values: list[float]) -> list[float]:
    if len(p_values) < 2:
        return p_values
    from scipy.stats import false_discovery_control  # Takes 0.4 s to import.

    return false_discovery_control(np.minimum(p_values, 1.0)).tolist()
