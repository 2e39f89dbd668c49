"""Every flag either changes the answer, or is named in a note or an error."""

import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest

import cli
import trendtube as tt
from trendtube.analysis import problem
from trendtube.series.settings import OPTIONS

T = np.arange(72)
RANDOM = np.random.default_rng(0)
FRAME = pd.DataFrame(
    {
        "month": pd.date_range("2010-01-01", periods=72, freq="MS"),
        "a": 50 + abs(T - 30) + 3 * np.sin(T * np.pi / 6) + 25 * (T == 50) + RANDOM.normal(size=72),
        "b": 90 - abs(T - 30) + RANDOM.normal(size=72),
    }
).drop(index=[7, 8, 40])
# Values that would change the answer wherever they are heeded.
TRIALS = {
    "changes": 0,
    "at": "2014-06",
    "period": 5,
    "noise": "ar1",
    "keep_outliers": True,
    "per": "decade",
    "log": True,
    "even": True,
    "adjust": True,
    "intervention": "2013-09",
    "effect": "step",
    "until": "2014-09",
    "synthetic": True,
    "ahead": 3,
    "corners": "anywhere",
    "flat": "last",
    "direction": "rising",
}
WALKED = ("method", "order", "with_", "lam")
CONTEXTS = [
    {name: value for name, value in zip(WALKED, values, strict=True) if value is not None}
    for values in product((None, "plain", "restart", "best"), (0, 1, 2), (None, "b"), (None, 30))
]


@pytest.fixture(scope="module", autouse=True)
def shared_models():
    """Hundreds of these fits give the solver the same few problems, so each is solved once."""
    models, fit_model = {}, problem.fit_model

    def once(*given, **named):
        key = pickle.dumps((given, named))
        if key not in models:
            models[key] = fit_model(*given, **named)
        return models[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(problem, "fit_model", once)
        yield


def answer(keywords):
    """The numbers, and the notes or the error."""
    try:
        result = tt.fit(FRAME, y="a", **keywords)
    except tt.InputError as error:
        return None, str(error)
    numbers = result.points.filter(regex="^(?!dual|adjusted)").to_csv() + result.segments.to_csv()
    numbers += "" if result.projection is None else result.projection.to_csv()
    return numbers, " ".join(result.notes)


def test_no_flag_of_the_fit_escapes_the_walk():
    always_heeded = {"control", "average", "details"}
    assert {o.keyword for o in OPTIONS if not o.for_reading} == {*TRIALS, *WALKED, *always_heeded}


@pytest.mark.parametrize("context", CONTEXTS, ids=str)
def test_a_setting_changes_the_answer_or_is_named(context):
    numbers, _ = answer(context)
    for name, value in TRIALS.items():
        changed, said = answer(context | {name: value})
        if changed is None or f"leave out {name}=" in said:
            assert f"{name}=" in said
            guides = "beyond guiding λ" in said and "lam" not in context
            assert guides or changed in (None, numbers), f"{name} was said to have no effect"
        elif "lam" in context or name not in ("period", "noise", "keep_outliers"):
            assert changed != numbers, name  # The others may lead Auto to the same λ.


@pytest.mark.parametrize("context", CONTEXTS, ids=str)
def test_method_columns_and_lambda_are_heeded_or_named(context):
    result = tt.fit(FRAME, y="a", **context)
    document, said = result.to_dict(), " ".join(result.notes)
    heeded = {
        "method": document["method"] == context.get("method"),
        "with_": "other_columns" in document,
        "lam": document["method"] != "best",
    }
    for name in heeded:
        assert (f"leave out {name}=" in said) == (name in context and not heeded[name]), name


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("read", ["--sheet", "2"]),
        ("read", ["--month-first"]),
        ("fit", ["--per", "year"]),
        ("fit", ["--even"]),
        ("fit", ["--with", "v"]),
        ("fit", ["--noise", "auto", "--order", "2"]),
    ],
)
def test_the_command_names_the_flag_and_still_succeeds(tmp_path, capsys, command, flags):
    (tmp_path / "data.csv").write_text("x,v\n" + "".join(f"{x},{x % 7}\n" for x in range(20)))
    assert cli.main([command, str(tmp_path / "data.csv"), *flags]) == 0
    [note] = [line for line in capsys.readouterr().err.splitlines() if "no effect" in line]
    assert note.endswith(f"(leave out {flags[0]})")
