"""A row for each series and a row for each segment: the same in files and in Python."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from solver.bestfit.inference.p_values import CLEAR
from solver.compiled import Indices
from trendtube.analysis.main_change import main_change
from trendtube.analysis.panels.discoveries import Discoveries
from trendtube.analysis.result import Result
from trendtube.errors import counted
from trendtube.reports import export, words
from trendtube.reports.formats import number
from trendtube.series.as_csv import csv_text

Row = dict[str, Any]
Label = Sequence[str]

_FIELDS = (
    "n", "changes", "last_change", "last_slope", "slope_unit", "last_percent_change", "finding",
    "warnings", "p_value", "q_value", "clear", "clear_changes", "main_change",
)  # fmt: skip
_SIZES = [size + end for size in ("step", "slope_change", "total") for end in ("", "_low", "_high")]
_SHARES = [size + end for size in ("mean", "percent") for end in ("", "_low", "_high")]
_OF_INTERVENTION = tuple(
    f"intervention_{name}" for name in (*_SIZES, "p_value", "q_value", "clear", *_SHARES)
)
_OF_PROJECTION = ("projection_x", "projection_value", "projection_low", "projection_high")


def searched(result: Result) -> Indices:
    """The indices of the change points that were searched for: all but an intervention."""
    numbers, effect = np.arange(len(result.points)), result.method.effect
    return np.delete(numbers, effect.number) if effect else numbers


def main_of(result: Result) -> int | None:
    """The index of the main change point, other than an intervention."""
    if not len(found := searched(result)):
        return None
    main, p_values = main_change(result.method), result.pieces.p_values
    return main if main in found or p_values is None else int(found[p_values[found].argmin()])


def row_of(result: Result, place: export.Place | None = None) -> Row:
    """The fields of a series' row that do not depend on the other series."""
    place = place or result.axis.exact
    points = list(place(result.pieces.places[1:-1]))
    segments = export.segment_columns(result, place)
    growth, p_values = segments["percent_change"], result.pieces.p_values
    found, main, effect = searched(result), main_of(result), export.effect_fields(result, place)
    return {
        "n": len(result.problem.series),
        "changes": len(found),
        "last_change": points[found[-1]] if len(found) else None,
        "last_slope": float(segments["slope"][-1]),
        "slope_unit": result.pieces.unit,
        "last_percent_change": None if growth is None else float(growth[-1]),
        "finding": words.finding(result),
        "warnings": " ".join(note.text for note in words.cautions(result)),
        "p_value": result.method.p_value,
        "main_change": None if main is None else points[main],
        "change_p_values": [None] * len(found) if p_values is None else p_values[found].tolist(),
        **{f"intervention_{k}": effect and effect[k] for k in (*_SIZES, *_SHARES, "p_value")},
        **_last_projected(result, place),
    }


def _last_projected(result: Result, place: export.Place) -> Row:
    if (outlook := result.method.outlook) is None:
        return {}
    ends = (float(row[-1]) for row in (outlook.value, outlook.low, outlook.high))
    return dict(zip(_OF_PROJECTION, (*place(outlook.samples[-1:]), *ends), strict=True))


class Summary:
    """The rows of all series, corrected for multiple testing. A failure's has only `error`."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows
        self.changes = Discoveries([row.get("p_value") for row in rows])
        self.effects = Discoveries([row.get("intervention_p_value") for row in rows])
        self.fields = _FIELDS + _OF_INTERVENTION * bool(self.effects.tested)
        self.fields += _OF_PROJECTION * any("projection_x" in row for row in rows)

    def row(self, k: int) -> Row:
        row = self._rows[k]
        if "error" in row:
            return dict.fromkeys(self.fields)
        clear = self.changes.is_clear(row["p_value"])
        row = row | {
            "q_value": self.changes.q_values[k],
            "clear": clear,
            "clear_changes": None if clear is None else sum(self.clear_changes(k)),
            "intervention_q_value": self.effects.q_values[k],
            "intervention_clear": self.effects.is_clear(row["intervention_p_value"]),
        }
        row["finding"] += self.caveat(k)
        return {name: row[name] for name in self.fields}

    def caveat(self, k: int) -> str:
        """A sentence to add if a finding is clear alone, but not at the false discovery rate."""
        families = (("effect", self.effects, "intervention_"), ("change", self.changes, ""))
        return "".join(
            f" Among so many series, though, the {what} may be chance."
            for what, found, lead in families
            if found.is_clear(p := self._rows[k][f"{lead}p_value"]) is False and p < CLEAR
        )

    def clear_changes(self, k: int) -> list[bool]:
        """Whether each change of series k is significant. True if it was not tested."""
        row = self._rows[k]
        return [
            self.changes.is_clear(row["p_value"], p) is not False for p in row["change_p_values"]
        ]

    @property
    def verdicts(self) -> list[str]:
        change = "Another change" if self.effects.tested else "A change"
        families = (("The intervention's effect", self.effects), (change, self.changes))
        return [
            f"{what} is clear in {found.count:,} of {counted(found.tested, 'series', 'series')}, "
            f"at a false discovery rate of {CLEAR:.0%}: here that takes "
            f"p < {number(found.threshold, 2)}."
            for what, found in families
            if found.tested
        ]

    def csv(self, keys: Label, labels: Iterable[Label]) -> str:
        fields = (*self.fields, "error")
        lines = (
            [*label, *map(_cell, self.row(k).values()), self._rows[k].get("error")]
            for k, label in enumerate(labels)
        )
        return csv_text([[*distinct_from(fields, keys), *fields], *lines])


def distinct_from(fields: Sequence[str], keys: Label) -> list[str]:
    """Rename any group column that has the name of an output field."""
    return [f"{key} (group)" if key in fields else key for key in keys]


def segments_of(result: Result) -> str:
    return export.segments_csv([({}, result)])


def segments_csv(keys: Label, parts: Iterable[tuple[Label, str]]) -> str:
    """From each series' label and its own CSV of segments."""
    rows: list[list[str]] = []
    for label, text in parts:
        header, *lines = csv.reader(io.StringIO(text, newline=""))
        rows = rows or [[*keys, *header]]
        rows += ([*label, *line] for line in lines)
    return csv_text(rows)


def _cell(value: object) -> object:
    """One spelling for 1, 1.0 and True, as a row may have been through a browser."""
    return repr(float(value)).removesuffix(".0") if isinstance(value, int | float) else value
