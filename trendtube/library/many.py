"""What `fit_each` returns. Every public member here is a promise to keep."""

import math
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import pandas as pd
from propcache.api import cached_property

from trendtube.analysis.panels.panel import name_of
from trendtube.errors import printable
from trendtube.library import notebook
from trendtube.library.results import Result
from trendtube.reports import tables
from trendtube.reports.many import rows

_MOST_ROWS = 30


class Results(Mapping[Hashable, Result]):
    """A result for each group, under its value; under a tuple if `by` is several columns."""

    def __init__(
        self, by: list[str], results: dict[Hashable, Result], failures: dict[Hashable, str]
    ) -> None:
        self._by, self._results, self._failures = by, results, failures

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each series that was fitted: its group, its changes, and if they are clear."""
        by = rows.distinct_from(self._summary.fields, self._by)
        frame = pd.DataFrame(
            dict(zip(by, _parts(key, len(by)), strict=True)) | self._summary.row(k)
            for k, key in enumerate(self)
        )
        # What no series has is still NaN, or NaT among dates.
        no_change = next(iter(self.values()))._x[:0].max()
        absent = {"last_change": no_change, "main_change": no_change}
        absent["last_percent_change"] = math.nan
        return frame.assign(**{k: v for k, v in absent.items() if frame[k].isna().all()})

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
        cells = [[_name(key), r.finding, " ".join(r.warnings)] for key, r in shown]
        table = tables.TextTable([", ".join(self._by), "Finding", "Warnings"], cells)
        return notebook.many_html(table, self._remarks())

    def _findings(self) -> Iterator[str]:
        for key, result in list(self.items())[:_MOST_ROWS]:
            yield f"{_name(key)}: {result.finding}"
            yield from (f"  Warning: {text}" for text in result.warnings)

    def _remarks(self) -> list[str]:
        failed = [f"{_name(key)} was not fitted. {why}" for key, why in self._failures.items()]
        more = {"summary": len(self) - _MOST_ROWS, "failures": len(failed) - _MOST_ROWS}
        unseen = [f"{n:,} more in .{k}." for k, n in more.items() if n > 0]
        return failed[:_MOST_ROWS] + unseen + self._summary.verdicts

    @cached_property
    def _summary(self) -> rows.Summary:
        return rows.Summary(
            [
                rows.row_of(result._analysis, result._place)
                | {"warnings": " ".join(result.warnings)}
                for result in self.values()
            ]
        )


def _parts(key: Any, count: int) -> tuple[Hashable, ...]:
    return key if count > 1 else (key,)


def _name(key: Hashable) -> str:
    return name_of(key if isinstance(key, tuple) else (key,))
