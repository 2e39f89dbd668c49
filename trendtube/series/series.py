"""One series, with what is known about it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trendtube.errors import InputError, Note, Remedy, counted, quoted
from trendtube.series.axis import Axis, Floats
from trendtube.series.labels import label_at

if TYPE_CHECKING:  # Reading alone must not wait for the solver to load.
    from solver.counts import Counts
    from solver.synthetic import Synthetic


@dataclass(frozen=True, eq=False)
class Truth:
    """The true trend of generated data, with its change points and its season's period."""

    trend: Floats
    corners: NDArray[np.int64] | None
    period: int | None


class Rows(NamedTuple):
    """The rows as they were read, before those of one x were averaged."""

    x: np.ndarray
    y: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class Series:
    """One series: y along an axis, with how it was read.

    `weights` are inverse variances if `weights_are_errors`, and otherwise the numbers of rows that
    were averaged. Where x repeats, `replicates` has a row for each sample: the number of rows, and
    their mean square about y. If y counts events it is `counted`, perhaps out of an `exposure`.
    If x `repeats`, the `rows` are kept too, unless they are counts. They are not cut to a range.

    Before a fit, y may become a rate, with the `counts` behind it, or a difference or ratio to a
    control, with `both` series kept. A rate or a ratio times `scale` is again in the units of the
    original column, whose name is `subject`. A `synthetic` control is a weighted sum of others.

    Rows may have been `combined` over each `period`. A rate that is standardised by age names its
    `standard`, and has the `crude` rate beside it.
    """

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
    counts: "Counts | None" = None
    both: tuple["Series", ...] = ()
    subject: str = ""
    scale: Floats | None = None
    replicates: Floats | None = None
    synthetic: "Synthetic | None" = None
    period: str = ""
    combined: str = ""
    standard: str = ""
    crude: Floats | None = None
    repeats: bool = False
    rows: Rows | None = None

    def __len__(self) -> int:
        return len(self.y)

    @property
    def title(self) -> str:
        return f"{self.group}: {self.name}" if self.group else self.name

    @property
    def summary(self) -> str:
        axis = self.axis
        span = f"{label_at(axis, 0)} to {label_at(axis, len(self) - 1)}" + (
            " UTC" if axis.utc else ""
        )
        return "; ".join((f"{counted(len(self), 'point')}, {axis.cadence}, {span}", *self.remarks))

    @property
    def understood(self) -> Note:
        """A note that tells the user which columns were read, and what they held."""
        return Note(f"x is {quoted(self.axis.name)}, y is {quoted(self.name)}: {self.summary}.")

    @property
    def could_be_counts(self) -> bool:
        """Whether its rows, before any were averaged, may have held whole numbers from 0."""
        if self.combined == "mean":
            return False
        rows = 1 if self.weights is None or self.weights_are_errors else self.weights
        sums = self.y * rows
        return bool(sums.min() >= 0 and np.abs(sums - np.rint(sums)).max() < 1e-6 < sums.max())

    @property
    def beside_rate(self) -> dict[str, Floats]:
        """The columns that go with a standardised rate."""
        if self.crude is None or self.weights is None:
            return {}
        return {"se": self.weights**-0.5, "crude": self.crude}

    @property
    def least_possible(self) -> float:
        """Zero for values that are never negative, unless they are a difference."""
        is_difference = self.both and self.scale is None
        return 0.0 if self.y.min() >= 0 and not is_difference else -np.inf

    def on_scale(self, log: bool) -> Floats:
        if not log:
            return self.y
        if self.y.min() <= 0:
            first, may_count = int((self.y <= 0).argmax()), self.could_be_counts
            raise InputError(
                f"A log scale needs positive values, but {quoted(self.name)} is "
                f"{self.y[first]:g} at {self.axis.at(first)}. "
                f"Turn the log scale off, {'say that these are counts, ' * may_count}or restrict "
                "the range.",
                *[Remedy("These are counts", "counts", "1")] * may_count,
                Remedy("Turn the log scale off", "log", ""),
            )
        return np.log(self.y)

    def weights_on(self, log: bool) -> Floats | None:
        if log and self.weights_are_errors and self.weights is not None:
            return self.weights * self.y**2  # The error of log y is that of y over y.
        return self.weights

    def part(self, samples: slice | NDArray[np.int64]) -> "Series":
        return replace(
            self,
            axis=self.axis.part(samples),
            y=self.y[samples],
            weights=None if self.weights is None else self.weights[samples],
            replicates=None if self.replicates is None else self.replicates[samples],
            exposure=None if self.exposure is None else self.exposure[samples],
            crude=None if self.crude is None else self.crude[samples],
            truth=None,
        )


def aligned(first: Series, others: list[Series]) -> tuple[Series, tuple[Series, ...]]:
    """The series cut to the x that all of them have."""
    shared = first.axis.values
    for other in others:
        shared = np.intersect1d(shared, other.axis.values)
    if len(shared) < 3:
        raise InputError("The chosen series have fewer than 3 values of x in common. Pick others.")

    def cut(series: Series) -> Series:
        return series.part(np.searchsorted(series.axis.values, shared))

    dropped = len(first) - len(shared)
    remark = (f"{counted(dropped, 'row')} that another series lacks left out",) if dropped else ()
    return replace(cut(first), remarks=first.remarks + remark), tuple(map(cut, others))
