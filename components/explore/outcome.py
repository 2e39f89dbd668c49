"""What the main column shows for a result."""

import math
from typing import Any

from dash import html
from dash.development.base_component import Component

from components import widgets
from components.explore import controls
from components.explore.guide import slider_ends
from components.widgets import Props, action, attributes
from trendtube.analysis.comparisons import cvxpy_check
from trendtube.analysis.result import Result
from trendtube.errors import counted
from trendtube.reports import export, tables, words
from trendtube.reports.formats import number
from trendtube.reports.words.filter import taken_out
from trendtube.series.settings import as_text

_PAGE = 20
_FEW_STEPS = 4  # Up to here, any step is a few clicks away.


def outcome_props(result: Result, file_name: str, page: int) -> Props:
    problem, settings = result.problem, result.settings
    names = problem.form.methods + ("best",) * problem.form.has_levels
    offered = [(name, label) for name, label in words.METHOD_NAMES.items() if name in names]
    score, assumptions = tables.score_table(result), words.narrator_of(result).assumptions()
    notes = words.cautions(result) + words.remarks(result)
    props = controls.values(settings, ("noise", "period", "at", "keep_outliers"))
    props |= {
        "figure-title": {"children": words.title(result, file_name)},
        "lambda-input": {"value": as_text(result.lam)},
        "lambda-auto": attributes(aria_pressed=str(settings.lam is None).lower()),
        controls.control_id("method"): {
            "options": widgets.options(offered),
            "value": result.method.name,
        },
        "finding": {"children": words.finding(result)},
        "cautions": {"children": [widgets.note(note) for note in notes]},
        "best-options": {"hidden": not assumptions},
        "assumptions": {"children": [assumptions, " ", html.Span("Change", className="cue")]},
        "score": {"children": score and widgets.table(score, "Points found, missed and false")},
        "command-line": {"children": export.command_line(result.in_display_units(), file_name)},
        "export-projection": {"hidden": not result.method.outlook},
        "shown-link": {"data": settings.to_link()},
    }
    return (
        props
        | _slider(result)
        | _stepper(result)
        | _counter(result)
        | _segments(result, page)
        | _check(result)
        | _per(result)
        | _adjust(result)
    )


def _slider(result: Result) -> Props:
    low, high = slider_ends(result.filter.tuning)
    value = min(max(math.log10(result.lam) if result.lam else low, low), high)
    return {
        "lambda-slider": {"min": low, "max": high, "value": round(value, 2)},
        "lambda-marks": {"children": _marks(result, low, high)},
    }


def _marks(result: Result, low: float, high: float) -> list[Component]:
    """From the right, each label gives way to the slider's end or to the label before it."""
    tuning = result.filter.tuning
    labelled: list[tuple[float, Any, float]] = [  # With half the label's width, in em.
        (tuning.noise_level, "noise level", 3.0),
        (tuning.effective_problem.lam_max, ["λ", html.Sub("max")], 1.6),
    ]
    marks: list[Component] = []
    edge = "100% + 1em"
    for lam, label, half in sorted(labelled, key=lambda mark: -mark[0]):
        if lam > 0 and low <= math.log10(lam) <= high:
            place = f"{100 * (math.log10(lam) - low) / (high - low):.2f}%"
            middle = f"min({place}, {edge} - {half}em)"
            edge = f"{middle} - {half}em"
            change, title = (
                {"lam": as_text(float(f"{lam * 1.0001:.5g}"))},
                f"Set λ to {number(lam)}",
            )
            button = action(label, change, "mark", style={"left": middle}, title=title)
            marks = [html.I(style={"left": place}), button, *marks]
    return marks


def _stepper(result: Result) -> Props:
    count = result.step_count
    position, few = result.step or count, count <= _FEW_STEPS
    return {
        "stepper": {"hidden": not result.method.follows_lambda},
        "step-buttons": {"hidden": count == 1},
        "step-count": {"children": f"Step {position:,} of {count:,}", "hidden": not few},
        "step-jump": {"hidden": few},
        "step-number": {"value": str(position)},
        "step-total": {"children": f"of {count:,}" if result.restart_is_at_hand else ""},
        "step-first": {"disabled": position == 1, "hidden": few},
        "step-last": {"disabled": position == count, "hidden": few},
        "step-previous": {"disabled": position == 1},
        "step-next": {"disabled": position == count},
        "step-caption": {"children": words.narrator_of(result).caption()},
    }


