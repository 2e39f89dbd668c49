"""A result as files: CSV, JSON, and the command line that reproduces it."""

import csv
import io
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from trendtube.analysis.axis import Floats
from trendtube.analysis.result import Result, percent
from trendtube.analysis.settings import as_text
from trendtube.reports import words
from trendtube.spelling import flags

SCHEMA = 1
SEGMENT_FIELDS = (
    "start", "end", "slope", "slope_low", "slope_high", "slope_unit",
    "percent_change", "percent_change_low", "percent_change_high", "level",
    "slope_change", "jump", "start_low", "start_high",
)  # fmt: skip
_FILE_SETTINGS = (
    "sheet", "x", "y", "se", "where", "order_of_dates", "decimal", "missing", "together",
    "start", "end",
)  # fmt: skip
_BEST_FIT_SETTINGS = ("changes", "at", "noise", "keep_outliers")


def summary(result: Result) -> dict[str, Any]:
    """The JSON form. docs/command-line.md describes each field."""
    problem, best = result.problem, result.best
    document = {
        "schema": SCHEMA,
        "n": len(problem.series),
        "method": result.method,
        "lam": result.lam,
        "slope_unit": result.pieces.unit,
        "warnings": [note.text for note in words.cautions(result)],
        "finding": words.finding(result),
        "order": problem.order,
        "log": problem.log,
        "change_points": _change_points(result),
        "segments": _segments(result),
    }
    if best is not None:
        document["noise"] = {"sigma": best.sigma, "correlation": best.correlation}
        document["periods"] = list(problem.model(result.settings).periods)
        document["outliers"] = problem.series.axis.exact(best.outliers)
    if problem.companions:
        document["other_columns"] = [
            {"name": series.name, "slopes": slopes.tolist()}
            for series, slopes in zip(problem.companions, result.companion_slopes, strict=True)
        ]
    return document


def points_csv(result: Result) -> Iterator[str]:
    problem, best = result.problem, result.best
    columns = {
        "data": problem.series.y,
        "trend": problem.in_data_units(result.trend),
        "residual": result.residuals,
        "dual": result.dual,
    }
    if best is not None:
        columns["trend_low"] = problem.in_data_units(best.trend - best.band)
        columns["trend_high"] = problem.in_data_units(best.trend + best.band)
        columns["season"] = best.season
        columns["outlier"] = np.isin(np.arange(len(best.trend)), best.outliers).astype(np.int64)
    for k, trend in enumerate(result.companion_trends):
        columns[f"data_{k + 2}"] = problem.companions[k].y
        columns[f"trend_{k + 2}"] = problem.in_data_units(trend)
    return problem.series.axis.csv_beside(columns)


def segments_csv(results: Iterable[tuple[Mapping[str, str], Result]]) -> str:
    """One row a segment, led by its group's values if there are groups."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    for group, result in results:
        if not out.tell():
            writer.writerow([*map(_kept_as_text, group), *SEGMENT_FIELDS])
        changes: list[dict[str, Any]] = [{}, *_change_points(result)]
        for segment, change in zip(_segments(result), changes, strict=True):
            row = segment | change | {"slope_unit": _kept_as_text(result.pieces.unit)}
            row |= {"start_low": change.get("x_low"), "start_high": change.get("x_high")}
            writer.writerow([*map(_kept_as_text, group.values()), *map(row.get, SEGMENT_FIELDS)])
    return out.getvalue()


def file_stem(source_name: str, result: Result) -> str:
    """A name for downloads that is safe in every file system, header and shell."""
    parts = (source_name.rsplit(".", 1)[0], result.problem.series.group, result.method)
    return "-".join(re.findall(r"[^\W_]+", " ".join(part[:60] for part in parts)))


def command_line(result: Result, source_name: str) -> str:
    """For an upload the command reads the user's file; otherwise, the exported points."""
    settings, problem = result.settings, result.problem
    if settings.source == "upload":
        arguments = [f"./{source_name}" if source_name.startswith("-") else source_name]
        arguments += flags(settings, _FILE_SETTINGS)
    else:
        arguments = [f"{file_stem(source_name, result)}-points.csv", "--x", "x", "--y", "data"]
        for k in range(len(problem.companions)):
            arguments += ["--with", f"data_{k + 2}"]
    arguments += ["--log"] * problem.log + flags(settings, ("even", "order"))
    arguments += ["--method", result.method, "--lam", as_text(result.lam)]
    if result.best is not None:
        arguments += flags(settings, (*_BEST_FIT_SETTINGS, "period"))
        periods = problem.model(settings).periods
        if settings.period == "auto" and settings.source == "generate" and periods:
            arguments += ["--period", as_text(periods[0])]
    return shlex.join(["trendtube", "fit", *arguments])


def _kept_as_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _records(columns: dict[str, Any], count: int) -> list[dict[str, Any]]:
    lists = [
        [None] * count if c is None else np.asarray(c, object).tolist() for c in columns.values()
    ]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def _change_points(result: Result) -> list[dict[str, Any]]:
    pieces, exact = result.pieces, result.problem.series.axis.exact
    ranges = pieces.position_ranges
    columns = {
        "x": exact(result.points),
        "index": result.points,
        "slope_change": np.diff(pieces.slopes),
        "jump": pieces.jumps,
        "x_low": None if ranges is None else exact(ranges[:, 0]),
        "x_high": None if ranges is None else exact(ranges[:, 1]),
    }
    return _records(columns, len(result.points))


def _segments(result: Result) -> list[dict[str, Any]]:
    problem, pieces = result.problem, result.pieces
    bounds = problem.series.axis.exact(pieces.bounds)
    low, high = (None, None) if pieces.slope_ranges is None else pieces.slope_ranges.T

    def growth(slopes: Floats | None) -> Floats | None:
        return percent(slopes) if problem.log and slopes is not None else None

    columns = {
        "start": bounds[:-1],
        "end": bounds[1:],
        "slope": pieces.slopes,
        "slope_low": low,
        "slope_high": high,
        "percent_change": growth(pieces.slopes),
        "percent_change_low": growth(low),
        "percent_change_high": growth(high),
        "level": problem.in_data_units(result.levels) if problem.order == 0 else None,
    }
    return _records(columns, len(pieces.slopes))
