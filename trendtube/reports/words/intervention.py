"""What happened on a known date, in words."""

import numpy as np

from solver.bestfit.inference.effect import Ranged
from solver.bestfit.inference.p_values import CLEAR
from trendtube.analysis.methods.best_fit import BestFit
from trendtube.analysis.result import Result
from trendtube.analysis.studies.intervention import Impact
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.formats import chance, spoken
from trendtube.reports.words.amounts import amount, rate, signed, signed_range, signed_rate
from trendtube.reports.words.positions import at, bound_label, places
from trendtube.series.labels import label_at

NO_PROOF = Note(
    "A change at a date does not prove its cause: other things may have happened at that time."
)
_ENOUGH = 8  # Samples on a side.
_NEXT_TO = 4  # Samples.
_FAR = 2.0  # Times the range of the data.


def effect_story(result: Result, impact: Impact) -> str:
    verdict = f" The effect is clear ({chance(impact.p_value)})." * (impact.p_value < CLEAR)
    return f"{_sentence(result, impact)}{verdict}"


def other_changes(best: BestFit) -> str:
    clear, said = best.pieces.clear, []
    for verb, which in (("also changed", clear), ("turned, perhaps by chance,", ~clear)):
        if len(points := best.points[which & best.searched]):
            said.append(f"{verb} at {places(best.problem, points)}")
    return f"The trend {', and '.join(said)}." if said else ""


def procedure(best: BestFit, impact: Impact) -> list[str]:
    date = label_at(best.problem.series.axis, impact.start)
    return [f"An intervention was taken to hold from {date} on (Lopez Bernal et al., 2017)."]


def _sentence(result: Result, impact: Impact) -> str:
    series, kind = result.problem.series, result.settings.effect
    subject, date = (
        series.subject or series.name,
        at(series.axis, bound_label(result.method, impact.number + 1)),
    )
    subject = subject[:1].upper() + subject[1:]
    step, turn = impact.step, Ranged(*result.display_pieces.effect_slope_change.tolist())
    if impact.p_value >= CLEAR:
        sizes = [
            f"a step of {signed(result, step.value)} ({signed_range(result, *step[1:])})",
            f"a change of slope of {signed_rate(result, *turn)}",
        ][kind == "slope" : 1 + (kind != "step")]
        p = chance(impact.p_value)
        return f"{subject} showed no clear effect {date} ({p}): {' and '.join(sizes)}."
    stepped = f"{'rose' if step.value > 0 else 'fell'} {amount(result, step.value)}"
    turned = f"turned {'up' if turn.value > 0 else 'down'} by {rate(result, turn.value)}"
    stepped, turned = stepped + _ends(result, step), turned + _ends(result, turn)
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
    others = best.points[best.searched & best.pieces.clear]
    if len(near := others[np.abs(others - impact.start) <= _NEXT_TO]):
        text = (
            f"The change at {places(best.problem, near)} is next to the intervention, and may be "
            "its effect, early or late. Check the date."
        )
        there = str(best.problem.series.axis.at(near[0]))
        notes.append(Note(text, True, (Remedy("Move the date there", "intervention", there),)))
    data, would = best.problem.series.y, best.problem.in_data_units(impact.counterfactual[-1])
    if abs(would - np.clip(would, data.min(), data.max())) > _FAR * np.ptp(data):
        text = (
            f"The earlier trend, carried on, ends at {spoken(float(would))}, far outside the data. "
            "Do not lean on the later gap or its total, or end the range sooner."
        )
        notes.append(Note(text, True, (Remedy("", "end", None),)))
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
        return f" ({signed_range(result, size.low, size.high)})"
    near, far = (amount(result, end) for end in sorted(size[1:], key=abs))
    return f" ({near} to {far})" * (near != far)


def _outcome(result: Result, impact: Impact) -> str:
    series = result.problem.series
    end, total, last = label_at(series.axis, len(series) - 1), impact.total, impact.last
    if series.counts is not None:
        count = spoken(abs(total.value) if abs(total.value) > 10 else round(abs(total.value)))
        more = "more" if total.value > 0 else "fewer"
        return f": {'about' if _is_clear(total) else 'perhaps'} {count} {more} by {end}"
    if result.settings.effect == "step" or not _is_clear(last):
        return ""
    side = "higher" if last.value > 0 else "lower"
    return f": by {end}, {amount(result, last.value)} {side} than it would have been"
