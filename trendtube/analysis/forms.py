"""The forms of trend: piecewise constant, linear or quadratic, or linear with shared knots."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Form:
    """What differs between forms. Code asks these fields, and does not branch on the order."""

    name: str
    order: int
    changing: str  # What changes at a change point.
    methods: tuple[str, ...]  # The last stands in for one that is not on offer.
    slope_name: str = "Slope"
    has_levels: bool = False  # A segment has a level, and no slope.
    has_corners: bool = False  # One change of slope describes a change point.
    uses_cvxpy: bool = False
    norm: str = ""  # How the changes of several columns are summed.


STEPS = Form("steps", 0, "level", ("plain", "restart"), has_levels=True)
LINES = Form("lines", 1, "slope", ("plain", "restart", "best"), has_corners=True)
CURVES = Form("curves", 2, "curvature", ("plain",), "Mean slope")
SHARED_LINES = Form("several columns", 1, "slope", ("plain",), uses_cvxpy=True, norm="Euclidean")


def form_of(order: int, columns: int) -> Form:
    return SHARED_LINES if columns > 1 else (STEPS, LINES, CURVES)[order]
