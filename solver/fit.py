"""What every order of the filter returns."""

from dataclasses import dataclass

from solver.compiled import Floats, Indices


@dataclass(frozen=True, eq=False)
class Fit:
    """The solution at one λ.

    Attributes:
        trend: The fitted value at each sample.
        dual: z at each sample. It stays within ±lam and touches a wall at each knot.
        knots: The 0-based samples at which the trend changes.
        sizes: The change at each knot: of level (order 0), slope (1) or curvature (2).
        lam: The λ that was solved for.
        objective: The minimum reached.
        violation: The largest breach of the optimality conditions, as a share of λ.
    """

    trend: Floats
    dual: Floats
    knots: Indices
    sizes: Floats
    lam: float
    objective: float
    violation: float
