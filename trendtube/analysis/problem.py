"""A series prepared for the solver, with everything about it that does not depend on λ."""

from dataclasses import replace
from functools import partial
from importlib.util import find_spec

import numpy as np
from propcache.api import cached_property

from solver import monitor
from solver.bestfit.model import Model, fit_model
from solver.bestfit.result import Segmentation
from solver.bestfit.search.local import most_points
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import Replicates
from solver.compiled import Floats, Indices
from solver.filter import knotless_lambda, solve, start_from
from solver.fit import Fit
from solver.inputs import Data, checked_data
from solver.projection.from_fit import Future, Projection
from solver.relatives import conic
from solver.spline import refit, with_ends
from trendtube.analysis.cache import HasCache
from trendtube.analysis.forms import Form, form_of
from trendtube.analysis.studies.control import compared
from trendtube.analysis.studies.known_date import given_point
from trendtube.analysis.studies.rates import as_rates, without_zeros
from trendtube.errors import InputError, Remedy, about, quoted, within_precision
from trendtube.reading import positions
from trendtube.reading.extract import extract
from trendtube.reading.plan import Plan, make_plan
from trendtube.reading.tables.table import Table
from trendtube.series.axis import SECONDS_IN
from trendtube.series.series import Series, aligned
from trendtube.series.settings import Settings

CVXPY_LIMIT = 20_000
NO_CVXPY = "CVXPY is not installed, as it has no wheels for some systems. Try: pip install cvxpy"
_MOST_COMPANIONS = 7
_KEPT_ANSWERS = 8  # A model counts as two.


