"""From a response and a shape to the broken line: how many corners, where, and how sure."""

from dataclasses import dataclass, field, replace

import numpy as np
from propcache.api import cached_property
from scipy import special

from solver.compiled import Floats
from solver.threshold.inference import Profile, Variance, p_of_one_more, profile
from solver.threshold.lines import design, fit_lines
from solver.threshold.response import Response, Shape
from solver.threshold.search import Found, Search

MOST_CORNERS = 8
_FIRST, _FURTHER = 0.05, 0.01  # The p-values at which a corner is kept.


@dataclass(frozen=True, eq=False)
class BrokenLine:
    """A fit with these corners, on the scales of `data`. Unless `given`, they were searched for."""

    data: Response
    shape: Shape
    corners: Floats
    given: bool = False

    @property
    def coefficients(self) -> Floats:
        return self._solution[0]

    @property
    def deviance(self) -> float:
        return self._solution[1]

    @property
    def slopes(self) -> Floats:
        return self.coefficients[1 : len(self.corners) + 2]

    @property
    def parameters(self) -> int:
        return self.shape.parameters(len(self.corners), self.given)

    def at(self, x: Floats) -> Floats:
        return design(self.corners, x) @ self.coefficients

    def margins(self, contrasts: Floats) -> Floats:
        """Half the 95% interval of each row's combination of the coefficients."""
        return self.variance.t * np.linalg.norm(contrasts @ self._covariance_root, axis=1)

    @cached_property
    def weights(self) -> Floats:
        counts = self.data.counts
        return counts.expected(self.at(self.data.x))[1] if counts else self.data.weights

    @cached_property
    def residuals(self) -> Floats:
        """Pearson's, of the means."""
        data, trend = self.data, self.at(self.data.x)
        y = data.counts.working(trend, data.x).y if data.counts else data.y
        return np.sqrt(self.weights) * (y - trend)

    @cached_property
    def variance(self) -> Variance:
        """Rows of one x may share an error, such as that of their batch. So only the means count,
        if they miss the line by more than the replicates explain, or are too few to show that.
        """
        pooled, spare = self.pooled_variance, len(self.data) - self.parameters
        if self.lacks_fit or 0 < spare < len(self.corners) - self.shape.flats:
            return Variance(
                max(pooled.value, float(self.residuals @ self.residuals) / spare), spare
            )
        return pooled

    @property
    def pooled_variance(self) -> Variance:
        """From every row. Counts are taken to vary at least as Poisson's do."""
        dof = self.data.rows - self.parameters
        value = float(self.residuals @ self.residuals + self.data.scatter) / dof
        return Variance(max(value, 1.0 if self.data.counts else self.data.rounding), dof)

    @property
    def lacks_fit(self) -> bool:
        return self.p_lack_of_fit < _FIRST

    @property
    def p_lack_of_fit(self) -> float:
        """Of the means' misfit, against the scatter of the replicates."""
        data, spare = self.data, len(self.data) - self.parameters
        if data.rows == len(data) or spare < 1:
            return 1.0
        pure = Variance(data.scatter / (data.rows - len(data)), data.rows - len(data))
        return pure.f_test(self.deviance, spare)

    @property
    def p_autocorrelation(self) -> float:
        """Of the residuals at lag one, in the order of x."""
        left = self.residuals
        correlation = left[1:] @ left[:-1] / (left @ left + self.data.rounding)
        return float(special.ndtr(-correlation * len(left) ** 0.5))

    def p_against(self, others: Floats, deviance: float) -> float:
        """Against a fit that lacks one of the corners, and has this deviance."""
        gain = deviance - self.deviance
        if self.given:
            return self.variance.f_test(gain)
        return p_of_one_more(self.data.x, self.weights, others, gain, self.variance)

    @cached_property
    def _solution(self) -> tuple[Floats, float]:
        lines = fit_lines(self.data, self.shape, self.corners[None])
        return lines.coefficients[0], max(float(lines.deviance[0]), 0.0)

    @cached_property
    def _covariance_root(self) -> Floats:
        """To first order, to move a corner is to add a jump there."""
        count = len(self.corners)
        varies = np.arange(2 * count + 2) < count + 2 + count * (not self.given)
        varies[1] &= not self.shape.flat_first
        varies[count + 1] &= not self.shape.flat_last
        # A sample under a corner goes with the side that is short of samples.
        corners = self.corners - 1e-12 * (self.corners > np.median(self.data.x))
        matrix = design(corners, self.data.x) * varies * np.sqrt(self.weights)[:, None]
        root = np.linalg.pinv(np.linalg.qr(matrix, mode="r"), 1e-10)
        return root * varies[:, None] * self.variance.value**0.5


