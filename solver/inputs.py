"""Argument checks shared by the public functions."""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from solver.compiled import Floats, Indices

_DEFAULT = np.empty(0)
_HEAVIEST = 1e11


@dataclass(frozen=True, eq=False)
class Data:
    """A checked series. An empty `x` stands for 0..N−1 and empty `weights` for ones."""

    y: Floats
    x: Floats
    weights: Floats

    def __len__(self) -> int:
        return len(self.y)

    def window(self, first: int, last: int) -> "Data":
        """The samples from `first` to `last`, both included."""
        part = slice(first, last + 1)
        return Data(self.y[part], self.x[part], self.weights[part])

    def x_at(self, indices: Indices) -> Floats:
        return self.x[indices] if len(self.x) else indices.astype(np.float64)

    def all_x(self) -> Floats:
        return self.x if len(self.x) else np.arange(len(self), dtype=np.float64)

    def median_step(self) -> float:
        return float(np.median(np.diff(self.x))) if len(self.x) else 1.0

    def all_weights(self) -> Floats:
        return self.weights if len(self.weights) else np.ones(len(self))


def checked_data(
    y: ArrayLike, x: ArrayLike | None = None, weights: ArrayLike | None = None
) -> Data:
    values = _vector("y", y)
    if len(values) < 3:
        raise ValueError(f"y has {len(values)} values, too few to bend. Give at least 3.")
    positions = _DEFAULT if x is None else _vector("x", x, len(values))
    unsorted = positions[1:] <= positions[:-1]
    if unsorted.any():
        i = int(unsorted.argmax()) + 1
        raise ValueError(
            f"x must be strictly increasing, but x[{i}] = {positions[i]:g} follows "
            f"x[{i - 1}] = {positions[i - 1]:g}. Sort by x and average repeated values."
        )
    masses = _DEFAULT if weights is None else _vector("weights", weights, len(values))
    if (masses <= 0).any():
        i = int((masses <= 0).argmax())
        raise ValueError(
            f"weights must be positive, but weights[{i}] = {masses[i]:g}. Leave that sample out."
        )
    if len(masses) and masses.max() > _HEAVIEST * np.median(masses[:: len(masses) // 999 + 1]):
        i = int(masses.argmax())
        raise ValueError(
            f"weights[{i}] = {masses[i]:g} is over {_HEAVIEST:g} times the median, "
            "so the other samples would be lost in its rounding. Lower it."
        )
    return Data(values, positions, masses)


def checked_lambda(lam: float) -> float:
    try:
        value = float(lam)
    except (TypeError, ValueError):
        value = math.nan
    if not 0 <= value < math.inf:
        raise ValueError(f"lam is {lam!r}. Give a finite number, zero or more.")
    return value


def checked_count(name: str, value: int, least: int = 0) -> int:
    if not isinstance(value, Integral) or value < least:
        raise ValueError(f"{name} is {value!r}. Give a whole number, {least} or more.")
    return int(value)


def check_order(order: int, offered: tuple[int, ...]) -> None:
    if order not in offered:
        raise ValueError(f"order is {order!r}. Give one of {', '.join(map(str, offered))}.")


def _holds_times(values: ArrayLike) -> bool:
    """numpy would turn them into numbers of whatever unit they are stored in."""
    dtype = values.dtype if hasattr(values, "dtype") else np.asarray(values).dtype
    return getattr(dtype, "kind", "") in ("m", "M")


def _vector(name: str, values: ArrayLike, length: int | None = None) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        if _holds_times(values):
            raise TypeError("they are dates or times, which need a unit, such as days")
        if np.ma.is_masked(values):
            raise TypeError("some are masked")
        # A read-only array is another type to numba, and would compile every kernel again.
        array = np.require(values, np.float64, ["C", "A", "W", "E"])
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers ({error}). Convert it first.") from None
    if array.ndim != 1:
        raise ValueError(f"{name} has shape {array.shape}. Give a one-dimensional sequence.")
    if length is not None and len(array) != length:
        raise ValueError(f"{name} has {len(array)} values and y has {length}. Give one for each.")
    finite = np.isfinite(array)
    if not finite.all():
        i = int(finite.argmin())
        raise ValueError(
            f"{name}[{i}] is {array[i]}. Leave that sample out, and pass x to keep the spacing."
        )
    return array
