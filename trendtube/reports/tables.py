"""The tables as people read them, on the page, in the report and in the terminal."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from trendtube.analysis.pieces import percent
from trendtube.analysis.result import Result
from trendtube.errors import counted, printable
from trendtube.reports import words
from trendtube.reports.formats import chance, number
from trendtube.reports.words.amounts import digits_for, levels
from trendtube.reports.words.positions import bound_label, position_labels
from trendtube.series.labels import label_at

MOST_EPISODES = 5
MOST_AHEAD = 12

TextColumns = dict[str, list[str]]


@dataclass(frozen=True)
class TextTable:
    headings: list[str]
    rows: list[list[str]]


def segment_table(result: Result, first: int = 0, stop: int | None = None) -> TextTable:
    """Segments `first` up to `stop`. A change is listed with the segment that it begins."""
    shown = range(len(result.pieces.slopes))[first:stop]
    columns = {
        "From": [bound_label(result.method, k) for k in shown],
        "To": [bound_label(result.method, k + 1) for k in shown],
    }
    columns |= _level_columns(result, shown) | _slope_columns(result, shown)
    if result.settings.details:
        columns |= _detail_columns(result, shown)
    if (p_values := result.pieces.p_values) is not None and len(p_values):
        verdicts = np.where(result.pieces.clear, "clear", "may be chance").tolist()
        if result.settings.details:
            verdicts = [f"{v} ({chance(p)})" for v, p in zip(verdicts, p_values, strict=True)]
        if impact := result.method.effect:  # The finding judges it, by its total.
            verdicts[impact.number] = "intervention"
        columns["Turn at start"] = [verdicts[k - 1] if k else "" for k in shown]
    return TextTable(list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


def _level_columns(result: Result, shown: range) -> TextColumns:
    """A change on a log scale is in percent."""
    pieces, units = result.display_pieces, result.problem.in_data_units
    if pieces.levels is not None:
        return {"Level": [number(level, 5) for level in units(pieces.levels[shown])]}
    ends = (pieces.heights[k, : 2 if pieces.slopes[k] else 1] for k in shown)
    cells = [" → ".join(levels(result, *heights, write=number)) for heights in ends]
    moves = np.diff(pieces.heights[shown])[:, 0] * (pieces.slopes[shown] != 0)
    return {"Level": cells, "Change": [_signed(result, move) for move in moves]}


def _slope_columns(result: Result, shown: range) -> TextColumns:
    """Without details, a segment that is shorter than the unit is given no rate."""
    problem, pieces = result.problem, result.display_pieces
    if pieces.levels is not None:
        return {}
    hides_brief = result.has_rates and not result.settings.details
    slopes = [
        "–" if hides_brief and pieces.is_brief(k) else _signed(result, pieces.slopes[k])
        for k in shown
    ]
    columns = {f"{'Growth' if problem.log else problem.form.slope_name} per {pieces.unit}": slopes}
    for series, values in zip(problem.companions, pieces.other_slopes, strict=True):
        columns[f"{series.name}, per {pieces.unit}"] = [_signed(result, v) for v in values[shown]]
    return columns


def _detail_columns(result: Result, shown: range) -> TextColumns:
    pieces, log, columns = result.display_pieces, result.problem.log, {}
    if pieces.slope_ranges is not None:
        columns[f"{'Growth' if log else 'Slope'}, 95%"] = [
            " to ".join(_signed(result, end) for end in pieces.slope_ranges[k]) for k in shown
        ]
    if pieces.position_ranges is not None and len(result.points) and not result.settings.at:
        columns["Start, 95%"] = [_start_range(result, k - 1) if k else "" for k in shown]
    if result.problem.form.has_corners and len(result.points):
        changes = np.diff(percent(pieces.slopes) if log else pieces.slopes)
        columns["Change of growth" if log else "Change of slope"] = [
            number(changes[k - 1], 3, True) + " points" * log if k else "" for k in shown
        ]
    if pieces.jumps.any():
        jumps = np.append(0, pieces.jumps)
        columns["Jump"] = [_signed(result, jump) if jump else "" for jump in jumps[shown]]
    return columns


def _signed(result: Result, change: float) -> str:
    if result.problem.log:
        return number(float(percent(np.array(change))), 3, True) + "%"
    return number(change, 3, True)


def _start_range(result: Result, j: int) -> str:
    if (impact := result.method.effect) and j == impact.number:
        return "given"
    return " to ".join(dict.fromkeys(position_labels(result.method, j)[1:]))


def episode_table(result: Result, most_rows: int | None = None) -> TextTable | None:
    """In order of x. If there are too many, the largest."""
    problem, episodes = result.problem, result.method.episodes
    if not episodes:
        return None
    largest = sorted(episodes, key=lambda e: -abs(e.size) * (e.end + 1 - e.start))[:most_rows]
    label, rows = partial(label_at, problem.series.axis), []
    for episode in sorted(largest, key=lambda episode: episode.start):
        rows.append([label(episode.start), label(episode.end), _signed(result, episode.size)])
    some = f" ({len(rows):,} largest of {len(episodes):,})" if len(rows) < len(episodes) else ""
    return TextTable([f"Episode{some} from", "To", "Mean departure"], rows)


def projection_table(result: Result, most_rows: int) -> TextTable | None:
    """If there are too many rows, some that are evenly spread, and the last among them."""
    if (outlook := result.method.outlook) is None:
        return None
    count, rows = len(outlook.value), []
    for k in range(count - 1, -1, -count // most_rows)[::-1]:
        width = outlook.high[k] - outlook.low[k]
        ends = (outlook.value[k], outlook.low[k], outlook.high[k])
        value, low, high = (number(end, digits_for(end, min(width, abs(end)))) for end in ends)
        rows.append([label_at(outlook.axis, outlook.samples[k]), value, f"{low} to {high}"])
    some = f" ({len(rows):,} of {count:,})" * (len(rows) < count)
    return TextTable([f"Ahead{some}", "Projected", "95% of new values"], rows)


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
    for table in (episode_table(result, MOST_EPISODES), projection_table(result, MOST_AHEAD)):
        lines += ["", *_aligned(table)] if table else []
    return "\n".join(map(printable, lines))


def _aligned(table: TextTable) -> list[str]:
    cells = [table.headings, *table.rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)).rstrip() for row in cells]


def terminal_report(result: Result, most_rows: int | None = None) -> str:
    title, finding = map(printable, (result.problem.series.title, words.finding(result)))
    table, method = terminal_table(result, most_rows), words.narrator_of(result).method_line()
    return f"{title}\n{finding}\n\n{table}\n\n{method}"
