"""What happened on a known date, in words."""

from solver.bestfit.effect import Ranged
from solver.bestfit.significance import CLEAR
from trendtube.analysis.intervention import Impact
from trendtube.analysis.methods.best_fit import BestFit
from trendtube.analysis.result import Result
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.formats import chance, spoken
from trendtube.reports.words.amounts import amount, rate, signed, signed_range, signed_rate, when

NO_PROOF = Note(
    "A change at a date does not prove its cause: other things may have happened at that time."
)
_ENOUGH = 8  # Samples on a side.


def effect_sentence(result: Result, impact: Impact) -> str:
    series, kind = result.problem.series, result.settings.effect
    subject, date = series.subject or series.name, when(result, impact.number)
    subject = subject[:1].upper() + subject[1:]
    step, turn = impact.step, Ranged(*result.spoken_pieces.turn_of_effect.tolist())
    if impact.p_value >= CLEAR:
        sizes = [
            f"a step of {signed(result, step.value)} ({signed_range(result, *step[1:])})",
            f"a change of slope of {signed_rate(result, turn.value)} "
            f"({signed_range(result, *turn[1:])})",
        ][kind == "slope" : 1 + (kind != "step")]
        return f"{subject} showed no clear effect {date}: {' and '.join(sizes)}."
    stepped = f"{'rose' if step.value > 0 else 'fell'} {amount(result, step.value)}"
    turned = f"turned {'up' if turn.value > 0 else 'down'} by {rate(result, turn.value)}"
    stepped, turned = f"{stepped} {_ends(result, step)}", f"{turned} {_ends(result, turn)}"
    if kind == "slope" or (_is_clear(turn) and not _is_clear(step)):
        what = f"{turned} {date}" + ", with no clear step" * (kind == "both")
    elif kind == "step" or (_is_clear(step) and not _is_clear(turn)):
        what = f"{stepped} {date}" + ", with no clear change of slope" * (kind == "both")
    else:
        what = f"{stepped} {date}, and {turned}"
    return f"{subject} {what}{_outcome(result, impact)}."


def cautions(best: BestFit, impact: Impact) -> list[Note]:
    n, notes = len(best.trend), []
    for side, count in (("before", impact.start), ("after", n - impact.start)):
        if count < _ENOUGH:
            text = (
                f"Only {counted(count, 'point')} lie {side} the intervention, so the trend there "
                "is little known, and so is the effect."
            )
            notes.append(Note(text, True))
    if best.settings.changes == 0 and (best.p_value or 0.0) < CLEAR:
        text = (
            f"The trend also changes elsewhere ({chance(best.p_value or 0.0)}), and the effect "
            "may take up some of that."
        )
        notes.append(Note(text, True, (Remedy("Search for other changes", "changes", ""),)))
    return notes


def _is_clear(size: Ranged) -> bool:
    return size.low > 0 or size.high < 0


def _ends(result: Result, size: Ranged) -> str:
    if not _is_clear(size):
        return f"({signed_range(result, size.low, size.high)})"
    near, far = sorted(size[1:], key=abs)
    return f"({amount(result, near)} to {amount(result, far)})"


def _outcome(result: Result, impact: Impact) -> str:
    series = result.problem.series
    end, total, last = series.axis.label(len(series) - 1), impact.total, impact.last
    if series.counts is not None:
        count = spoken(abs(total.value) if abs(total.value) > 10 else round(abs(total.value)))
        more = "more" if total.value > 0 else "fewer"
        return f": {'about' if _is_clear(total) else 'perhaps'} {count} {more} by {end}"
    if result.settings.effect == "step" or not _is_clear(last):
        return ""
    side = "higher" if last.value > 0 else "lower"
    return f": by {end}, {amount(result, last.value)} {side} than it would have been"