@dataclass(frozen=True, eq=False)
class ThresholdFit:
    """`p_value` is against one straight line, and `p_shape` against the same with no constraint.

    `p_value` is None if there are too few x to test. `profiles` is empty for given corners.
    """

    line: BrokenLine
    p_value: float | None
    p_values: Floats
    profiles: tuple[Profile, ...]
    p_shape: float


@dataclass(frozen=True, eq=False)
class Thresholds:
    """The fits of one shape to one response, by their number of corners."""

    data: Response
    shape: Shape
    _found: dict[int, Found] = field(default_factory=dict)

    @property
    def most(self) -> int:
        needs = (self.data.needs(self.shape.parameters(k)) for k in range(1, MOST_CORNERS + 1))
        return sum(need <= len(self.data) for need in needs)

    @cached_property
    def chosen(self) -> int:
        """One for each flat side, or else the last number that beats the one before it."""
        chosen = self.shape.flats
        for count in range(1, 0 if chosen else self.most + 1):
            if self.p_of_last(count) < (_FIRST if count == 1 else _FURTHER):
                chosen = count
                continue
            # An S needs two corners before either pays, and so may whatever a fit still misses.
            line = self.rough(chosen)
            goes_on = not chosen or min(line.p_lack_of_fit, line.p_autocorrelation) < _FIRST
            if count > chosen + goes_on:
                break
        return chosen

    def rough(self, count: int) -> BrokenLine:
        """By a local search, which is exhaustive for few samples. Good for comparing counts."""
        shape = self.shape if count >= self.shape.flats else self._sloping
        if shape != self.shape:
            return Thresholds(self.data, shape).rough(count)
        return BrokenLine(self.data, shape, self._local(count).corners)

    def p_of_last(self, count: int) -> float:
        """Of this many corners against one fewer."""
        null = self.rough(count - 1)
        return self.rough(count).p_against(null.corners, null.deviance)

    def unexplained(self, count: int) -> float:
        """The share of the deviance about the mean that this many corners leave."""
        data, mean = self.data, BrokenLine(self.data, Shape(flat_last=True), np.empty(0))
        total = mean.deviance + data.scatter + data.rounding
        return (self.rough(count).deviance + data.scatter) / total

    def is_identified(self, corners: Floats) -> bool:
        """Whether the data tell apart the slopes between these given corners."""
        first, stop = 1 + self.shape.flat_first, len(corners) + 2 - self.shape.flat_last
        matrix = design(corners, self.data.x)[:, [0, *range(first, stop)]]
        return bool(np.linalg.matrix_rank(matrix) == matrix.shape[1])

    def fit(self, count: int) -> ThresholdFit:
        search = Search(self.data, self.shape)
        found = search.best(count, self._local(count))
        line = BrokenLine(self.data, self.shape, found.corners)
        p_shape = self._p_of_shape(line)
        # A constraint can leave a corner at an end of the data, or with nothing to turn.
        is_inside = (found.corners > 0) & (found.corners < 1)
        turns = is_inside & ((np.diff(line.slopes) != 0) | (not self.shape.direction))
        if not turns.all():
            first, last = bool(found.corners[0] > 0), bool(found.corners[-1] < 1)
            shape = self._with_flats(first, last)
            found = Found(found.slots[turns], found.corners[turns], found.deviance)
            search, line = Search(self.data, shape), BrokenLine(self.data, shape, found.corners)
        p_value = self._p_of_any(count)
        numbers = range(len(found.corners))
        p_values = [max(self._p_of_corner(line, found, j), p_value or 0) for j in numbers]
        profiles = tuple(profile(search, found, j, line.variance) for j in numbers)
        return ThresholdFit(line, p_value, np.array(p_values), profiles, p_shape)

    def fit_at(self, corners: Floats) -> ThresholdFit:
        line = BrokenLine(self.data, self.shape, corners, True)
        p_values = []
        for j in range(len(corners)):
            others = np.delete(corners, j)
            null = BrokenLine(self.data, self._with_flats(j > 0, j < len(others)), others)
            p_values.append(line.p_against(others, null.deviance))
        p_value = line.variance.f_test(self.rough(0).deviance - line.deviance, len(corners))
        return ThresholdFit(line, p_value, np.array(p_values), (), self._p_of_shape(line))

    @property
    def _sloping(self) -> Shape:
        return self._with_flats(False, False)

    def _with_flats(self, first: bool, last: bool) -> Shape:
        """The shape with only these of its flat sides."""
        first, last = first and self.shape.flat_first, last and self.shape.flat_last
        return replace(self.shape, flat_first=first, flat_last=last)

    def _local(self, count: int) -> Found:
        if count not in self._found:
            fewer = self._local(count - 1) if count > max(self.shape.flats, 1) else None
            self._found[count] = Search(self.data, self.shape).local(count, fewer)
        return self._found[count]

    def _p_of_any(self, count: int) -> float | None:
        """Any one of the tests that could have led to this many corners, by Bonferroni."""
        if not self.most:
            return None
        if self.shape.flats == 2:  # Two curves at once, against a line: each takes half the gain.
            line, null = self.rough(2), self.rough(0)
            p_first = line.p_against(null.corners, (null.deviance + line.deviance) / 2)
        else:
            p_first = self.p_of_last(1)
        further = [self.p_of_last(k) * _FIRST / _FURTHER for k in range(2, count + 1)]
        return min([p_first, *further])

    def _p_of_corner(self, line: BrokenLine, found: Found, j: int) -> float:
        """Without it, a neighbour may come half way to its place, and its side need not be flat."""
        slots, others = np.delete(found.slots, j), np.delete(found.corners, j)
        search = Search(self.data, self._with_flats(j > 0, j < len(others)))
        null = Found(slots, others, BrokenLine(self.data, search.shape, others).deviance)
        middles = (np.append(found.slots[0], found.slots) + np.append(found.slots, 0)) / 2
        low, high = middles[j] if j else -1, middles[j + 1] if j < len(others) else np.inf
        for k in {j - 1, j} & set(range(len(others))):
            sets = search.moves(null.slots, k)
            null = search.among(sets[((sets <= low) | (sets >= high)).all(axis=1)], null)
        return line.p_against(null.corners, null.deviance)

    def _p_of_shape(self, line: BrokenLine) -> float:
        """An F test of the slopes that are held at zero, against free ones."""
        held = self.shape.flats + bool(self.shape.direction)
        free, count = Thresholds(self.data, Shape(anywhere=self.shape.anywhere)), len(line.corners)
        rival = BrokenLine(self.data, free.shape, line.corners, True)
        if not held or self.data.rows <= rival.parameters:
            return 1.0
        if not (line.given or self.shape.flats) and line.lacks_fit and free.chosen > count:
            # The direction has left no use for a corner that the data has.
            rival, held = free.rough(free.chosen), held + 2 * (free.chosen - count)
        elif not line.given and 0 < count <= free.most:
            # A corner may follow into a flat side. One that moves away says nothing of that side.
            moves = free.rough(count).corners - line.corners
            if not (
                (self.shape.flat_first and moves[0] > 0) or (self.shape.flat_last and moves[-1] < 0)
            ):
                rival = free.rough(count)
        return rival.pooled_variance.f_test(line.deviance - rival.deviance, held)
