"""Whether a series and its control move in parallel."""

from solver.bestfit.inference.p_values import CLEAR
from trendtube.analysis.methods.best_fit import BestFit


def parallel(best: BestFit) -> str:
    """Parallel means a level difference, or ratio.

    With an intervention, only the time before counts.
    """
    pieces, impact = best.pieces, best.effect
    if not best.problem.series.both or pieces.slope_ranges is None:
        return ""
    count = len(best.points) if impact is None else impact.number
    low, high = pieces.slope_ranges[: count + 1].T
    bends = pieces.clear[:count].any() or (impact is None and (best.p_value or 0.0) < CLEAR)
    two, do, move = ("Until then the two", "did", "moved") if impact else ("The two", "do", "move")
    if bends or (low > 0).any() or (high < 0).any():
        return f"{two} {do} not move in parallel."
    if best.noise.memory == "walk":
        return f"{two} {do} not move in parallel: the gap between them drifts, perhaps by chance."
    return f"{two} {move} in parallel, as far as the noise lets one tell."
