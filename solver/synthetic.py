"""A synthetic control: the weighted sum of several controls that best follows y before a date.

A constant is free, and no weight is negative. A ridge penalty, chosen by cross-validation, shrinks
the weights where the samples are too few to fix them.
"""

from dataclasses import dataclass

import numpy as np
from propcache.api import cached_property
from scipy import optimize

from solver.checkpoints import checkpoint
from solver.compiled import Floats, Indices

_MOST_CONTROLS = 100
_PENALTIES = (1e-6, 1e-3, 0.01, 0.03, 0.1, 0.3, 1.0)  # For each sample, on controls of variance 1.
_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Synthetic:
    """`controls` has a column for each of `names`. Only the samples before `start` are matched.

    Each control is centred, and divided by its standard deviation. Controls in the `same_unit`
    share one such scale, and so are penalised alike.
    """

    y: Floats
    controls: Floats
    names: tuple[str, ...]
    start: int
    same_unit: bool

    @cached_property
    def weights(self) -> Floats:
        return self._scaled_weights / self._scales

    @cached_property
    def values(self) -> Floats:
        return self.y[: self.start].mean() + self._scaled @ self._scaled_weights

    @property
    def error_before(self) -> float:
        """The root mean square of what the match leaves."""
        return _root_mean_square((self.y - self.values)[: self.start])

    @property
    def explained(self) -> float:
        """The share of y's variance before the date that the match explains."""
        return 1 - self.error_before**2 / (float(self.y[: self.start].var()) or 1.0)

    @property
    def used_parameters(self) -> float:
        return float(self._shrinkage[1].sum())

    @cached_property
    def error_sources(self) -> Floats:
        """How each independent error of the weights would move `values`: a column for each."""
        directions, _, precisions = self._shrinkage
        left = max(self.start - 1 - self.used_parameters, 1)
        sigma = self.error_before * np.sqrt(self.start / left)
        return sigma * self._scaled[:, self._used] @ directions / np.sqrt(precisions)

    def rank(self, stop: int) -> int:
        """The placebo test of Abadie et al. (2010): y's rank among the controls, from 1.

        Each control is matched from the others, as y is. They are ranked by the gap from the date
        up to `stop`, relative to the gap before the date.
        """
        own, scaled, rank = self._ratio(self.y - self.values, stop), self._scaled[:stop], 1
        for k, column in enumerate(scaled.T):
            checkpoint()
            others = np.delete(scaled, k, axis=1)
            weights = _weights(column[: self.start], others[: self.start], self._penalty)
            rank += self._ratio(column - others @ weights, stop) >= own
        return rank

    def _ratio(self, gaps: Floats, stop: int) -> float:
        before = _root_mean_square(gaps[: self.start])
        return _root_mean_square(gaps[self.start : stop]) / (before or 1e-300)

    @cached_property
    def _scales(self) -> Floats:
        before = self.controls[: self.start]
        variances = before.var(axis=0).mean() if self.same_unit else before.var(axis=0)
        return np.where(np.ptp(before, axis=0) > 0, np.sqrt(variances), np.inf)

    @cached_property
    def _scaled(self) -> Floats:
        return (self.controls - self.controls[: self.start].mean(axis=0)) / self._scales

    @cached_property
    def _scaled_weights(self) -> Floats:
        return _weights(self.y[: self.start], self._scaled[: self.start], self._penalty)

    @property
    def _used(self) -> np.ndarray:
        return self._scaled_weights > 0

    @cached_property
    def _shrinkage(self) -> tuple[Floats, Floats, Floats]:
        """The used controls' principal axes, the share of each that is kept, and its precision."""
        used = self._scaled[: self.start, self._used]
        squares, directions = np.linalg.eigh(used.T @ used)
        precisions = np.maximum(squares, 0) + self._penalty * self.start
        return directions, np.maximum(squares, 0) / precisions, precisions

    @cached_property
    def _penalty(self) -> float:
        """Whole stretches are held out, as neighbouring samples are alike."""
        y, controls = self.y[: self.start], self._scaled[: self.start]
        errors = np.zeros(len(_PENALTIES))
        for hidden in np.array_split(np.arange(self.start), min(_FOLDS, self.start)):
            checkpoint()
            own, others = np.delete(y, hidden), np.delete(controls, hidden, axis=0)
            apart = controls[hidden] - others.mean(axis=0)
            for k, penalty in enumerate(_PENALTIES):
                predicted = own.mean() + apart @ _weights(own, others, penalty)
                errors[k] += np.sum((y[hidden] - predicted) ** 2)
        return _PENALTIES[int(errors.argmin())]


def closest(y: Floats, controls: Floats) -> Indices:
    """The controls to use: all, or of very many those most correlated with y. In column order."""
    centred = controls - controls.mean(axis=0)
    likeness = y @ centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-300)
    return np.sort(np.argsort(-likeness, kind="stable")[:_MOST_CONTROLS])


def _weights(y: Floats, controls: Floats, penalty: float) -> Floats:
    """Non-negative ridge regression with a constant, through the small normal equations."""
    controls, unit = controls - controls.mean(axis=0), float(y.std()) or 1.0
    factor = np.linalg.cholesky(controls.T @ controls + penalty * len(y) * np.eye(len(controls.T)))
    target = np.linalg.solve(factor, controls.T @ (y - y.mean()) / unit)
    return unit * optimize.nnls(factor.T, target, maxiter=30 * len(target))[0]


def _root_mean_square(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
