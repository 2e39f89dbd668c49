"""What happened on a known date, in words."""

import numpy as np

from solver.bestfit.inference.effect import Ranged
from solver.bestfit.inference.p_values import CLEAR
from trendtube.analysis.methods.best_fit import BestFit
from trendtube.analysis.result import Result
from trendtube.analysis.studies.intervention import Impact
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.formats import chance, in_words, number, spoken
from trendtube.reports.words.amounts import amount, is_dust, rate
from trendtube.reports.words.positions import at, place, places
from trendtube.series.labels import label_at

_NO_PROOF = Note(
    "A change at a date does not prove its cause: other things may have happened at that time."
)
_ENOUGH = 8  # Samples before the date.
_NEXT_TO = 4  # Samples.
_FAR = 2.0  # Times the range of the data.
_ALIKE = 0.3  # How far the total of the step and the turn may be from the true one, as a share.


def effect_story(result: Result, impact: Impact) -> str:
    series, p = result.problem.series, chance(impact.p_value)
    is_exact = is_dust(max(map(abs, impact.mean)), (*series.both, series)[0].y)
    if is_exact and impact.p_value >= CLEAR:
        return "It followed the projection exactly, so there is no effect."
    verdict = (
        f"The effect is clear ({p})." if impact.p_value < CLEAR else f"That may be chance ({p})."
    )
    return " ".join(filter(None, (_gap(result, impact), verdict, _shape(result, impact))))


def other_changes(best: BestFit) -> str:
    points = best.points[best.pieces.clear & best.searched]
    return f"The trend also changed at {places(best.problem, points)}." if len(points) else ""


def procedure(best: BestFit, impact: Impact) -> list[str]:
    first, last = (label_at(best.problem.series.axis, k) for k in (impact.start, impact.stop - 1))
    return [
        f"An intervention was taken to hold from {first} on (Lopez Bernal et al., 2017).",
        f"Its effect is the sum up to {last} of the observed values less those projected from "
        "the earlier data alone, and was tested against that sum's prediction interval.",
    ]


def offers(best: BestFit, impact: Impact) -> list[Note]:
    if (last := impact.closes_after) is not None:
        text = "The total also covers the time after the gap closed, which only adds to its error."
        until = Remedy("Sum the effect until then", "until", str(best.problem.series.axis.at(last)))
        return [_NO_PROOF, Note(text, False, (until,))]
    if impact.p_value >= CLEAR and impact.step.low * impact.step.high > 0:
        text = (
            f"The trend does step {'up' if impact.step.value > 0 else 'down'} at the date. The "
            "projection's error grows with time, so a total over less time may say more."
        )
        return [_NO_PROOF, Note(text, False, (Remedy("", "until", None),))]
    return [_NO_PROOF]


def cautions(best: BestFit, impact: Impact) -> list[Note]:
    problem, notes = best.problem, []
    if impact.start < _ENOUGH:
        text = (
            f"Only {counted(impact.start, 'point')} lie before the intervention, so the trend "
            "there is little known, and so is the effect."
        )
        notes.append(Note(text, True))
    elif set(best.periods) - set(problem.periods_before(best.settings, impact.start)):
        text = (
            "The season does not occur twice before the intervention, so the projection lacks it. "
            "Sum the effect over whole cycles."
        )
        notes.append(Note(text, True, (Remedy("", "until", None),)))
    earlier = best.points[best.pieces.clear & (best.points < impact.start)]
    if len(near := earlier[earlier >= impact.start - _NEXT_TO]):
        text = (
            f"The change at {places(problem, near)} comes just before the intervention. If that is "
            "its effect, the projection already holds some of it. Check the date."
        )
        there = str(problem.series.axis.at(near[0]))
        notes.append(Note(text, True, (Remedy("Move the date there", "intervention", there),)))
    data, would = problem.series.y, problem.in_data_units(impact.counterfactual[impact.stop - 1])
    if abs(would - np.clip(would, data.min(), data.max())) > _FAR * np.ptp(data):
        text = (
            f"The earlier trend, carried on, ends at {spoken(float(would))}, far outside the data. "
            "Do not lean on the total, or sum the effect over less time."
        )
        notes.append(Note(text, True, (Remedy("", "until", None),)))
    if best.settings.changes == 0 and (best.p_value or 0.0) < CLEAR:
        text = (
            f"The trend also changes elsewhere ({chance(best.p_value or 0.0)}), and the step and "
            "the change of slope may take up some of that."
        )
        notes.append(Note(text, True, (Remedy("Search for other changes", "changes", ""),)))
    return notes


