"""The best fit where x is a dose or a load: corners between samples, flat sides, one direction."""

from dataclasses import replace
from typing import Any

import numpy as np
from propcache.api import cached_property

from solver.compiled import Floats, Indices
from solver.threshold.fit import ThresholdFit, Thresholds
from solver.threshold.inference import p_of_largest
from solver.threshold.lines import design
from trendtube.analysis import thresholds
from trendtube.analysis.methods.filter import Filter
from trendtube.analysis.methods.method import ChangeCounts, Marks, Method, Stage
from trendtube.analysis.pieces import Pieces, slope_unit
from trendtube.series.settings import Query, Settings

_DUST = 1e-9  # Of the range of y, over that of x: a slope that is only rounding error.


class Threshold(Method):
    name, title, follows_lambda = "best", "Best fit", False

    def __init__(self, filter: Filter, settings: Settings) -> None:
        super().__init__(filter.problem, settings)
        self.filter = filter

    @cached_property
    def fits(self) -> Thresholds:
        return thresholds.fits_of(self.problem, self.settings)

    @cached_property
    def found(self) -> ThresholdFit:
        return thresholds.fit_of(self.problem, self.settings)

    @property
    def points(self) -> Indices:
        return self.pieces.bounds[1:-1]

    @cached_property
    def trend(self) -> Floats:
        return self.trend_at(np.arange(len(self._x)))

    @cached_property
    def band(self) -> Floats:
        return self.band_at(np.arange(len(self._x)))

    def trend_at(self, places: np.ndarray) -> Floats:
        line = self.found.line
        return line.data.offset + line.data.scale * line.at(self._shares(places))

    def band_at(self, places: np.ndarray) -> Floats:
        line = self.found.line
        return line.data.scale * line.margins(design(line.corners, self._shares(places)))

    @property
    def stage(self) -> Stage:
        places, clear = self.pieces.places[1:-1], self.pieces.clear
        marks: Marks = {"clear": places[clear], "chance": places[~clear]}
        return replace(self.filter.as_background(self.points), marks=marks)

    @cached_property
    def pieces(self) -> Pieces:
        problem, found, line = self.problem, self.found, self.found.line
        places, span = self._places(np.r_[0, line.corners, 1]), problem.span(self.settings)
        # A row for each segment's slope, and one for the average slope.
        ends, count = self._x[list(span)], len(line.corners)
        average = np.diff(design(line.corners, ends), axis=0) / np.ptp(ends)
        contrasts = np.vstack((np.eye(count + 1, 2 * count + 2, 1), average))
        slopes = contrasts @ line.coefficients
        slopes[np.abs(slopes) < _DUST] = 0
        ranged = slopes[:, None] + np.outer(line.margins(contrasts), (0, -1, 1))
        if direction := line.shape.direction:
            ranged = np.where(direction * ranged > 0, ranged, 0.0)
        ranged *= line.data.scale / problem.data.all_x()[-1]
        unit, per_unit = slope_unit(problem, ranged[:-1, 0])
        ranged *= per_unit
        heights = self.trend_at(places)
        limits = [(profile.low, profile.high) for profile in found.profiles]
        return Pieces(
            np.rint(places).astype(np.int64),
            unit,
            ranged[:-1, 0],
            np.zeros(count),
            np.column_stack((heights[:-1], heights[1:])),
            span,
            ranged[-1],
            slope_ranges=ranged[:-1, 1:],
            position_ranges=self._places(np.reshape(limits or line.corners.repeat(2), (-1, 2))),
            p_values=found.p_values,
            between=places,
        )

    @property
    def profiles(self) -> list[tuple[Floats, Floats]]:
        """For each corner that was searched for: places, and its relative likelihood there."""
        return [(self._places(profile.x), profile.likelihood) for profile in self.found.profiles]

    @property
    def change_probability(self) -> Floats:
        """Each corner's probability at even prior odds, spread over its profile likelihood."""
        edges, total = np.r_[0, (self._x[1:] + self._x[:-1]) / 2, 1], np.zeros(len(self._x))
        if not self.found.profiles:
            total[self.points] = _probability(self.found.p_values)
        for profile, real in zip(
            self.found.profiles, _probability(self.found.p_values), strict=False
        ):
            areas = np.diff(profile.x) * (profile.likelihood[1:] + profile.likelihood[:-1])
            below = np.interp(edges, profile.x, np.append(0, np.cumsum(areas)))
            total += real * np.diff(below) / below[-1]
        return np.minimum(total, 1)

    @property
    def sigma(self) -> float:
        """Of one row. For counts, of the log rate at the mean weight."""
        line = self.found.line
        weight = line.weights.mean() if line.data.counts else 1.0
        return float(line.data.scale * np.sqrt(line.variance.value / weight))

    @property
    def dispersion(self) -> float | None:
        return self.found.line.variance.value if self.problem.series.counts else None

    @property
    def p_value(self) -> float | None:
        return self.found.p_value

    @cached_property
    def residuals(self) -> Floats:
        data = self.found.line.data
        if data.counts:
            return data.counts.departures(self.trend)
        return data.offset + data.scale * data.y - self.trend

    @property
    def wild_row(self) -> tuple[int, float] | None:
        """The sample and the value of a row that lies plainly too far from the fit."""
        samples, y, weights = thresholds.observations(self.problem)
        line = self.found.line
        squares = weights * ((y - self.trend[samples]) / line.data.scale) ** 2
        if line.data.counts or line.variance.value <= line.data.rounding:
            return None
        if p_of_largest(squares, line.variance.dof) >= thresholds.PLAINLY:
            return None
        k = squares.argmax()
        return int(samples[k]), float(self.problem.in_data_units(y)[k])

    @property
    def automatic(self) -> bool:
        return self.settings.changes is None and not self.settings.at

    @property
    def change_counts(self) -> ChangeCounts:
        fits, chosen = self.fits, len(self.points)
        counts = range(fits.shape.flats, min(max(chosen + 1, 2), fits.most) + 1)
        unexplained = {count: fits.unexplained(count) for count in counts}
        return ChangeCounts(chosen, unexplained, fits.most, self.automatic, fits.shape.flats)

    def own_fields(self) -> dict[str, Any]:
        """Those of the best fit of a time series, so that scripts can read either."""
        noise: dict[str, Any] = {"sigma": self.sigma, "correlation": 0.0}
        noise |= {"memory": "none", "spread": "constant", "tails": "normal"}
        noise |= {} if self.dispersion is None else {"dispersion": self.dispersion}
        fields = {"noise": noise | {"shape": "lines"}, "periods": [], "outliers": []}
        return fields | {"p_value": self.p_value, "episodes": [], "hidden_change": None}

    def own_columns(self) -> dict[str, np.ndarray]:
        none = np.zeros(len(self._x), np.int64)
        return {
            "trend_low": self.problem.in_data_units(self.trend - self.band),
            "trend_high": self.problem.in_data_units(self.trend + self.band),
            "season": 0.0 * none,
            "outlier": none,
            "episode": none,
        }

    def own_settings(self) -> Query:
        """Where corners lie is spelled out, as exported points may not show that x is a dose."""
        placement = "anywhere" if self.fits.shape.anywhere else "samples"
        return self.settings.query_of("best") | {"corners": [placement]}

    @property
    def _x(self) -> Floats:
        return self.fits.data.x

    def _shares(self, places: np.ndarray) -> Floats:
        return np.interp(places, np.arange(len(self._x)), self._x)

    def _places(self, shares: Floats) -> Floats:
        return np.interp(shares, self._x, np.arange(len(self._x)))


def _probability(p_values: Floats) -> Floats:
    """By the bound −e p log p on the Bayes factor (Sellke, Bayarri and Berger, 2001)."""
    p = np.clip(p_values, 1e-300, 1 / np.e)
    return 1 / (1 - np.e * p * np.log(p))
