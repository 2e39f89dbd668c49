"""When the best fit is one of thresholds, and the solver's input for it."""

from functools import partial

import numpy as np

from solver.compiled import Floats, Indices
from solver.threshold.fit import MOST_CORNERS, ThresholdFit, Thresholds
from solver.threshold.response import Response, Shape, counted, pooled
from trendtube import errors
from trendtube.analysis.problem import Problem
from trendtube.analysis.slope_units import time_unit
from trendtube.errors import InputError, Remedy, about, quoted
from trendtube.reading import positions
from trendtube.reading.tables import names
from trendtube.series.axis import Axis, could_be_years
from trendtube.series.series import Rows
from trendtube.series.settings import Settings

PLAINLY = 0.001  # The p-value at which residuals are taken to be autocorrelated, or wild.
_A_RECORD = 30  # Fewer x than this may be a design, even if they are a grid with gaps.
_DIRECTIONS = {None: 0, "rising": 1, "falling": -1}


def is_time(axis: Axis) -> bool:
    """Whether x is a time, or counts the rows or steps of a record."""
    by_name = names.is_elapsed(axis.name) or time_unit(axis.name) or time_unit(axis.unit)
    is_dated = axis.is_calendar or could_be_years(axis.values)
    return bool(is_dated or by_name or axis.unit in ("row", "sample"))


def applies(problem: Problem, settings: Settings) -> bool:
    """Whether it was asked for, or corners may lie anywhere and nothing points to a series."""
    if not problem.form.has_corners:
        return False
    if settings.flat or settings.direction or settings.placement != "auto":
        return bool(settings.flat or settings.direction or settings.placement == "anywhere")
    of_series = settings.intervention or settings.ahead or settings.noise == "ar1"
    if of_series or settings.period not in ("auto", "none") or not lie_anywhere(problem, settings):
        return False
    if max(settings.changes or 0, len(settings.at)) > MOST_CORNERS:
        return False
    if len(problem.data) < _A_RECORD:
        return True
    fits = fits_of(problem, settings)
    return fits.rough(fits.chosen).p_autocorrelation >= PLAINLY


def fits_of(problem: Problem, settings: Settings) -> Thresholds:
    flat, direction = settings.flat, _DIRECTIONS[settings.direction]
    anywhere = lie_anywhere(problem, settings)
    shape = Shape(flat in ("first", "both"), flat in ("last", "both"), direction, anywhere)
    return problem.answers.get(shape, lambda: Thresholds(_response(problem), shape), lambda _: 1)


def fit_of(problem: Problem, settings: Settings) -> ThresholdFit:
    fits = fits_of(problem, settings)
    key = (fits.shape, settings.changes, settings.at)
    return problem.answers.get(key, partial(_fit, problem, settings, fits), lambda _: 1)


def rows_of(problem: Problem) -> Rows | None:
    """The rows behind the means, if they are values of y and have a place on its scale."""
    series = problem.series
    if series.rows is None or series.both:
        return None
    kept = np.isin(series.rows.x, series.axis.values)
    rows = Rows(*(column[kept] for column in series.rows))
    return None if problem.log and rows.y.min() <= 0 else rows


def nearest_samples(fit: ThresholdFit) -> Indices:
    x, corners = fit.line.data.x, fit.line.corners
    return np.rint(np.interp(corners, x, np.arange(len(x)))).astype(np.int64)


def _shares(problem: Problem) -> Floats:
    x = problem.data.all_x()
    return x / x[-1]


def lie_anywhere(problem: Problem, settings: Settings) -> bool:
    series, steps = problem.series, np.diff(problem.data.all_x())
    if settings.placement != "auto":
        return settings.placement == "anywhere"
    is_grid = np.allclose(steps, np.rint(steps) if len(steps) >= _A_RECORD else 1, 0, 0.01)
    return not is_time(series.axis) and (series.repeats or not is_grid)


def _response(problem: Problem) -> Response:
    x, counts = _shares(problem), problem.series.counts
    return counted(x, counts) if counts else pooled(x, *observations(problem))


def observations(problem: Problem) -> tuple[Indices, Floats, Floats]:
    """Each row's sample, and its value and weight on the solver's scale."""
    series, data = problem.series, problem.data
    if (rows := rows_of(problem)) is None:
        return np.arange(len(data)), data.y, data.all_weights()
    samples, y, weights = np.searchsorted(series.axis.values, rows.x), rows.y, rows.weights
    if problem.log:  # The error of log y is that of y over y.
        y, weights = np.log(y), weights * y**2 if series.weights_are_errors else weights
    return samples, y, weights


def _fit(problem: Problem, settings: Settings, fits: Thresholds) -> ThresholdFit:
    if settings.at:
        corners = _given(problem, settings, fits.shape.anywhere)
        _check_room(problem, settings, fits, len(corners))
        return fits.fit_at(corners)
    count = fits.chosen if settings.changes is None else settings.changes
    _check_room(problem, settings, fits, count)
    return fits.fit(count)


def _given(problem: Problem, settings: Settings, anywhere: bool) -> Floats:
    axis, x = problem.series.axis, _shares(problem)
    with about("at"):
        if not anywhere:
            return x[problem.samples_at(settings.at)]
        places = [positions.inside(axis, text, "Change point") for text in settings.at]
    return np.interp(np.unique(places), np.arange(len(x)), x)


def _check_room(problem: Problem, settings: Settings, fits: Thresholds, count: int) -> None:
    shape, corners = fits.shape, errors.counted(count, "corner")
    name = "at" if settings.at else "changes"
    decide = Remedy("Let the data decide", name, "")
    if count < shape.flats:
        raise InputError(
            f"Each flat side needs a corner, and with {corners} there are too few. "
            f"Give {shape.flats} or more.",
            decide,
        )
    if count > MOST_CORNERS:
        raise InputError(
            f"A fit of thresholds has at most {MOST_CORNERS} corners, not {count:,}. Give fewer.",
            decide,
        )
    needed = fits.data.needs(shape.parameters(count, bool(settings.at)))
    if needed > len(fits.data):
        flats = f" and {errors.counted(shape.flats, 'flat side')}" * bool(shape.flats)
        replicated = ", or one fewer with replicates" * (fits.data.rows == len(fits.data))
        raise InputError(
            f"{quoted(problem.series.axis.name)} has {len(fits.data)} distinct values, and a line "
            f"with {corners}{flats} needs {needed}{replicated}. Add data, or ask for less.",
            decide if name in settings.given else Remedy("Let it slope", "flat", ""),
        )
    if settings.at and not fits.is_identified(_given(problem, settings, shape.anywhere)):
        raise InputError(
            "The given change points have too few values of x between them to tell the slopes "
            "apart. Move them apart, or give fewer.",
            decide,
        )
