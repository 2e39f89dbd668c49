"""The tables as people read them, on the page, in the report and in the terminal."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solver.compiled import Floats
from trendtube.analysis.pieces import percent
from trendtube.analysis.result import Result
from trendtube.errors import counted, printable
from trendtube.reports import words
from trendtube.reports.formats import number, p_number
from trendtube.reports.words.narrator import position_labels
from trendtube.series.labels import label_at

MOST_EPISODES = 5


@dataclass(frozen=True)
class TextTable:
    headings: list[str]
    rows: list[list[str]]


def segment_table(result: Result, first: int = 0, stop: int | None = None) -> TextTable:
    """Segments `first` up to `stop`. A change is listed with the segment that it begins."""
    problem, pieces = result.problem, result.display_pieces
    label, log = partial(label_at, problem.series.axis), problem.log
    shown = range(len(pieces.slopes))[first:stop]

    def scaled(values: Floats) -> Floats:
        return percent(values) if log else values

    def signed(value: float, suffix: str = "%" if log else "") -> str:
        return number(value, 3, signed=True) + suffix

    def bound(j: int) -> str:
        inner = 0 < j < len(pieces.slopes)
        return position_labels(result.method, j - 1)[0] if inner else label(pieces.bounds[j])

    def start_range(number: int) -> str:
        if (impact := result.method.effect) and number == impact.number:
            return "given"
        return " to ".join(dict.fromkeys(position_labels(result.method, number)[1:]))

    columns = {"From": [bound(j) for j in shown], "To": [bound(j + 1) for j in shown]}
    slopes = scaled(pieces.slopes)
    if pieces.levels is not None:
        columns["Level"] = [
            number(level, 5) for level in problem.in_data_units(pieces.levels[shown])
        ]
    else:
        kind = "Growth" if log else problem.form.slope_name
        columns[f"{kind} per {pieces.unit}"] = [signed(slopes[j]) for j in shown]
    if pieces.slope_ranges is not None:
        ranges = scaled(pieces.slope_ranges)
        heading = f"{'Growth' if log else 'Slope'}, 95%"
        columns[heading] = [f"{signed(ranges[j, 0])} to {signed(ranges[j, 1])}" for j in shown]
    if pieces.position_ranges is not None and len(result.points) and not result.settings.at:
        columns["Start, 95%"] = [start_range(j - 1) if j else "" for j in shown]
    if problem.form.has_corners and len(slopes) > 1:
        changes = np.diff(slopes)
        columns["Change of growth" if log else "Change of slope"] = [
            signed(changes[j - 1], " points" if log else "") if j else "" for j in shown
        ]
    if pieces.jumps.any():
        jumps = scaled(pieces.jumps)
        columns["Jump"] = [signed(jumps[j - 1]) if j and jumps[j - 1] else "" for j in shown]
    if (p_values := pieces.p_values) is not None and len(p_values):
        verdicts = np.where(pieces.clear, "clear", "may be chance")
        columns["Evidence (p)"] = [
            f"{verdicts[j - 1]} ({p_number(p_values[j - 1])})" if j else "" for j in shown
        ]
    for series, values in zip(problem.companions, pieces.other_slopes, strict=True):
        columns[f"{series.name}, per {pieces.unit}"] = list(map(signed, scaled(values[shown])))
    return TextTable(list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


def episode_table(result: Result, most_rows: int | None = None) -> TextTable | None:
    """In order of x. If there are too many, the largest."""
    problem, episodes = result.problem, result.method.episodes
    if not episodes:
        return None
    largest = sorted(episodes, key=lambda e: -abs(e.size) * (e.end + 1 - e.start))[:most_rows]
    label, rows = partial(label_at, problem.series.axis), []
    for episode in sorted(largest, key=lambda episode: episode.start):
        size = float(percent(np.array(episode.size))) if problem.log else episode.size
        rows.append(
            [label(episode.start), label(episode.end), number(size, 3, True) + "%" * problem.log]
        )
    some = f" ({len(rows):,} largest of {len(episodes):,})" if len(rows) < len(episodes) else ""
    return TextTable([f"Episode{some} from", "To", "Mean departure"], rows)


def score_table(result: Result) -> TextTable | None:
    """For generated data: each method's points against the true corners."""
    if result.score(result.points[:0]) is None:
        return None
    scores = {m.title: score for m in result.compared if (score := result.score(m.points))}
    rows = [
        [name, *(f"{len(getattr(score, name.lower())):,}" for score in scores.values())]
        for name in ("Found", "Missed", "False")
    ]
    return TextTable(["True corners", *scores], rows)


def rows_left_out(result: Result, most_rows: int | None) -> list[str]:
    count = len(result.points) + 1 - most_rows if most_rows else 0
    return [f"{counted(count, 'more segment')} not shown."] if count > 0 else []


def terminal_table(result: Result, most_rows: int | None = None) -> str:
    lines = _aligned(segment_table(result, 0, most_rows)) + rows_left_out(result, most_rows)
    lines += filter(None, [words.average_line(result)])
    if episodes := episode_table(result, MOST_EPISODES):
        lines += ["", *_aligned(episodes)]
    return "\n".join(map(printable, lines))


def _aligned(table: TextTable) -> list[str]:
    cells = [table.headings, *table.rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)).rstrip() for row in cells]


def terminal_report(result: Result, most_rows: int | None = None) -> str:
    title, finding = map(printable, (result.problem.series.title, words.finding(result)))
    table, method = terminal_table(result, most_rows), words.narrator_of(result).method_line()
    return f"{title}\n{finding}\n\n{table}\n\n{method}"
