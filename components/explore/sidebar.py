"""What the sidebar shows for given settings, whether or not they lead to a result."""

from contextlib import suppress

from components.explore import controls
from components.explore.controls import control_id
from components.explore.questions import question_props
from components.explore.raw_rows import raw_rows_props
from components.explore.reading import file_props, reading_props
from components.widgets import Props
from components.workspace import Choices, Workspace
from trendtube.analysis.comparisons.hp_overlay import offers_hp
from trendtube.analysis.problem import Problem
from trendtube.errors import InputError
from trendtube.examples.catalogue import EXAMPLES
from trendtube.examples.generator import PRESETS, shape_of
from trendtube.reports.words import PAPER
from trendtube.series.settings import Settings, as_text, names_in

_OWN = (*names_in("generator", "file", "data"), "residuals", "hp", "map", "average")
_CONTROLS = tuple(n for n in (*controls.TYPED, *controls.TICKED, *controls.PICKED) if n in _OWN)


def sidebar_props(workspace: Workspace, settings: Settings, problem: Problem | None) -> Props:
    source = settings.source
    props = controls.values(settings, _CONTROLS)
    props |= {
        f"{name}-panel": {"hidden": name != source} for name in ("generate", "example", "upload")
    }
    props |= controls.shown_if(
        map=problem and not problem.form.uses_cvxpy, hp=problem and offers_hp(problem)
    )
    props["generate-options"] = {"hidden": source != "generate"}
    name, choices = None, Choices()
    if source == "generate":
        props |= _generator(settings)
    else:
        with suppress(InputError):  # The message says what is wrong with the file.
            name, choices = workspace.name(settings), workspace.choices(settings)
        props |= reading_props(settings, choices, problem)
    if source == "example" and (example := EXAMPLES.get(settings.example or "")):
        props["example-credit"] = {"children": f"{example.source} {example.licence}."}
    props |= file_props(workspace, settings, problem)
    props |= question_props(settings, choices, problem)
    props |= raw_rows_props(settings, choices, problem)
    props["reading-panel"] = props["file-options"] = {"hidden": name is None}
    props["stored-file"], props["file-name"] = {"hidden": name is None}, {"children": name}
    return props


def _generator(settings: Settings) -> Props:
    story = "Your own corners." if settings.shape else PRESETS[settings.signal].story
    if settings.order == 0:
        story = "With steps, the signal is the slope of this shape: each corner becomes a step."
    cited = not settings.shape and "paper" in PRESETS[settings.signal].title.lower()
    return {
        "signal-story": {"children": f"{story} From {PAPER}." if cited else story},
        "new-corners": {"hidden": settings.signal != "random"},
        control_id("corners"): {"value": as_text(shape_of(settings))},
    }
