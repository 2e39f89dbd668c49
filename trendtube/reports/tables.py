"""The table of segments as people read it, on the page, in the report and in the terminal."""

from dataclasses import dataclass

import numpy as np

from trendtube.analysis.axis import Floats
from trendtube.analysis.result import Result, percent
from trendtube.reports import words
from trendtube.reports.formats import number


@dataclass(frozen=True)
class TextTable:
    headings: list[str]
    rows: list[list[str]]


def segment_table(result: Result, first: int = 0, stop: int | None = None) -> TextTable:
    """Segments `first` up to `stop`. A change is listed with the segment that it begins."""
    problem, pieces = result.problem, result.pieces
    label, log = problem.series.axis.label, problem.log
    shown = range(len(pieces.slopes))[first:stop]

    def scaled(values: Floats) -> Floats:
        return percent(values) if log else values

    def signed(value: float, suffix: str = "%" if log else "") -> str:
        return number(value, 3, signed=True) + suffix

    columns = {
        "From": [label(pieces.bounds[j]) for j in shown],
        "To": [label(pieces.bounds[j + 1]) for j in shown],
    }
    slopes = scaled(pieces.slopes)
    if problem.order == 0:
        columns["Level"] = [
            number(level, 5) for level in problem.in_data_units(result.levels[shown])
        ]
    else:
        kind = "Growth" if log else "Mean slope" if problem.order == 2 else "Slope"
        columns[f"{kind} per {pieces.unit}"] = [signed(slopes[j]) for j in shown]
    if pieces.slope_ranges is not None:
        ranges = scaled(pieces.slope_ranges)
        heading = f"{'Growth' if log else 'Slope'}, 95%"
        columns[heading] = [f"{signed(ranges[j, 0])} to {signed(ranges[j, 1])}" for j in shown]
    if (places := pieces.position_ranges) is not None and len(places) and not result.settings.at:
        columns["Start, 95%"] = [
            " to ".join(dict.fromkeys(map(label, places[j - 1]))) if j else "" for j in shown
        ]
    if problem.order == 1 and len(slopes) > 1 and not problem.companions:
        changes = np.diff(slopes)
        columns["Change of growth" if log else "Change of slope"] = [
            signed(changes[j - 1], " points" if log else "") if j else "" for j in shown
        ]
    if pieces.jumps.any():
        jumps = scaled(pieces.jumps)
        columns["Jump"] = [signed(jumps[j - 1]) if j and jumps[j - 1] else "" for j in shown]
    for series, values in zip(problem.companions, result.companion_slopes, strict=True):
        columns[f"{series.name}, per {pieces.unit}"] = list(map(signed, scaled(values[shown])))
    return TextTable(list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


def score_table(result: Result) -> TextTable | None:
    """For generated data: each method's points against the true corners."""
    methods = {"Filter": result.plain[0]}
    if result.score(result.plain[0][:0]) is None:
        return None
    if result.can_restart:
        methods["Restart"] = result.restarted
    if result.best is not None:
        methods["Best fit"] = result.points
    scores = [score for points in methods.values() if (score := result.score(points))]
    rows = [
        [name, *(f"{len(getattr(score, name.lower())):,}" for score in scores)]
        for name in ("Found", "Missed", "False")
    ]
    return TextTable(["True corners", *methods], rows)


def terminal_report(result: Result) -> str:
    table = segment_table(result)
    cells = [table.headings, *table.rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [
        result.problem.series.title,
        words.finding(result),
        "",
        *("  ".join(map(str.rjust, row, widths)).rstrip() for row in cells),
        "",
        words.method_line(result),
    ]
    # A name from a file must not steer the terminal.
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)
