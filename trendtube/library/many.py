"""What `fit_each` returns. Every public member here is a promise to keep."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import pandas as pd

from trendtube.errors import printable
from trendtube.library import notebook
from trendtube.library.results import Result
from trendtube.reports import tables

_MOST_ROWS = 30


class Results(Mapping[Hashable, Result]):
    """A result for each group, under its value; under a tuple if `by` is several columns."""

    def __init__(
        self, by: list[str], results: dict[Hashable, Result], failures: dict[Hashable, str]
    ) -> None:
        self._by, self._results, self._failures = by, results, failures

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each series that was fitted: its group, and how its trend last changed."""
        return pd.DataFrame([self._row(key, result) for key, result in self.items()])

    @property
    def failures(self) -> dict[Hashable, str]:
        """Why each of the other groups could not be fitted."""
        return dict(self._failures)

    def __getitem__(self, key: Hashable) -> Result:
        if key in self._failures:
            raise KeyError(f"{key!r} could not be fitted. {self._failures[key]}")
        return self._results[key]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return "\n".join(map(printable, [*self._findings(), *self._remarks()]))

    def _repr_html_(self) -> str:
        shown = list(self.items())[:_MOST_ROWS]
        rows = [[_name(key), r.finding, " ".join(r.warnings)] for key, r in shown]
        table = tables.TextTable([", ".join(self._by), "Finding", "Warnings"], rows)
        return notebook.many_html(table, self._remarks())

    def _findings(self) -> Iterator[str]:
        for key, result in list(self.items())[:_MOST_ROWS]:
            yield f"{_name(key)}: {result.finding}"
            yield from (f"  Warning: {text}" for text in result.warnings)

    def _remarks(self) -> list[str]:
        failed = [f"{_name(key)} was not fitted. {why}" for key, why in self._failures.items()]
        more = {"summary": len(self) - _MOST_ROWS, "failures": len(failed) - _MOST_ROWS}
        return failed[:_MOST_ROWS] + [f"{n:,} more in .{k}." for k, n in more.items() if n > 0]

    def _row(self, key: Any, result: Result) -> dict[str, Any]:
        changes, last = result.changes, result.segments.iloc[-1]
        row = {
            "n": len(result._x),
            "changes": len(changes),
            "last_change": changes["x"].max(),
            "last_slope": last["slope"],
            "slope_unit": result._analysis.pieces.unit,
            "last_percent_change": last["percent_change"],
            "finding": result.finding,
            "warnings": " ".join(result.warnings),
            "p_value": result.p_value,
        }
        # A group's column may bear one of these names, and must not overwrite it.
        by = [f"{name} (group)" if name in row else name for name in self._by]
        return dict(zip(by, key if len(by) > 1 else (key,), strict=True)) | row


def _name(key: Hashable) -> str:
    return ", ".join(map(str, key if isinstance(key, tuple) else (key,))) or "(blank)"
