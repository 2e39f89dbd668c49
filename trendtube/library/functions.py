"""The four public functions."""

import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import tzinfo
from functools import partial
from typing import TYPE_CHECKING, Unpack

import pandas as pd

from solver.compiled import Kernel
from trendtube import shadowing
from trendtube.analysis.panels.panel import Panel
from trendtube.analysis.problem import read_problem
from trendtube.analysis.result import Result as Analysis
from trendtube.analysis.result import fit_table, solved
from trendtube.analysis.studies.rates import as_rates
from trendtube.errors import InputError, Question
from trendtube.library import frontends, notebook
from trendtube.library.blas import one_blas_thread
from trendtube.library.keyword_types import FitKeywords, ReadKeywords
from trendtube.library.keywords import takes
from trendtube.library.many import Results
from trendtube.library.positions import index_of
from trendtube.library.results import Result, notes_on
from trendtube.library.sources import X_UNIT, Data, open_source
from trendtube.reading import no_effect, positions
from trendtube.reading.extract import extract
from trendtube.reading.frames import column_name
from trendtube.reading.plan import make_plan
from trendtube.series.settings import OPTIONS
from trendtube.spelling import with_keywords

if TYPE_CHECKING:
    from components.background import Dashboard

_READING_OPTIONS = tuple(option for option in OPTIONS if option.for_reading)
_LOST_WEIGHTS = (
    "These points have unequal weights, which a Series cannot hold. To keep them, pass the data "
    "itself to fit."
)


@takes(_READING_OPTIONS)
def read(data: Data, **options: Unpack[ReadKeywords]) -> pd.Series:
    """Read one series from a file as it was downloaded: text of any layout, or a workbook.

        series = tt.read("gdp.xlsx", where={"Country": "Peru"})

    Args:
        data: A path, or anything else that `fit` takes.

    Returns:
        The values, indexed by x in ascending order, without missing values and with repeats
        averaged. `attrs["notes"]` says how they were read. A doubt is issued as a UserWarning.

    Raises:
        InputError: The data cannot be read, or only you can settle how. It says what to do.
    """
    with _naming_keywords():
        source = open_source(data, options, _READING_OPTIONS)
        settings = source.settings
        series = extract(plan := make_plan(source.table, settings.overrides))
        series = positions.between(series, settings.start, settings.end)
    if series.exposure is not None and plan.exposure:
        [series] = as_rates(plan.exposure.name, series)
    doubts = [with_keywords(note.text, note.remedies) for note in series.notes if note.warning]
    if series.weights is not None and series.weights.min() < series.weights.max():
        doubts.append(_LOST_WEIGHTS)
    for text in doubts:
        warnings.warn(text, stacklevel=2)
    index = index_of(series.axis, source.zones.get(series.axis.name))
    values = pd.Series(series.y, index, name=series.title)
    values.attrs["notes"] = notes_on(series, no_effect.in_reading(series, settings)) + doubts
    if series.axis.given_unit:
        values.attrs[X_UNIT] = series.axis.given_unit
    return values


@takes(OPTIONS)
def fit(data: Data, **options: Unpack[FitKeywords]) -> Result:
    """Find where the trend of a series changes, as `trendtube fit` does.

        result = tt.fit(series, log=True)
        result = tt.fit(frame, x="Year", y="GDP", changes=2)

    Args:
        data: A path; a Series, whose index is x; a DataFrame, also of Polars or Arrow; an xarray;
            or an array or a list, which is numbered from 1 unless `x` is an array too. It is never
            changed. Missing values are left out, x is sorted, and repeated x are averaged.

    Returns:
        A result that shows itself in a notebook. It has `finding`, `warnings` and `notes` in
        words, the DataFrames `changes`, `segments` and `points`, `figure()` and `to_dict()`.

    Raises:
        InputError: The data or a keyword's value cannot be used. It says what to do.
    """
    with _naming_keywords(), one_blas_thread():
        source = open_source(data, options)
        analysis = fit_table(source.table, source.settings)
        result = Result(analysis, source.zones.get(analysis.problem.series.axis.name))
    if Kernel.plain_seconds and frontends.place() != "script":  # More fits are likely to follow.
        from trendtube.warm_up import warm_up_in_background

        warm_up_in_background()
    return result


