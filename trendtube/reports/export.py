"""A result as files: CSV, JSON, and the command line that reproduces it."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict
from itertools import zip_longest
from typing import Any

import numpy as np
import orjson

from solver.compiled import Floats
from trendtube.analysis.outlook import Outlook
from trendtube.analysis.pieces import percent
from trendtube.analysis.result import Result
from trendtube.analysis.thresholds import is_time, rows_of
from trendtube.errors import InputError, Remedy
from trendtube.reports import words
from trendtube.reports.guide_table import guide_columns
from trendtube.series.as_csv import csv_beside, csv_text
from trendtube.series.series import Series
from trendtube.series.settings import RULES, Query, as_text
from trendtube.spelling import command, flags

SCHEMA = 1
SEGMENT_FIELDS = (
    "start", "end", "slope", "slope_low", "slope_high", "slope_unit",
    "percent_change", "percent_change_low", "percent_change_high", "level",
    "slope_change", "jump", "start_low", "start_high", "p_value", "start_value", "end_value",
)  # fmt: skip

_OF_VIEW = ("per", "average", "details")
_FLAG_OF = {
    "count": "y", "value": "y", "exposure": "exposure",
    "control_count": "control", "control_value": "control",
}  # fmt: skip

Columns = dict[str, Any]  # None stands for a column that does not apply.
Place = Callable[[np.ndarray], Any]  # From samples, or places between them, to their x.


def summary(result: Result) -> dict[str, Any]:
    """The JSON form. docs/command-line.md describes each field."""
    problem, exact = result.problem, result.problem.series.axis.exact
    return (
        {
            "schema": SCHEMA,
            "n": len(problem.series),
            "method": result.method.name,
            "lam": result.lam,
            "slope_unit": result.pieces.unit,
            "warnings": [note.text for note in words.cautions(result)],
            "finding": words.finding(result),
            "order": problem.order,
            "log": problem.log,
            "change_points": _records(change_columns(result, exact)),
            "segments": _records(segment_columns(result, exact)),
        }
        | result.method.own_fields()
        | _tuning_fields(result)
        | {"average": average_fields(result, exact), "intervention": effect_fields(result, exact)}
        | _outlook_fields(result)
    )


def _tuning_fields(result: Result) -> dict[str, Any]:
    rule, exact = result.settings.rule, result.problem.series.axis.exact
    fields: dict[str, Any] = {"lam_rule": None, "taken_out": None, "guide": None}
    if adjustment := result.filter.tuning.adjustment:
        taken = adjustment.columns[0]
        starts, ends = map(exact, taken.episodes.T)
        fields["taken_out"] = {
            "season": taken.has_season,
            "outliers": exact(taken.outliers),
            "episodes": _records({"start": starts, "end": ends}),
        }
    if rule in RULES:
        columns = guide_columns(result)
        columns["bic"] = np.where(np.isnan(columns["bic"]), np.array(None), columns["bic"])
        fields |= {"lam_rule": rule, "guide": _records(columns)}
    return fields


def average_fields(result: Result, place: Place) -> dict[str, Any]:
    first, last = place(np.array(result.pieces.span))
    slopes = result.pieces.average
    growth = percent(slopes) if result.problem.log else slopes[:0]
    return (
        {"from": first, "to": last} | _ranged("slope", slopes) | _ranged("percent_change", growth)
    )


def effect_fields(result: Result, place: Place) -> dict[str, Any] | None:
    if (impact := result.method.effect) is None:
        return None
    synthetic = result.problem.series.synthetic
    weights = synthetic and dict(zip(synthetic.names, synthetic.weights.tolist(), strict=True))
    return (
        {"x": place(np.array([impact.start]))[0]}
        | _ranged("step", impact.step)
        | _ranged("slope_change", result.pieces.effect_slope_change)
        | _ranged("total", impact.total)
        | {"p_value": impact.p_value, "until": place(np.array([impact.stop - 1]))[0]}
        | _ranged("mean", impact.mean)
        | _ranged("percent", impact.percent or ())
        | {"weights": weights, "rank": impact.rank}
    )


def _outlook_fields(result: Result) -> dict[str, Any]:
    if (outlook := result.method.outlook) is None:
        return {"projection": None, "backtest": None}
    return {
        "projection": _records(projection_columns(outlook, outlook.axis.exact)),
        "backtest": outlook.backtest and asdict(outlook.backtest),
    }


def projection_columns(outlook: Outlook, place: Place) -> Columns:
    ranged = {"value": outlook.value, "low": outlook.low, "high": outlook.high}
    return {"x": place(outlook.samples)} | ranged


def projection_csv(result: Result) -> Iterator[str]:
    if (outlook := result.method.outlook) is None:
        raise InputError(
            "There is no projection. Ask the best fit for one.", Remedy("", "ahead", None)
        )
    columns = projection_columns(outlook, outlook.axis.part)
    return csv_beside(columns.pop("x"), columns)


def _ranged(name: str, values: Any) -> dict[str, float | None]:
    """An estimate and the ends of its interval, as far as there are any."""
    return dict(zip_longest((name, f"{name}_low", f"{name}_high"), map(float, values)))


def as_json(document: object) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_INDENT_2)


def point_columns(result: Result) -> dict[str, np.ndarray]:
    probability = result.method.change_probability
    return (
        {
            "data": result.problem.series.y,
            "trend": result.problem.in_data_units(result.trend),
            "residual": result.method.residuals,
            "dual": result.filter.fit.dual,
        }
        | result.method.own_columns()
        | _adjusted_columns(result)
        | _source_columns(result.problem.series)
        | _counterfactual_columns(result)
        | ({} if probability is None else {"change_probability": probability})
        | _gap_columns(result)
        | result.problem.series.beside_rate
    )


def _adjusted_columns(result: Result) -> dict[str, np.ndarray]:
    adjustment = result.filter.tuning.adjustment
    columns = enumerate(adjustment.columns if adjustment else (), 1)
    return {"adjusted" if k == 1 else f"adjusted_{k}": taken.series.y for k, taken in columns}


def _source_columns(series: Series) -> dict[str, np.ndarray]:
    """The columns behind a rate or a comparison with a control."""
    columns = {}
    for prefix, one in zip(("", "control_"), series.both or (series,), strict=False):
        if one.counts is not None:
            columns[f"{prefix}count"] = one.counts.events
        elif series.both:
            columns[f"{prefix}value"] = one.y
        if one.exposure is not None:
            columns[f"{prefix}exposure"] = one.exposure
    return columns


def _counterfactual_columns(result: Result) -> dict[str, np.ndarray]:
    if (impact := result.method.effect) is None:
        return {}
    sides = {"counterfactual": 0, "counterfactual_low": -1, "counterfactual_high": 1}
    units, least = result.problem.in_data_units, result.problem.series.least_possible
    return {
        name: np.maximum(units(impact.counterfactual + side * impact.band), least)
        for name, side in sides.items()
    }


def _gap_columns(result: Result) -> dict[str, np.ndarray]:
    """Observed minus projected, and zero outside the stretch that is summed."""
    if (impact := result.method.effect) is None:
        return {}
    return {"gap": np.pad(impact.gaps, (impact.start, len(result.trend) - impact.stop))}


def change_columns(result: Result, place: Place) -> Columns:
    pieces, ranges = result.pieces, result.pieces.position_ranges
    return {
        "x": place(pieces.places[1:-1]),
        "index": result.points,
        "slope_change": np.diff(pieces.slopes),
        "jump": pieces.jumps,
        "x_low": None if ranges is None else place(ranges[:, 0]),
        "x_high": None if ranges is None else place(ranges[:, 1]),
        "p_value": pieces.p_values,
    }


def episode_columns(result: Result, place: Place) -> Columns:
    episodes = result.method.episodes
    return {
        "start": place(np.array([episode.start for episode in episodes], np.int64)),
        "end": place(np.array([episode.end for episode in episodes], np.int64)),
        "size": np.array([episode.size for episode in episodes]),
    }


def segment_columns(result: Result, place: Place) -> Columns:
    problem, pieces = result.problem, result.pieces
    low, high = (None, None) if pieces.slope_ranges is None else pieces.slope_ranges.T

    def growth(slopes: Floats | None) -> Floats | None:
        return percent(slopes) if problem.log and slopes is not None else None

    return {
        "start": place(pieces.places[:-1]),
        "end": place(pieces.places[1:]),
        "slope": pieces.slopes,
        "slope_low": low,
        "slope_high": high,
        "percent_change": growth(pieces.slopes),
        "percent_change_low": growth(low),
        "percent_change_high": growth(high),
        "level": None if pieces.levels is None else problem.in_data_units(pieces.levels),
        "start_value": problem.in_data_units(pieces.heights[:, 0]),
        "end_value": problem.in_data_units(pieces.heights[:, 1]),
    }


def points_csv(result: Result) -> Iterator[str]:
    """A line for each sample. With no file to go back to, replicates each keep their own."""
    axis, columns = result.problem.series.axis, point_columns(result)
    if not _has_file(result) and (rows := rows_of(result.problem)):
        samples = np.searchsorted(axis.values, rows.x)
        columns = {name: values[samples] for name, values in columns.items()} | {"data": rows.y}
        axis = axis.part(samples)
    return csv_beside(axis, columns)


def _has_file(result: Result) -> bool:
    return result.settings.source == "upload" and result.problem.series.in_file


def segments_csv(results: Iterable[tuple[Mapping[str, str], Result]]) -> str:
    """One row a segment, led by its group's values if there are groups."""
    rows: list[list[object]] = []
    for group, result in results:
        rows = rows or [[*group, *SEGMENT_FIELDS]]
        exact = result.problem.series.axis.exact
        changes: list[dict[str, Any]] = [{}, *_records(change_columns(result, exact))]
        for segment, change in zip(_records(segment_columns(result, exact)), changes, strict=True):
            row = segment | change | {"slope_unit": result.pieces.unit}
            row |= {"start_low": change.get("x_low"), "start_high": change.get("x_high")}
            rows.append([*group.values(), *map(row.get, SEGMENT_FIELDS)])
    return csv_text(rows)