class Problem(HasCache):
    """The solver's input for one series, and a cache of what was computed from it.

    `data` has x in median spacings, so that λ means the same whatever the unit of x. For counts it
    holds the working response and weights of iteratively reweighted least squares, about a pilot
    estimate of the rate. `companions` are the columns that share its change points.
    """

    def __init__(
        self, series: Series, settings: Settings, companions: tuple[Series, ...] = ()
    ) -> None:
        super().__init__(_KEPT_ANSWERS)
        self.series: Series = series
        self.companions: tuple[Series, ...] = companions
        self.order: int = settings.order
        self.log = settings.is_log
        self.form: Form = form_of(settings.order, 1 + len(companions))
        self.even = settings.even
        x = None if settings.even else series.axis.positions
        if (counts := series.counts) is None:
            values, weights = series.on_scale(self.log), series.weights_on(self.log)
        else:
            working = counts.working(counts.pilot, np.empty(0))
            values, weights = working.y, working.weights
        try:
            self.data: Data = checked_data(values, x, weights)
        except ValueError as error:
            raise InputError(f"These values are beyond double precision: {error}") from None
        if self.form.uses_cvxpy and not find_spec("cvxpy"):
            raise InputError(NO_CVXPY, Remedy("One column", "together", ""))
        if self.form.uses_cvxpy and len(series) * (1 + len(companions)) > CVXPY_LIMIT:
            raise InputError(
                f"Shared change points go through CVXPY, and are limited to {CVXPY_LIMIT:,} "
                "values. Use fewer points, or fit one column.",
                Remedy("One column", "together", ""),
            )
        self._start: tuple[Indices, Floats] | None = None

    @cached_property
    def columns(self) -> tuple[Floats, Floats]:
        """All columns side by side, scaled to the first's standard deviation, and the factors."""
        values = np.column_stack([s.on_scale(self.log) for s in (self.series, *self.companions)])
        deviations = np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1.0)
        return values * deviations[0] / deviations, deviations[0] / deviations

    @cached_property
    def lam_max(self) -> float:
        if self.companions:
            return float(np.linalg.norm(self.fit(np.inf).dual, axis=1).max())
        return knotless_lambda(self.data, self.order)

    @cached_property
    def data_range(self) -> float:
        return float(np.ptp(self.series.y))

    @cached_property
    def sigma(self) -> float:
        return monitor.noise_sigma(self.data)

    @cached_property
    def noise_level(self) -> float:
        return monitor.noise_level(self.data, self.sigma, self.order)

    def fit(self, lam: float) -> Fit:
        with within_precision():
            if self.companions:
                together = partial(conic.fit_together, self.data, self.columns[0], lam)
                return self.answers.get(("fit", lam), together, lambda _: 1)
            fit = solve(self.data, lam, self.order, self._start)
        self._start = start_from(fit)
        return fit

    def model(self, settings: Settings) -> Model:
        def compute() -> Model:
            return _model_fitter(settings)(
                self.data,
                self._periods(settings.period),
                counts=self.series.counts,
                intervention=given_point(self.series, settings),
                replicates=self._replicates,
                # Published rates with standard errors are fitted as Joinpoint fits them.
                plain_regression=self.series.weights_are_errors,
            )

        return self.answers.get(("model", *model_key(settings)), compute, lambda _: 2)

    @within_precision()
    def best(self, settings: Settings) -> Segmentation:
        at = self.given_points(settings, most_points(len(self.series)))
        self._check_room(at, settings)
        asked = (settings.changes, at, self.span(settings))
        key = ("best", *model_key(settings), settings.changes, settings.at, asked[2])
        return self.answers.get(key, lambda: self.model(settings).segmentation(*asked), lambda _: 1)

    def projection(self, settings: Settings, stop: int | None = None) -> Projection:
        """From the samples before `stop`, with the season and the points of the whole series."""
        return Projection(self.model(settings), self.best(settings), self.log, stop)

    @within_precision()
    def projection_before(self, settings: Settings, stop: int) -> Projection:
        """From a fit that has seen only the samples before `stop`."""
        data, counts = self.data.window(0, stop - 1), self.series.counts
        replicates = self._replicates
        if counts is not None:
            counts = counts.before(stop)
            data = counts.working(counts.pilot, data.x)
        model = _model_fitter(settings)(
            data,
            self.periods_before(settings, stop),
            counts=counts,
            replicates=replicates and Replicates(replicates[0][:stop], replicates[1][:stop]),
        )
        at = self.given_points(settings, len(self.series))
        found = model.segmentation(
            0 if settings.changes == 0 else None, None if at is None else at[at < stop - 1]
        )
        used = self.series.synthetic.used_parameters if self.series.synthetic else 0.0
        return Projection(model, found, self.log, used_parameters=used)

    def periods_before(self, settings: Settings, stop: int) -> tuple[float, ...]:
        """The seasons on offer that occur twice before `stop`."""
        span = self.data.all_x()[stop - 1] + 1
        return tuple(period for period in self._periods(settings.period) if 2 * period <= span + 1)

    def samples(self, first: int, stop: int) -> Future:
        """All that a projection may know of these samples: everything but y."""
        series, part = self.series, slice(first, stop)
        others = None if series.counts is None else series.counts.others
        return Future(
            self.data.all_x()[part],
            self.data.all_weights()[part],
            np.ones(stop - first) if series.scale is None else series.scale[part],
            None if others is None else others[part],
            series.synthetic.error_sources[part] if series.synthetic else None,
        )

    def refit(self, points: Indices) -> Floats:
        """The maximum-likelihood trend with these change points, free of the filter's shrinkage."""
        if (counts := self.series.counts) is None:
            return refit(self.data, points, self.order)
        ends = np.union1d(points - 1, points) if self.form.has_levels else points
        nodes, x = np.unique(with_ends(ends, len(self.data))), self.data.all_x()
        logs = counts.topped_up(x, nodes, np.ones(len(x), bool)).fitted(
            self.data.x, lambda data: refit(data, points, self.order)
        )
        return refit(counts.working(logs, self.data.x), points, self.order)

    def span(self, settings: Settings) -> tuple[int, int]:
        """The first and the last sample of the range over which the slope is averaged."""
        axis, (start, end) = self.series.axis, map(str.strip, (settings.average or ",").split(","))
        with about("average"):
            first = positions.first_from(axis, start, "Average") if start else 0
            last = positions.last_until(axis, end, "Average") if end else len(axis) - 1
            if last <= first:
                raise InputError(
                    f"Average: {quoted(settings.average or '')} holds fewer than 2 points. Give "
                    f"the earlier end first, within {axis.at(0)} to {axis.at(len(axis) - 1)}."
                )
        return first, last

    def given_points(self, settings: Settings, most: int) -> Indices | None:
        """The samples that `at` names, if any. Refuses a number of changes above `most`."""
        if settings.changes is not None and settings.changes > most:
            raise InputError(
                f"{len(self.series):,} points hold at most {most:,} change points. Ask for fewer.",
                Remedy("Let the data decide", "changes", ""),
            )
        with about("at"):
            return self.samples_at(settings.at) if settings.at else None

    def in_data_units(self, values: Floats) -> Floats:
        return np.exp(np.minimum(values, 700)) if self.log else values

    @property
    def _replicates(self) -> Replicates | None:
        if self.series.replicates is None:
            return None
        rows, variances = self.series.replicates.T
        # The variance of log y is about that of y over y².
        return Replicates(rows.astype(np.int64), variances / self.series.y ** (2 * self.log))

    def _check_room(self, at: Indices | None, settings: Settings) -> None:
        if at is None or (given := given_point(self.series, settings)) is None:
            return
        if len(close := np.setdiff1d(at, Points.corners(at).clear_of(given).at)):
            raise InputError(
                f"The change point at {self.series.axis.at(close[0])} is too close to the "
                "intervention to be told from it. Move it, or leave it out.",
                Remedy("Let the data decide", "at", ""),
            )

    def _periods(self, period: str | float) -> tuple[float, ...]:
        series, n = self.series, len(self.series)
        if period == "none":
            return ()
        if period == "auto":
            if series.truth and series.truth.period:
                return (float(series.truth.period),) if 3 * series.truth.period <= n else ()
            # Counted in rows, a calendar with gaps has no fixed period.
            regular = not self.even or series.axis.positions is None
            return tuple(series.axis.calendar_periods()) if regular else ()
        if isinstance(period, str):
            if not series.axis.is_dates and not (series.axis.years and period == "year"):
                raise InputError(
                    f"x is not a date, so give the season in samples, not as {period}.",
                    Remedy("", "period", None),
                )
            period = (SECONDS_IN[period] if series.axis.is_dates else 1.0) / series.axis.step
        longest = (self.data.all_x()[-1] + 1) / 2
        if not 2 <= period <= longest:
            raise InputError(
                f"A season of {period:g} samples does not fit: it must span two samples and occur "
                f"twice. Give 2 to {longest:g}.",
                Remedy("Take it from the calendar", "period", ""),
            )
        return (period,)

    def samples_at(self, at: tuple[str, ...]) -> Indices:
        axis = self.series.axis
        points = [positions.nearest(axis, text, "Change point") for text in at]
        for text, point in zip(at, points, strict=True):
            if point in (0, len(axis) - 1):
                raise InputError(
                    f"Change point: {quoted(text)} is at an end of the data, where nothing can "
                    f"bend. Give a position from {axis.at(1)} to {axis.at(len(axis) - 2)}."
                )
        return np.unique(points)