def _counter(result: Result) -> Props:
    if (counts := result.method.change_counts) is None:
        return {"counter": {"hidden": True}}
    count, shares = counts.chosen, counts.unexplained
    noun = "other change" if result.method.effect else "change"
    # Noise leaves the same misfit at every count, and would hide the differences between them.
    floor = min(shares.values(), default=0)
    tallest = max(shares.values(), default=0) - floor or 1.0
    heights = {k: 2 + 22 * math.sqrt((share - floor) / tallest) for k, share in shares.items()}
    bars = [
        action(
            [html.Span(style={"height": f"{heights[k]:.1f}px"}), str(k)],
            {"changes": str(k)},
            "",
            title=f"{counted(k, noun)}: {number(100 * share, 2)}% of the variance unexplained",
            aria_pressed=str(k == count).lower(),
        )
        for k, share in shares.items()
    ]
    caption = None if counts.automatic else action("Let the data decide", {"changes": "", "at": ""})
    return {
        "counter": {"hidden": False},
        "change-count": {"children": counted(count, noun)} | attributes(data_count=count),
        "fewer-changes": {"disabled": count <= counts.least},
        "more-changes": {"disabled": count >= counts.most},
        "count-plot": {"children": bars},
        "count-caption": {"children": caption},
    }


def _segments(result: Result, page: int) -> Props:
    total = len(result.points) + 1
    last = (total - 1) // _PAGE
    page = min(page, last)
    first, stop = page * _PAGE, min((page + 1) * _PAGE, total)
    pager: list[Component] = [
        html.Button("Previous", id="previous-page", disabled=page == 0),
        html.Span(f"Segments {first + 1:,} to {stop:,} of {total:,}"),
        html.Button("Next", id="next-page", disabled=page == last),
    ]
    label = f"Segments of the {result.method.title.lower()}"
    shown = [widgets.table(tables.segment_table(result, first, stop), label)]
    if result.problem.form.has_corners and (len(result.points) or not result.method.follows_lambda):
        has_details = result.settings.details
        text = "Fewer columns" if has_details else "More columns"
        shown.append(action(text, {"details": "" if has_details else "1"}, id="table-details"))
    if average := words.average_line(result):
        shown.append(html.P(average, id="average"))
    if episodes := tables.episode_table(result, tables.MOST_EPISODES):
        shown.append(widgets.table(episodes, "Episodes, which were left out"))
    if ahead := tables.projection_table(result, tables.MOST_AHEAD):
        shown.append(widgets.table(ahead, "The projection"))
    return {
        "segments": {"children": shown},
        "pager": {"children": pager if last else []},
    }


def _per(result: Result) -> Props:
    per, unit = result.settings.per, result.display_pieces.unit
    menu = {"value": None if per == "auto" else per, "placeholder": f"Auto: {unit}"}
    return {controls.control_id("per"): menu} | controls.shown_if(per=result.has_rates)


def _adjust(result: Result) -> Props:
    offer = result.filter.tuning.available_adjustment
    label = f"Hide {taken_out(offer)} from the filter" if offer else ""
    props = controls.values(result.settings, ("adjust",)) | controls.shown_if(
        adjust=offer and result.method.follows_lambda
    )
    props[controls.control_id("adjust")]["options"] = widgets.options([("1", label)])
    return props


def _check(result: Result) -> Props:
    reason = cvxpy_check.why_no_check(result.problem)
    breach = f"{max(result.filter.fit.violation, 1e-16):.0e}"
    return {
        "check": {"hidden": not result.method.follows_lambda},
        "exactness": {"children": f"The filter meets its optimality conditions to {breach} of λ."},
        "check-cvxpy": {"disabled": reason is not None},
        # It differs for each view, so that the verdict on an earlier one is replaced.
        "check-result": {
            "children": reason or html.Span(**attributes(data_of=result.settings.to_link()))
        },
    }


def check_text(check: cvxpy_check.CvxpyCheck) -> str:
    reference = check.reference
    if reference.status != "optimal":
        return f'CVXPY ended with status "{reference.status}", so it is no check at this λ.'
    excess = check.objective_excess
    objective = f"{abs(excess):.0e} {'higher' if excess >= 0 else 'lower'}"
    return (
        f"The trends differ by at most {number(check.difference, 2)}, and CVXPY’s objective is "
        f"{objective} in relative terms. CVXPY took {number(1000 * reference.seconds)} ms, "
        f"Trendtube {number(1000 * check.seconds, 2)} ms."
    )