@takes(OPTIONS)
def fit_each(
    data: Data,
    by: Hashable | Sequence[Hashable] = (),
    *,
    each_column: bool = False,
    **options: Unpack[FitKeywords],
) -> Results:
    """Fit each series of a table on all cores, as `trendtube fit --by` and `--each-column` do.

        many = tt.fit_each(frame, by="Country", y="GDP")
        many = tt.fit_each(wide, each_column=True)
        many["Peru"], many.summary, many.failures

    Args:
        data: A path, a DataFrame, or a Series with several levels in its index.
        by: The column that tells the series apart, or a list of them.
        each_column: Each column of values is a series.

    Returns:
        A mapping from each series to its result. `summary` is a DataFrame with a row for each, and
        says which are clear among so many. `failures` says why any other could not be fitted.

    Raises:
        InputError: The table cannot be read, or no series can be fitted.
    """
    from trendtube.analysis.panels import batch

    columns = [column_name(name) for name in (by if isinstance(by, list | tuple) else [by])]
    if not isinstance(each_column, bool):
        raise InputError(f"each_column cannot be {each_column!r}. Give True or False.")
    if not (columns or each_column):
        raise InputError(
            "by names no column. Name one, pass each_column=True, or use fit for a single series."
        )
    results: dict[Hashable, Result] = {}
    failures: dict[Hashable, str] = {}
    with _naming_keywords(), one_blas_thread():
        source = open_source(data, options, in_groups=bool(columns))
        panel = Panel(source.table, source.settings, columns, each_column)
        originals = [source.labels_of(name) for name in panel.by]
        originals += [_column_labels(data)] * each_column
        outcomes = batch.fit_all(panel, partial(_finished, source.zones.get(panel.x_name)))
        for outcome, label in zip(outcomes, panel.labels, strict=True):
            values = tuple(o.get(text, text) for o, text in zip(originals, label, strict=True))
            key = values if len(values) > 1 else values[0]
            if isinstance(outcome, InputError):
                failures[key] = with_keywords(str(outcome), outcome.remedies)
            else:
                results[key] = outcome
    if not results:
        key, reason = next(iter(failures.items()))
        raise InputError(f"No group could be fitted. For {key!r}: {reason}")
    return Results(panel.keys, results, failures)


@takes(OPTIONS)
def explore(data: Data, *, port: int = 0, **options: Unpack[FitKeywords]) -> "Dashboard":
    """Open the dashboard on this data, for this machine only, and return at once.

    A notebook shows it in the cell's output where it can. Elsewhere you get its link.

        dashboard = tt.explore(series, log=True)
        dashboard.stop()

    Args:
        data: Anything that `fit` takes. The dashboard keeps a copy until it stops.
        port: The port on 127.0.0.1. By default, any free one.

    Returns:
        The running dashboard, with `url`, `stop()` and `wait()`. It ends with Python, so a script
        should call `wait()`. In a `with` block it stops at the end.

    Raises:
        InputError: The data or a keyword's value cannot be used, or the port is taken.
    """
    shadowing.check("components")
    from components.background import Dashboard

    with _naming_keywords():
        source = open_source(data, options)
        with suppress(Question):  # The page can ask it.
            read_problem(source.table, source.settings)
    # With a λ or a method, the page must show what `fit` gives.
    is_new = all(options.get(name) is None for name in ("adjust", "lam", "method"))
    place = frontends.place()
    dashboard = Dashboard(source.path or source.table, source.settings, port, is_new, place)
    notebook.show_dashboard(dashboard.url, place)
    return dashboard


def _finished(zone: tzinfo | None, analysis: Analysis) -> Result:
    return Result(solved(analysis), zone)


def _column_labels(data: Data) -> dict[str, Hashable]:
    """From the names of a frame's columns to the labels that the caller knows them by."""
    return {column_name(c): c for c in data.columns} if isinstance(data, pd.DataFrame) else {}


@contextmanager
def _naming_keywords() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(with_keywords(str(error), error.remedies)) from None