def _model_fitter(settings: Settings) -> partial[Model]:
    return partial(
        fit_model,
        optional_periods=settings.period == "auto",
        noise=settings.noise,
        keep_outliers=settings.keep_outliers,
    )


def read_problem(table: Table, settings: Settings) -> Problem:
    return problem_of(make_plan(table, settings.overrides), settings)


def problem_of(plan: Plan, settings: Settings) -> Problem:
    series = without_zeros(positions.between(extract(plan), settings.start, settings.end))
    if settings.control:
        return Problem(compared(series, plan, settings), settings)
    if series.counted:
        [rates] = as_rates(plan.exposure.name if plan.exposure else "", series)
        return Problem(rates, settings)
    with about("together"):
        columns = dict.fromkeys(plan.table.column(name) for name in settings.together)
    others = [without_zeros(extract(replace(plan, y=c))) for c in columns if c is not plan.y]
    if not others or settings.order != 1:
        return Problem(series, settings)
    if len(others) > _MOST_COMPANIONS:
        raise InputError(f"At most {_MOST_COMPANIONS + 1} columns can share change points.")
    series, companions = aligned(series, others)
    return Problem(series, settings, companions)


def model_key(settings: Settings) -> tuple[object, ...]:
    given = settings.intervention and (settings.intervention, settings.effect)
    return settings.period, settings.noise, settings.keep_outliers, given
