"""Test signals from the change-point literature, with the scores of two leading detectors.

`wave1` and `wave2` are from the simulations of NOT (Baranowski, Chen and Fryzlewicz), the teeth and
the mixed signals from those of Isolate-Detect (Anastasiou and Fryzlewicz). `stairs` and `line` are
ours. docs/best-fit.md says how the peers were run.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.compiled import Floats

Scores = tuple[float, float]  # The share of draws with the right count, and the share recovered.


@dataclass(frozen=True)
class Published:
    n: int
    sigma: float
    slope: float
    corners: Sequence[int]
    turns: Sequence[float]  # Repeated if there are fewer than corners.
    by_not: Scores | None = None
    by_cpop: Scores | None = None

    @property
    def slopes(self) -> Floats:
        return np.cumsum([self.slope, *np.resize(self.turns, len(self.corners))])

    @property
    def trend(self) -> Floats:
        steps = self.slopes[np.searchsorted(self.corners, np.arange(self.n - 1), side="right")]
        return np.concatenate(([0], np.cumsum(steps)))

    def draw(self, seed: int) -> Floats:
        return self.trend + self.sigma * np.random.default_rng(seed).standard_normal(self.n)


_WAVE1 = (255, 511, 767, 1023, 1151, 1279, 1343), [(-1) ** k * k / 64 for k in range(1, 8)]
_MIXED9 = [k / 12 for k in (2, 6, -9, -4, -8, 12, 3, 9, -15)]
_MIXED19 = [
    k / 32
    for k in (-2, -10, -20, 32, 10, 15, -20, -7, -24, 26, 10, 19, -32, -20, 23, 16, 30, -50, -40)
]
SIGNALS = {
    "wave1": Published(1408, 1, 1 / 256, *_WAVE1, (0.99, 0.73), (0.99, 0.81)),
    "wave2": Published(
        1500, 1, 1 / 64, range(149, 1400, 150), (-1 / 32, 1 / 32), (1, 0.99), (0.99, 0.99)
    ),
    "teeth99": Published(1500, 1, 1 / 40, range(14, 1490, 15), (-1, 1), (0, 0), (0.9, 0.86)),
    "teeth119": Published(840, 0.3, 1 / 32, range(6, 835, 7), (-1, 1), (0, 0), (0.99, 0.9)),
    "mixed9": Published(200, 0.3, 1 / 32, range(19, 190, 20), _MIXED9, (0.98, 0.96), (0.92, 0.91)),
    "mixed19": Published(
        1000, 0.6, 1 / 32, range(49, 990, 50), _MIXED19, (0.44, 0.44), (0.93, 0.92)
    ),
    "stairs": Published(1200, 1, -0.06, range(199, 1100, 200), (0.025,), (1, 0.99), (1, 1)),
    "line": Published(1000, 1, 0.002, (), (), (1, 1)),
}