def file_stem(source_name: str, result: Result) -> str:
    """A name for downloads that is safe in every file system, header and shell."""
    parts = (source_name.rsplit(".", 1)[0], result.problem.series.group, result.method.name)
    return "-".join(re.findall(r"[^\W_]+", " ".join(part[:60] for part in parts)))


def command_line(result: Result, source_name: str) -> str:
    """The command that reproduces a result, from the uploaded file or the exported points."""
    settings = result.settings
    query = settings.query_of("file", "data")
    if _has_file(result):
        file = f"./{source_name}" if source_name.startswith("-") else source_name
    else:
        file = f"{file_stem(source_name, result)}-points.csv"
        others = [name for name in result.method.own_columns() if name.startswith("data_")]
        kept = {
            name: query[name] for name in ("log", "even", "order", "synthetic") if name in query
        }
        query = {"x": ["x"], "y": ["data"], "together": others} | kept | _source_flags(result)
        axis = result.problem.series.axis
        if is_time(axis) and not axis.is_calendar and axis.positions is not None:
            query["corners"] = ["samples"]  # Under the name x, it would pass for a dose.
    query["method"] = [result.method.name]
    if result.method.follows_lambda or settings.lam is not None:
        # Read from a file, generated data would no longer be known to have white noise.
        by_rule = settings.rule in RULES and settings.source != "generate"
        query["lam"] = [as_text(settings.lam if by_rule else result.lam)]
    query |= {"adjust": ["1"]} if result.filter.tuning.adjustment else {}
    query |= result.filter.tuning.own_settings() if result.method.follows_lambda else {}
    query |= {name: texts for name, texts in settings.to_query().items() if name in _OF_VIEW}
    return command(["trendtube", "fit", file, *flags(query | result.method.own_settings())])


def _source_flags(result: Result) -> Query:
    columns = _source_columns(result.problem.series)
    flags = {"counts": ["1"]} if result.problem.series.counted else {}
    flags |= {"log": ["1"]} if result.problem.series.standard else {}
    flags |= {"se": ["se"]} if result.problem.series.beside_rate else {}
    return flags | {_FLAG_OF[name]: [name] for name in columns if name in _FLAG_OF}


def _records(columns: Columns) -> list[dict[str, Any]]:
    count = len(next(iter(columns.values())))
    lists = [
        [None] * count if c is None else np.asarray(c, object).tolist() for c in columns.values()
    ]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]
