"""A result in plain words: the finding, the caption of a step, the cautions."""

import numpy as np

from solver import monitor
from solver.compiled import Indices
from trendtube.analysis.result import Result, percent
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.formats import in_words, number, spoken

METHOD_NAMES = {"plain": "Filter", "restart": "Restart", "best": "Best fit"}
_TOLD_IN_FULL = 4  # segments
_UNPLACED = 0.8  # An interval over this share of the data says nothing of where.
_CALENDAR_UNITS = ("second", "minute", "day", "week", "month", "year")


def finding(result: Result) -> str:
    count, order = len(result.points), result.problem.order
    if order == 2:
        where = f", at {places(result, result.points)}" if count else ""
        return f"The curvature changes {_times(count)}{where}." if count else "One parabola fits."
    if result.problem.companions:
        where = f"at {places(result, result.points)}" if count else "nowhere"
        return f"The {len(result.problem.companions) + 1} columns change trend together {where}."
    if count == 0:
        return f"No change of {'trend' if order else 'level'}: {_motion(result, 0)} throughout."
    if count >= _TOLD_IN_FULL:
        return _digest(result)
    sentence = _motion(result, 0)
    for j in range(count):
        jump = f"{_jump(result, j)} and " if result.pieces.jumps[j] else ""
        sentence += f" until {_place(result, j)}, then {jump}{_motion(result, j + 1)}"
    return f"{sentence[0].upper()}{sentence[1:]}."


def places(result: Result, points: Indices, most: int = 4) -> str:
    axis = result.problem.series.axis
    labels = [axis.label(point) for point in points[:most].tolist()]
    return in_words(labels + [""] * (len(points) - len(labels)), most)


def caption(result: Result) -> str:
    """What the figure shows at this step."""
    problem, lam = result.problem, result.lam
    if result.method == "best":
        return "The best fit needs no λ. The tube below still shows the filter at the slider’s λ."
    if result.step is None:
        return _closing_caption(result)
    if result.step > 1:
        return _restart_caption(result, result.step)
    points = result.plain[0]
    if not len(points):
        reach = float(np.abs(result.dual).max())
        how_far = f"reaches only {number(reach / lam, 2)} λ" if lam > reach > 0 else "stays inside"
        return f"No change point: z {how_far}, and the trend changes only where z touches a wall."
    found = f"The filter finds {counted(len(points), 'change point')}, where z touches a wall."
    if not result.can_restart or len(points) < 2:
        return found
    if problem.order == 1 and len(result.staircase) == 1:
        found += f" The one at {places(result, result.staircase)} looks false."
    return f"{found} Next, the restart keeps the first and last and refits between them."


def cautions(result: Result) -> list[Note]:
    problem, asked = result.problem, result.settings.method
    notes = [note for note in problem.series.notes if note.warning]
    if result.best is not None:
        return notes + _best_fit_cautions(result)
    if asked != "plain" and "restart" in problem.methods and not result.can_restart:
        text = (
            f"The filter has {len(result.plain[0]):,} change points at this λ, too many to restart "
            "between, so this is the filter’s own answer. Raise λ."
        )
        notes.append(Note(text, True))
    suspects = result.staircase if result.method == "plain" else result.staircase[:0]
    if len(suspects):
        one = len(suspects) == 1
        text = (
            f"Stair-case: the {'point' if one else 'points'} at {places(result, suspects)} "
            f"{'lies' if one else 'lie'} between two changes in the same direction while z hugs "
            f"the wall, so {'it' if one else 'some'} may be false."
        )
        notes.append(Note(text, True, (Remedy("Show the restart", "method", "restart"),)))
    if (
        result.lam < problem.noise_level
        and len(result.points)
        and _noise_could_explain(result, suspects)
    ):
        text = (
            f"λ is under the noise level ({number(problem.noise_level, 2)}), and some of these "
            "points are no stronger than noise alone could make them."
        )
        notes.append(Note(text, True))
    return notes


def method_line(result: Result) -> str:
    name = METHOD_NAMES[result.method]
    if result.best is None:
        return f"{name} at λ = {number(result.lam, 6)}."
    return f"{name}. {assumptions(result)}"


def assumptions(result: Result) -> str:
    """Which noise model and season the best fit used."""
    best, problem = result.best, result.problem
    if best is None:
        return ""
    model = problem.model(result.settings)
    size = f"{number(100 * best.sigma, 2)}%" if problem.log else number(best.sigma, 2)
    noise = f"correlated (AR(1), φ = {min(best.correlation, 0.99):.2f})"
    noise = noise if model.selection.correlated else "independent"
    calendar = problem.series.axis.calendar_periods()
    seasons = [
        next(
            (name for steps, name in calendar.items() if abs(steps / period - 1) < 1e-3),
            f"every {number(period, 5)} samples",
        )
        for period in model.periods
    ]
    text = f"Noise: {noise}, σ = {size}. Season: {in_words(seasons) or 'none'}."
    if len(best.outliers):
        text += (
            f" {counted(len(best.outliers), 'outlier')} left out: {places(result, best.outliers)}."
        )
    return text


def rate(result: Result, slope: float) -> str:
    """The size of a slope with its unit, as in "0.7% a year"."""
    unit = result.pieces.unit
    named = unit in (
        *_CALENDAR_UNITS,
        "hour",
        "sample",
        "row",
        result.problem.series.axis.given_unit,
    )
    per = "an" if unit == "hour" else "a" if unit in _CALENDAR_UNITS else "per"
    return f"{_amount(result, slope)} {per} {unit if named else f'unit of {unit}'}"


