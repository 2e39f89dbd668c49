"""One series, with what is known about it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from trendtube.analysis.axis import Axis, Floats
from trendtube.errors import InputError, Note, about, counted, quoted


@dataclass(frozen=True, eq=False)
class Truth:
    trend: Floats
    corners: NDArray[np.int64] | None
    period: int | None


@dataclass(frozen=True, eq=False)
class Series:
    """`weights` are inverse variances if `weights_are_errors`, and otherwise counts of rows."""

    axis: Axis
    y: Floats
    name: str
    group: str = ""
    weights: Floats | None = None
    weights_are_errors: bool = False
    remarks: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    truth: Truth | None = None
    in_file: bool = False
    in_workbook: bool = False
    counted: bool = False
    exposure: Floats | None = None

    def __len__(self) -> int:
        return len(self.y)

    @property
    def title(self) -> str:
        return f"{self.group}: {self.name}" if self.group else self.name

    @property
    def summary(self) -> str:
        axis = self.axis
        span = f"{axis.label(0)} to {axis.label(len(self) - 1)}" + (" UTC" if axis.utc else "")
        return "; ".join((f"{counted(len(self), 'point')}, {axis.cadence}, {span}", *self.remarks))

    @property
    def understood(self) -> Note:
        return Note(f"x is {quoted(self.axis.name)}, y is {quoted(self.name)}: {self.summary}.")

    def between(self, start: str | None, end: str | None) -> "Series":
        if start is None and end is None:
            return self
        axis, first, stop = self.axis, 0, len(self)
        if start is not None:
            with about("start"):
                first = int(np.searchsorted(axis.values, axis.bounds(start, "From")[0]))
        if end is not None:
            with about("end"):
                stop = int(np.searchsorted(axis.values, axis.bounds(end, "To")[1], side="right"))
        if stop - first < 3:
            raise InputError(
                f"The chosen range holds {counted(max(stop - first, 0), 'point')}, and a trend "
                f"needs at least 3. The data runs from {axis.at(0)} to {axis.at(len(self) - 1)}."
            )
        return self.part(slice(first, stop))

    def part(self, samples: slice | NDArray[np.int64]) -> "Series":
        return replace(
            self,
            axis=self.axis.part(samples),
            y=self.y[samples],
            weights=None if self.weights is None else self.weights[samples],
            exposure=None if self.exposure is None else self.exposure[samples],
            truth=None,
        )
