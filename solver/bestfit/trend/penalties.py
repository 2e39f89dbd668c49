"""What change points cost, in units of log likelihood. docs/best-fit.md lists the same."""

import math

import numpy as np

from solver.bestfit.trend.points import Points

FLAT_SAVING = 1.5  # For a segment with no slope to estimate.
_PASSED_SAMPLE = 2.0  # For each sample that a step passes through on its way.
_OBSERVATIONS_A_POINT = 5  # Beyond this density, a point costs double.
_DISCOUNT, _MOST_DISCOUNTED = 0.7, 8


def corner_penalty(n: int) -> float:
    """Schwarz's criterion for a position and a slope, and a margin for the search."""
    return math.log(n) + 2


class Penalties:
    """For a series of `rows` distinct x and `observations` values.

    `by_kind` has those of a corner, a level shift, and a jump that also turns.

    Who asserts independent noise has NCI Joinpoint's model in mind. So `as_joinpoint` takes its
    1.5 log N for a corner where that is lower, and allows only steps that are plain to see.

    Where the lines are `inexact`, a series that has turned once is likely to turn again, and the
    next few points are discounted.
    """

    def __init__(
        self, rows: int, observations: int, *, as_joinpoint: bool, inexact: bool = False
    ) -> None:
        n = max(rows, 3)
        corner, shift = corner_penalty(n), math.log(n + 50) + 3
        self.by_kind = np.array([corner, shift, shift + 3])
        if as_joinpoint:
            corner = min(corner, 1.5 * math.log(n) * (n - 2) / n)
            self.by_kind = np.array([corner, shift + 3.5, shift + 10.5])
        self._room = max(observations - 2, 1) // _OBSERVATIONS_A_POINT
        self._discount = _DISCOUNT * inexact

    def of(self, points: Points) -> float:
        count, steps = len(points), int(np.count_nonzero(points.spans))
        shifts = count - int(np.count_nonzero(points.turns))
        corner, shift, jump = self.by_kind.tolist()
        total = (count - steps) * corner + shifts * shift + (steps - shifts) * jump
        total += _PASSED_SAMPLE * (int(points.spans.sum()) - steps)
        total += math.log(math.comb(count, steps))  # Which of the points are the steps.
        total -= self._discount * min(max(count - 1, 0), _MOST_DISCOUNTED)
        return total + corner * max(points.parameters / 2 - 1 - self._room, 0)
