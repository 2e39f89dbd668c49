"""A set of change points: corners, level shifts, and jumps that also turn."""

from dataclasses import dataclass, field

import numpy as np

from solver.compiled import Flags, Floats, Indices
from solver.spline import with_ends

SPACING = 3  # The fewest samples from one point to the next,
END_SPACING = 2  # and from a point to an end.
WIDEST_STEP = 3
_OFFSETS = np.arange(WIDEST_STEP + 1)


@dataclass(frozen=True, eq=False)
class Points:
    """A corner stands on sample `at`. A step leads from there to the sample `spans` later.

    The slope changes wherever `turns` holds, so a step without it is a pure level shift. `flat`
    marks the segments that have no slope, if any. No edit of the points keeps those marks.
    """

    at: Indices = field(default_factory=lambda: np.empty(0, np.int64))
    spans: Indices = field(default_factory=lambda: np.empty(0, np.int64))
    turns: Flags = field(default_factory=lambda: np.empty(0, bool))
    flat: Flags = field(default_factory=lambda: np.empty(0, bool))

    @classmethod
    def corners(cls, at: Indices) -> "Points":
        return cls.turning(at, np.zeros(len(at), bool))

    @classmethod
    def turning(cls, at: Indices, jumps: Flags) -> "Points":
        return cls(at, jumps.astype(np.int64), np.ones(len(at), bool))

    @classmethod
    def one(cls, at: int, span: int, turns: bool) -> "Points":
        return cls(np.array([at]), np.array([span]), np.array([turns]))

    def __len__(self) -> int:
        return len(self.at)

    def __getitem__(self, which: slice | Flags | Indices) -> "Points":
        return Points(self.at[which], self.spans[which], self.turns[which])

    def __or__(self, other: "Points") -> "Points":
        at = np.concatenate((self.at, other.at))
        spans = np.concatenate((self.spans, other.spans))
        return Points(at, spans, np.concatenate((self.turns, other.turns)))[np.argsort(at)]

    def without(self, first: int, count: int = 1) -> "Points":
        numbers = np.arange(len(self))
        return self[(numbers < first) | (numbers >= first + count)]

    def clear_of(self, given: "Points") -> "Points":
        """Without those that stand too close to the given point, if there is one."""
        if not len(given):
            return self
        return self[(self.ends <= given.at - SPACING) | (self.at >= given.ends + SPACING)]

    def moved_off(self, given: "Points", n: int) -> "Points":
        """Any that is too close to the given point becomes the nearest corner with room."""
        kept = self.clear_of(given)
        for at in np.setdiff1d(self.at, kept.at).tolist():
            taken = (kept | given).knots[:, None] + np.arange(1 - SPACING, SPACING)
            places = np.setdiff1d(np.arange(END_SPACING, n - END_SPACING), taken)
            if len(places):
                kept |= Points.corners(places[[np.abs(places - at).argmin()]])
        return kept

    def loosened(self) -> "Points":
        """To first order, a corner that may move is two lines that need not meet."""
        return Points(self.at, np.maximum(self.spans, 1), self.turns)

    @property
    def key(self) -> bytes:
        return self.at.tobytes() + self.spans.tobytes() + self.turns.tobytes() + self.flat.tobytes()

    @property
    def jumps(self) -> Flags:
        return self.spans > 0

    @property
    def ends(self) -> Indices:
        """The sample at which the line after each point begins."""
        return self.at + self.spans

    @property
    def knots(self) -> Indices:
        return (self.at[:, None] + _OFFSETS)[self.spans[:, None] >= _OFFSETS]

    @property
    def landings(self) -> Indices:
        """The samples at which the level is free."""
        return (self.at[:, None] + _OFFSETS[1:])[self.spans[:, None] >= _OFFSETS[1:]]

    @property
    def slope_groups(self) -> Indices:
        """A number for each segment, shared by those that only level shifts divide."""
        return np.append(0, np.cumsum(self.turns))

    @property
    def sizes(self) -> int:
        """How many levels and slopes the points set free."""
        return int(self.spans.sum() + self.turns.sum())

    @property
    def parameters(self) -> int:
        """The line's two, and each point's position and sizes."""
        return 2 + len(self) + self.sizes

    @property
    def is_spaced(self) -> bool:
        return bool(np.all(self.at[1:] - self.ends[:-1] >= SPACING))

    def step_sizes(self, trend: Floats) -> Floats:
        """The trend's move into each sample at which its level is free, and 0 elsewhere."""
        moves, after = np.zeros(len(trend)), self.landings
        moves[after] = trend[after] - trend[after - 1]
        return moves

    def lengths(self, n: int) -> Indices:
        return np.diff(with_ends(self.at, n))

    def pieces(self, n: int) -> tuple[Indices, Indices]:
        """The first and the last sample of each straight piece."""
        return np.concatenate(([0], self.ends)), np.append(self.at, n - 1)
