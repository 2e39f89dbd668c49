"""The part of a series that is on screen, thinned to what the pixels can show."""

import base64
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.compiled import Floats
from trendtube.series.axis import Axis

Indices = NDArray[np.int64]
_FLOAT32_RANGE = (1e-30, 1e30)


class Viewport:
    """Positions are plot coordinates: the numbers themselves, or milliseconds since 1970.

    The frame of a drag must be light, so it gets `frame_columns`, which are wider than a pixel.
    To make room for a projection, the whole view may reach to the end of a `longer` axis.
    """

    def __init__(
        self,
        axis: Axis,
        zoom: tuple[float, float] | None,
        columns: int,
        frame_columns: int | None = None,
        longer: Axis | None = None,
    ) -> None:
        self.axis, self.columns, self._is_frame = axis, columns, frame_columns is not None
        self._bins = min(columns, frame_columns or columns)
        self.extent = tuple(_positions((longer or axis).values[[0, -1]]).tolist())
        overlaps = zoom and zoom[0] < self.extent[1] and zoom[1] > self.extent[0]
        reach = self.extent[1] - self.extent[0]
        self.low, self.high = zoom if zoom and overlaps else self.extent
        self.low, self.high = (
            max(self.low, self.extent[0] - reach),
            min(self.high, self.extent[1] + reach),
        )
        cuts = self._samples_from(np.linspace(self.low, self.high, self._bins + 1))
        # One sample beyond each edge, so that lines run out of the frame.
        self.first, self.stop = max(cuts[0] - 1, 0), min(cuts[-1] + 1, len(axis))
        self._cuts = np.unique(np.clip(cuts, self.first + 1, self.stop - 1))

    def __len__(self) -> int:
        return int(self.stop - self.first)

    def positions(self, indices: np.ndarray) -> Floats:
        return _positions(self.axis.values_at(indices))

    def extremes(self, values: Floats, offset: int = 0) -> Indices:
        """The samples with the least and the greatest value in each pixel column.

        `values` may cover only a window, which begins at sample `offset`.
        """
        first, stop = max(self.first, offset), min(self.stop, offset + len(values))
        if stop - first <= 2 * self._bins:
            return np.arange(first, stop)
        cuts = np.concatenate(
            ([first], self._cuts[(self._cuts > first) & (self._cuts < stop)], [stop])
        )
        return np.unique(
            np.append(_column_extremes(values, cuts - offset) + offset, [first, stop - 1])
        )

    def outline(self, knots: Indices, first: int = 0, stop: int | None = None) -> Indices:
        """Enough samples to draw a line that bends only at `knots`, and to hover along it."""
        first, stop = max(self.first, first), min(self.stop, stop or self.stop)
        if stop - first <= self.columns / 2:
            return np.arange(first, stop)
        chosen = np.concatenate(([first, stop - 1], self._cuts[::3], knots - 1, knots))
        return np.unique(chosen[(chosen >= first) & (chosen < stop)])

    def distinct(self, indices: Indices, pixels: float = 1) -> Indices:
        """Those in view, and only one to every few pixel columns."""
        indices = indices[(indices >= self.first) & (indices < self.stop)]
        return indices[
            np.unique(self.shares(indices) * self.columns // pixels, return_index=True)[1]
        ]

    def shares(self, indices: Indices) -> Floats:
        return (self.positions(indices) - self.low) / (self.high - self.low)

    def x(self, indices: Indices) -> Any:
        # Plotly would read numbers on a date axis in the viewer's own time zone. A frame's dates
        # are spelled out by the page.
        if self.axis.is_dates and not self._is_frame:
            return self.axis.iso(indices)
        return packed(self.positions(indices), not self.axis.is_dates)

    def coordinate(self, position: float) -> float | str:
        if not self.axis.is_dates:
            return position
        return str(np.datetime64(round(position * 1000), "us"))

    def _samples_from(self, positions: Floats) -> Indices:
        if self.axis.is_dates:
            return np.searchsorted(
                self.axis.values, np.rint(1000 * positions).astype("datetime64[us]")
            )
        return np.searchsorted(self.axis.values, positions)


def packed(values: Floats, may_round: bool = True) -> dict[str, str]:
    """In Plotly's binary form; in single precision if that shows the same picture and labels."""
    finite = values[np.isfinite(values)]
    size = np.abs(finite).max(initial=0)
    narrow = may_round and len(finite) > 0 and _FLOAT32_RANGE[0] < size < _FLOAT32_RANGE[1]
    narrow = narrow and np.ptp(finite) > 1e-2 * size
    data = values.astype("<f4" if narrow else "<f8").tobytes()
    return {"dtype": "f4" if narrow else "f8", "bdata": base64.b64encode(data).decode()}


def _positions(values: np.ndarray) -> Floats:
    return values.astype(np.int64) / 1000 if values.dtype.kind == "M" else values


def _column_extremes(values: Floats, cuts: Indices) -> Indices:
    if cuts[-1] - cuts[0] > 200 * len(cuts):  # Long columns: a call for each costs next to nothing.
        columns = [(start, values[start:stop]) for start, stop in pairwise(cuts)]
        return np.array(
            [(start + part.argmin(), start + part.argmax()) for start, part in columns]
        ).ravel()
    part, starts, lengths = values[cuts[0] : cuts[-1]], cuts[:-1] - cuts[0], np.diff(cuts)
    found = []
    for reduce in (np.minimum, np.maximum):
        hits = np.flatnonzero(part == np.repeat(reduce.reduceat(part, starts), lengths))
        found.append(hits[np.searchsorted(hits, starts)])
    return np.concatenate(found) + cuts[0]
