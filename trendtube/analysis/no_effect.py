"""Notes on settings that were given but cannot affect this fit."""

from trendtube.analysis.methods.threshold import Threshold
from trendtube.analysis.result import Result
from trendtube.errors import Note
from trendtube.reading.no_effect import in_reading
from trendtube.series.settings import RULES
from trendtube.series.settings.no_effect import Rule, notes_from


def _has_no_best(result: Result) -> bool:
    return result.method.name != "best" and "best" not in result.problem.form.methods


def _best_is_unused(result: Result) -> bool:
    """Whether nothing uses the best fit's change points, as the automatic λ does."""
    return result.method.name != "best" and result.settings.lam is not None and not result.reference


def _model_is_unused(result: Result) -> bool:
    """Whether nothing uses the best fit's model, as `adjust`, `lam=cv` and `lam=bic` do."""
    settings = result.settings
    if result.method.follows_lambda and (settings.adjust or settings.rule in RULES):
        return False
    return result.problem.form.has_levels or _has_no_best(result) or _best_is_unused(result)


def _is_threshold(result: Result) -> bool:
    return isinstance(result.method, Threshold)


_OF_SHAPE = ("corners", "flat", "direction")
_OF_MODEL = ("period", "noise", "keep_outliers")
_OF_BEST = ("changes", "at")
_OF_FITTING: tuple[Rule[Result], ...] = (
    Rule(("even",), lambda r: r.problem.series.axis.positions is None, "x is evenly spaced"),
    Rule(("even",), lambda r: r.problem.form.has_levels, "steps do not depend on the spacing"),
    Rule(("together",), lambda r: r.problem.order != 1, "only lines can share change points"),
    Rule(("together",), lambda r: r.problem.series.both, "there is a control"),
    Rule(("together",), lambda r: r.problem.series.counted, "counts cannot share change points"),
    Rule(("together",), lambda r: not r.problem.companions, "it names only y itself"),
    Rule(
        ("method",),
        lambda r: r.method.name != r.settings.method not in r.problem.form.methods,
        "it is not on offer for {form}, so this is the {method}",
    ),
    Rule(
        ("lam",),
        lambda r: not r.method.follows_lambda,
        "the best fit needs none, so it moves only the filter and its tube",
    ),
    Rule(
        ("adjust",),
        lambda r: not r.filter.tuning.adjustment,
        "the best fit finds no season, outlier or episode to take out",
    ),
    Rule(
        ("adjust",),  # A page has it on for the sake of the tube, and needs no note.
        lambda r: "adjust" in r.settings.stated and not r.method.follows_lambda,
        "it changes only the filter and its tube",
        " on the best fit",
    ),
    Rule(
        _OF_MODEL,
        _model_is_unused,
        "it belongs to the best fit of lines, which here gives only the noise level and advice",
        " on the trend",
    ),
    Rule(_OF_BEST, _has_no_best, "it belongs to the best fit, and this is the {method} of {form}"),
    Rule(_OF_BEST, _best_is_unused, "it belongs to the best fit, and this is the {method}"),
    Rule(
        _OF_SHAPE,
        lambda r: not r.problem.form.has_corners or _best_is_unused(r),
        "it belongs to the best fit of lines, and this is the {method} of {form}",
    ),
    Rule(
        _OF_SHAPE,
        lambda r: r.method.follows_lambda and not r.reference,
        "it belongs to the best fit, and this is the {method}",
        " beyond guiding λ",
    ),
    Rule(
        ("noise",),
        lambda r: _is_threshold(r) and r.settings.noise == "ar1",
        "a fit of thresholds takes the noise as independent",
    ),
    Rule(
        ("period",),
        lambda r: _is_threshold(r) and r.settings.period not in ("auto", "none"),
        "a fit of thresholds has no season",
    ),
    Rule(
        ("intervention", "effect", "until", "ahead"),
        _is_threshold,
        "it does not go with a flat side, one direction or corners between samples",
    ),
    Rule(("synthetic",), lambda r: not r.settings.control, "there is no control"),
    Rule(
        ("effect", "until", "synthetic"),
        lambda r: r.settings.intervention is None,
        "there is no intervention",
    ),
    Rule(
        ("ahead", "until"),
        lambda r: not (r.method.outlook or r.method.effect),
        "it needs the best fit of lines, and this is the {method} of {form}",
    ),
    Rule(
        ("intervention", "effect"),
        lambda r: not r.method.effect,
        "it belongs to the best fit of lines, and this is the {method} of {form}",
        " beyond guiding λ",
    ),
    Rule(("changes",), lambda r: r.settings.at, "the change points are given"),
    Rule(("per",), lambda r: r.problem.form.has_levels, "steps have no slope"),
    Rule(("per",), lambda r: not r.has_rates, "x is not counted in a unit of time"),
    Rule(("hp",), lambda r: not r.problem.form.has_corners, "it is not drawn for {form}"),
    Rule(("map",), lambda r: r.problem.form.uses_cvxpy, "it is not drawn for {form}"),
)


def in_fitting(result: Result) -> list[Note]:
    """Includes the notes on reading."""
    problem, settings = result.problem, result.settings
    names = {"form": problem.form.name, "method": result.method.title.lower()}
    return in_reading(problem.series, settings) + notes_from(_OF_FITTING, result, settings, **names)
