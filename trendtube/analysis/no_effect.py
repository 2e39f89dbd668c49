"""Settings that were given and can have no effect. Each gets a note, so none passes in silence."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from trendtube.errors import Note, Remedy
from trendtube.series.series import Series
from trendtube.series.settings.table import LABELS, RULES, Settings

if TYPE_CHECKING:  # Reading alone must not wait for the solver to load.
    from trendtube.analysis.result import Result
    from trendtube.reading.tables.table import Table
    from trendtube.series.settings.overrides import Selection

_Subject = TypeVar("_Subject")


@dataclass(frozen=True)
class _Rule(Generic[_Subject]):
    settings: tuple[str, ...]
    holds: Callable[[_Subject], object]
    reason: str
    scope: str = ""  # What is not affected, if something else is.


def _has_no_best(result: "Result") -> bool:
    return result.method.name != "best" and "best" not in result.problem.form.methods


def _best_is_unused(result: "Result") -> bool:
    """With no λ given, the best fit still sets it."""
    return result.method.name != "best" and result.settings.lam is not None and not result.reference


def _model_is_unused(result: "Result") -> bool:
    """Adjusting takes its season and outliers, and the rules for λ take its noise."""
    settings = result.settings
    if result.method.follows_lambda and (settings.adjust or settings.rule in RULES):
        return False
    return result.problem.form.has_levels or _has_no_best(result) or _best_is_unused(result)


_OF_MODEL = ("period", "noise", "keep_outliers")
_OF_BEST = ("changes", "at")
_OF_OPENING: tuple[_Rule["Table"], ...] = (
    _Rule(("table", "encoding"), lambda t: not t.in_file, "the data is not in a file"),
    _Rule(("table",), lambda t: not t.siblings, "there is only one table"),
    _Rule(("encoding",), lambda t: not t.grid.is_text, "a workbook states its own"),
    _Rule(("encoding",), lambda t: t.grid.is_ascii, "the file is plain ASCII"),
)
_OF_READING: tuple[_Rule[Series], ...] = (
    _Rule(("sheet",), lambda s: not s.in_workbook, "the data is not in a workbook"),
    _Rule(("se",), lambda s: s.counted, "counts tell their own precision"),
    _Rule(("order_of_dates",), lambda s: not s.axis.is_dates or s.axis.clock, "x holds no dates"),
)
# For each setting, the first rule that holds gives the reason.
_OF_FITTING: tuple[_Rule["Result"], ...] = (
    _Rule(("even",), lambda r: r.problem.series.axis.positions is None, "x is evenly spaced"),
    _Rule(("even",), lambda r: r.problem.form.has_levels, "steps do not depend on the spacing"),
    _Rule(("together",), lambda r: r.problem.order != 1, "only lines can share change points"),
    _Rule(("together",), lambda r: r.problem.series.both, "there is a control"),
    _Rule(("together",), lambda r: r.problem.series.counted, "counts cannot share change points"),
    _Rule(("together",), lambda r: not r.problem.companions, "it names only y itself"),
    _Rule(
        ("method",),
        lambda r: r.method.name != r.settings.method not in r.problem.form.methods,
        "it is not on offer for {form}, so this is the {method}",
    ),
    _Rule(
        ("lam",),
        lambda r: not r.method.follows_lambda,
        "the best fit needs none, so it moves only the filter and its tube",
    ),
    _Rule(
        ("adjust",),
        lambda r: not r.filter.tuning.adjustment,
        "the best fit finds no season, outlier or episode to take out",
    ),
    _Rule(
        ("adjust",),  # A page has it on for the sake of the tube, and needs no note.
        lambda r: "adjust" in r.settings.stated and not r.method.follows_lambda,
        "it changes only the filter and its tube",
        " on the best fit",
    ),
    _Rule(
        _OF_MODEL,
        _model_is_unused,
        "it belongs to the best fit of lines, which here gives only the noise level and advice",
        " on the trend",
    ),
    _Rule(_OF_BEST, _has_no_best, "it belongs to the best fit, and this is the {method} of {form}"),
    _Rule(_OF_BEST, _best_is_unused, "it belongs to the best fit, and this is the {method}"),
    _Rule(("effect",), lambda r: r.settings.intervention is None, "there is no intervention"),
    _Rule(
        ("intervention", "effect"),
        lambda r: not r.method.effect,
        "it belongs to the best fit of lines, and this is the {method} of {form}",
        " beyond guiding λ",
    ),
    _Rule(("changes",), lambda r: r.settings.at, "the change points are given"),
    _Rule(("per",), lambda r: r.problem.form.has_levels, "steps have no slope"),
    _Rule(("per",), lambda r: not r.has_rates, "x is not counted in a unit of time"),
    _Rule(("hp",), lambda r: not r.problem.form.has_corners, "it is not drawn for {form}"),
    _Rule(("map",), lambda r: r.problem.form.uses_cvxpy, "it is not drawn for {form}"),
)


def in_opening(table: "Table", selection: "Selection") -> list[Note]:
    """These need the table, so the reader puts them among the series' own notes."""
    given = Settings(source="upload", table=selection.table, encoding=selection.encoding)
    return _notes(_OF_OPENING, table, given)


def in_reading(series: Series, settings: Settings) -> list[Note]:
    return _notes(_OF_READING, series, settings)


def in_fitting(result: "Result") -> list[Note]:
    """Those of reading too."""
    problem, settings = result.problem, result.settings
    names = {"form": problem.form.name, "method": result.method.title.lower()}
    return in_reading(problem.series, settings) + _notes(_OF_FITTING, result, settings, **names)


def _notes(
    rules: Iterable[_Rule[_Subject]], subject: _Subject, settings: Settings, **names: str
) -> list[Note]:
    given, notes = settings.given, {}
    for rule in rules:
        for name in rule.settings:
            if name in given and name not in notes and rule.holds(subject):
                reason = rule.reason.format(**names)
                text = f"The setting “{LABELS[name]}” has no effect{rule.scope}: {reason}."
                value = getattr(settings, name)
                undo = Remedy("Clear it", name, "", value if isinstance(value, str) else "")
                notes[name] = Note(text, remedies=(undo,))
    return list(notes.values())