def _amount(result: Result, change: float) -> str:
    if not result.problem.log:
        return spoken(abs(change))
    size = abs(float(percent(np.array(change))))
    return f"{number(size, 1 if 0.3 <= size < 0.95 else 2)}%"


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def _motion(result: Result, j: int) -> str:
    pieces, problem = result.pieces, result.problem
    if problem.order == 0:
        return f"held at {number(float(problem.in_data_units(result.levels[j])), 4)}"
    slope = float(pieces.slopes[j])
    ends_in_a_jump = j < len(pieces.jumps) and bool(pieces.jumps[j])
    moved = abs(
        result.trend[pieces.bounds[j + 1] - ends_in_a_jump] - result.trend[pieces.bounds[j]]
    )
    if not slope:
        return "stayed level"
    verb = "rose" if slope > 0 else "fell"
    gentle = abs(slope) < 0.1 * np.abs(pieces.slopes).max()
    if pieces.slope_ranges is None:
        return (
            "stayed about level"
            if gentle and moved < _sigma(result) / 5
            else f"{verb} {rate(result, slope)}"
        )
    if np.prod(np.sign(pieces.slope_ranges[j])) >= 0:
        return f"{verb} {rate(result, slope)}"
    # An interval that spans zero may still be a steep slope that is poorly known.
    return (
        "stayed about level"
        if gentle or moved < _sigma(result)
        else f"{verb} perhaps {rate(result, slope)}"
    )


def _sigma(result: Result) -> float:
    return result.best.sigma if result.best is not None else result.problem.sigma


def _jump(result: Result, j: int) -> str:
    size = float(result.pieces.jumps[j])
    return f"jumped {'up' if size > 0 else 'down'} by {_amount(result, size)}"


def _place(result: Result, j: int) -> str:
    axis, ranges = result.problem.series.axis, result.pieces.position_ranges
    if ranges is None or ranges[j, 0] == ranges[j, 1]:
        return axis.label(result.points[j])
    if np.ptp(ranges[j]) > _UNPLACED * len(axis):
        return f"perhaps {axis.label(result.points[j])}"
    return "{} ({} to {})".format(*axis.rough_labels(result.points[j], *ranges[j]))


def _digest(result: Result) -> str:
    pieces, count = result.pieces, len(result.points)
    what = "trend" if result.problem.order else "level"
    jumps = int(np.count_nonzero(pieces.jumps))
    if jumps:
        j = int(np.abs(pieces.jumps).argmax())
        main = f"at {_place(result, j)} it {_jump(result, j)}"
        main += f", the largest of {jumps:,} jumps" if jumps > 1 else ""
    else:
        j = int(np.abs(np.diff(pieces.slopes)).argmax())
        before, after = _motion(result, j), _motion(result, j + 1)
        main = f"most sharply at {_place(result, j)}, where it {before} before and {after} after"
    last = result.problem.series.axis.label(result.points[-1])
    ending = f"; from {last} on it {_motion(result, count)}" if jumps or j < count - 1 else ""
    return f"The {what} changes {_times(count)}{':' if jumps else ','} {main}{ending}."


def _restart_caption(result: Result, position: int) -> str:
    step, label = result.steps[position - 1], result.problem.series.axis.label
    first, last = step.window
    text = f"Restarted on {label(first)} to {label(last)}"
    if len(step.vanished) == 1:
        text += f": the point at {places(result, step.vanished)} is gone"
        if result.lam and first <= step.vanished[0] <= last:
            share = abs(step.fit.dual[step.vanished[0] - first]) / result.lam
            text += f"; |z| there is {share:.2f} λ"
    elif len(step.vanished):
        text += f": the points at {places(result, step.vanished)} are gone"
    if not len(step.accepted):
        return f"{text}. No change point is left in this window."
    outer = "" if len(step.change_points) <= 2 else "the outer two, "
    return f"{text}. It accepts {outer}{places(result, step.accepted)}."


def _closing_caption(result: Result) -> str:
    before, after = len(result.plain[0]), len(result.points)
    if not after:
        return "No change point at this λ, so the result is the least-squares fit with none."
    change = f"where the filter had {before:,}" if after != before else "as many as the filter had"
    return (
        f"Result: {counted(after, 'change point')}, {change}. The trend is refitted through "
        f"{'it' if after == 1 else 'them'} by least squares, which undoes the filter’s shrinkage."
    )


def _noise_could_explain(result: Result, known: Indices) -> bool:
    problem = result.problem
    if problem.uses_cvxpy:
        return result.lam < problem.noise_level / 10
    points = result.points
    return monitor.noise_could_explain(problem.data, points, problem.sigma, known, problem.order)


def _best_fit_cautions(result: Result) -> list[Note]:
    automatic = result.settings.changes is None and not result.settings.at
    model = result.problem.model(result.settings)
    notes = [Note(model.misfit_warning(automatic), True)] if model.selection.misfit else []
    if (cycle := model.unfitted_cycle) is not None:
        length = round(cycle) if abs(cycle / round(cycle) - 1) < 0.005 else float(f"{cycle:.4g}")
        text = f"The data repeats about every {length:g} samples. That may be a season."
        notes.append(Note(text, True, (Remedy("Fit it as a season", "period", f"{length:g}"),)))
    return notes
