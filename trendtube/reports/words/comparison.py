"""Whether a series and its control move in parallel."""

from solver.bestfit.inference.p_values import CLEAR
from trendtube.analysis.methods.best_fit import BestFit


def parallel(best: BestFit) -> str:
    """Parallel means a level difference, or ratio. Only clear evidence counts against it.

    With an intervention, only the time before counts.
    """
    pieces, impact = best.pieces, best.effect
    if not best.problem.series.both or pieces.slope_ranges is None:
        return ""
    count = len(best.points) if impact is None else impact.number
    bends = pieces.clear[:count].any() or (impact is None and (best.p_value or 0.0) < CLEAR)
    low, high = pieces.slope_ranges[0]
    two, do, move = ("Until then the two", "did", "moved") if impact else ("The two", "do", "move")
    if bends:
        return f"{two} {do} not move in parallel."
    if count or best.noise.memory == "walk":
        return f"{two} {move} apart and together, but no more than chance could explain."
    if low > 0 or high < 0:
        return f"{two} {do} not move in parallel, as that slope is clear."
    return f"{two} {move} in parallel, as far as the noise lets one tell."