def _gap(result: Result, impact: Impact) -> str:
    """As in "From 2010 to 2015, sales ran 9% below the projection: 12 less on average"."""
    series = result.problem.series
    first, last = (label_at(series.axis, k) for k in (impact.start, impact.stop - 1))
    end = place(series.axis, last) if series.axis.is_calendar else last
    when = at(series.axis, first) if first == last else f"from {place(series.axis, first)} to {end}"
    own = series.both[0] if series.both else series
    basis = f" from {series.both[1].name}" if series.both else ""
    is_count, is_up = series.counts is not None, impact.total.value > 0
    share = f"{_percent(impact.percent.value)} " if impact.percent else ""
    return (
        f"{when[0].upper()}{when[1:]}, {own.subject or own.name} ran {share}"
        f"{'above' if is_up else 'below'} the projection{basis}: "
        f"{_size(impact.total if is_count else impact.mean, is_count)}."
    )


def _size(size: Ranged, is_count: bool) -> str:
    value, low, high = (spoken(round(abs(v)) if is_count else abs(v)) for v in size)
    less, over = ("fewer", "in all") if is_count else ("less", "on average")
    near, far = (low, high) if size.value > 0 else (high, low)
    ends = f" ({near} to {far})" * (near != far)
    if size.low < 0 < size.high:
        ends = f" ({low} {less} to {high} more)"
    return f"{value} {'more' if size.value > 0 else less} {over}{ends}"


def _percent(percent: float) -> str:
    return "over 99%" if -100 < percent < -99.5 else f"{number(abs(percent), 2)}%"


def _shape(result: Result, impact: Impact) -> str:
    if (last := impact.closes_after) is not None:
        axis = result.problem.series.axis
        total = spoken(abs(impact.summed[0, last - impact.start]))
        return (
            f"The gap closed after {place(axis, label_at(axis, last))}, having added up to {total}."
        )
    from_nothing = result.problem.log and impact.percent is None
    if from_nothing or not _is_step_and_turn(result, impact):
        return ""
    step, turn = impact.step, Ranged(*result.display_pieces.effect_slope_change.tolist())
    parts = [
        f"{'rose' if step.value > 0 else 'fell'} {amount(result, step.value)} at once",
        f"turned {'up' if turn.value > 0 else 'down'} by {rate(result, turn.value)}",
    ]
    clear = [
        part for part, size in zip(parts, (step, turn), strict=True) if size.low * size.high > 0
    ]
    return f"It {in_words(clear)}." if clear else ""


def _is_step_and_turn(result: Result, impact: Impact) -> bool:
    """Whether the trend's step and change of slope describe a clear gap."""
    problem, method, part = result.problem, result.method, slice(impact.start, impact.stop)
    moves = [*method.points[impact.number + 1 :], *(episode.end for episode in method.episodes)]
    if impact.p_value >= CLEAR or any(impact.start <= sample < impact.stop for sample in moves):
        return False
    x, before = problem.data.all_x(), slice(impact.start - 2, impact.start)
    slope = np.diff(method.trend[before]) / np.diff(x[before])
    line = method.trend[impact.start - 1] + slope * (x[part] - x[impact.start - 1])
    fitted, projected = (
        np.sum(method.trend[part] - v) for v in (line, impact.counterfactual[part])
    )
    return bool(abs(fitted - projected) <= _ALIKE * abs(projected))
