"""Whether a series and its control move in parallel."""

from solver.bestfit.significance import CLEAR
from trendtube.analysis.result import Result


def parallel(result: Result) -> str:
    """They do if their difference, or ratio, is level. With an intervention: before that."""
    pieces, impact = result.spoken_pieces, result.method.effect
    if not result.problem.series.both or pieces.slope_ranges is None:
        return ""
    count = len(result.points) if impact is None else impact.number
    low, high = pieces.slope_ranges[: count + 1].T
    bends = pieces.clear[:count].any() or (impact is None and (result.method.p_value or 0) < CLEAR)
    apart = bends or (low > 0).any() or (high < 0).any()
    pair = "The two" if impact is None else "Before that date the two"
    if impact is not None:
        return f"{pair} {'did not move' if apart else 'moved, as far as can be told,'} in parallel."
    return f"{pair} {'do not move' if apart else 'move, as far as can be told,'} in parallel."
