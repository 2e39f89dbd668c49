"""A series beside its control: whether they move in parallel, and how controls are weighted."""

from solver.bestfit.inference.p_values import CLEAR
from trendtube.analysis.methods.best_fit import BestFit
from trendtube.analysis.methods.method import Method
from trendtube.errors import Note, quoted
from trendtube.reports.formats import in_words, number, spoken

_LISTED = 8
_POOR = 0.5  # Of y's variance before the date.


def parallel(best: Method, wanders: bool = False) -> str:
    """Parallel means a level difference, or ratio. Only clear evidence counts against it.

    With an intervention, only the time before counts.
    """
    pieces, impact = best.pieces, best.effect
    if not best.problem.series.both or best.problem.series.synthetic or pieces.slope_ranges is None:
        return ""
    count = len(best.points) if impact is None else impact.number
    bends = pieces.clear[:count].any() or (impact is None and (best.p_value or 0.0) < CLEAR)
    low, high = pieces.slope_ranges[0]
    two, do, move = ("Until then the two", "did", "moved") if impact else ("The two", "do", "move")
    if bends:
        return f"{two} {do} not move in parallel."
    if count or wanders:
        return f"{two} {move} apart and together, but no more than chance could explain."
    if low > 0 or high < 0:
        return f"{two} {do} not move in parallel, as that slope is clear."
    return f"{two} {move} in parallel, as far as the noise lets one tell."


def weighting(best: BestFit) -> list[Note]:
    if (synthetic := best.problem.series.synthetic) is None or not synthetic.weights.any():
        return []
    pairs = sorted(zip(synthetic.weights.tolist(), synthetic.names, strict=True), reverse=True)
    weights = [f"{quoted(name)} {number(weight, 2)}" for weight, name in pairs if weight]
    error = synthetic.error_before
    text = (
        f"Weights of the controls: {in_words(weights, _LISTED)}. Before the date they match the "
        f"series to within {f'{number(100 * error, 2)}%' if best.problem.log else spoken(error)}."
    )
    if best.effect and (rank := best.effect.rank):
        count = len(synthetic.names) + 1
        text += (
            f" With each control put in its place in turn, its gap ranks {rank:,} of {count:,}, "
            "relative to the match before."
        )
    return [Note(text)]


def poor_match(best: BestFit) -> list[Note]:
    if (synthetic := best.problem.series.synthetic) is None or synthetic.explained >= _POOR:
        return []
    text = (
        f"The weighted controls explain only {max(synthetic.explained, 0):.0%} of the series' "
        "variance before the date, so they say little of what would have happened. Look for closer "
        "ones."
    )
    return [Note(text, True)]
