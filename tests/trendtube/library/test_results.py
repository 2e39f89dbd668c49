import pickle

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import trendtube as tt

YEARS = np.arange(1990, 2021)
KINK = pd.Series(10.0 + abs(YEARS - 2005), pd.to_datetime(YEARS.astype(str)), name="v")
PANEL = pd.concat(
    pd.DataFrame({"land": land, "code": code, "year": YEARS[:n], "v": abs(YEARS[:n] - corner)})
    for land, code, corner, n in (("Chad", 7, 2000, 31), ("Fiji", 8, 0, 2), ("Peru", 9, 2010, 31))
)


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_the_public_names_stay():
    assert public(tt) == set(tt.__all__) == {"read", "fit", "fit_each", "explore", "InputError"}
    words, tables = (
        {"finding", "warnings", "notes", "methods"},
        {"changes", "segments", "points", "guide"},
    )
    evidence = {"p_value", "episodes"}
    sizes = {"average", "intervention", "projection"}
    assert public(tt.fit(KINK)) == words | tables | evidence | sizes | {"figure", "to_dict"}
    assert public(tt.fit_each(PANEL, "land")) == {
        "summary",
        "failures",
        "keys",
        "values",
        "items",
        "get",
    }


@pytest.mark.parametrize("options", [{"log": True}, {"lam": 1}, {"order": 0}, {"changes": 0}])
def test_the_tables_are_the_json_with_real_dates(options):
    result = tt.fit(KINK, **options)
    document = result.to_dict()
    for frame, field in ((result.changes, "change_points"), (result.segments, "segments")):
        dated = frame.columns.intersection(["x", "x_low", "x_high", "start", "end"])
        assert {frame[name].dtype.kind for name in dated} == {"M"}
        frame[dated] = frame[dated].apply(lambda column: column.dt.strftime("%Y-%m-%d"))
        assert frame.astype(object).where(frame.notna(), None).to_dict("records") == document[field]


def test_a_result_is_not_changed_through_its_tables_or_its_input():
    series = KINK.copy()
    result = tt.fit(series)
    points, series.iloc[0] = result.points, 0
    points.iloc[0, 1:3] = -1
    assert result.points[["data", "trend"]].iloc[0].tolist() == pytest.approx([25, 25])


@pytest.mark.parametrize("options", [{}, {"lam": 1}, {"order": 0}, {"order": 2, "log": True}])
def test_the_figure_is_plotlys_own_and_holds_the_data(options):
    figure = tt.fit(KINK, **options).figure()
    [data] = figure.select_traces({"name": "Data"})
    assert isinstance(figure, go.Figure)
    assert (data.x[0], data.y.tolist()) == ("1990-01-01", KINK.tolist())


def test_it_prints_the_finding_and_a_table_of_bounded_length():
    assert str(tt.fit(KINK)).startswith("v\nRising since 2005, by 1 a year, from 10 to 25.")
    text = str(tt.fit(np.arange(400) // 4 % 2, order=0, lam=0.01, method="plain"))
    assert "more segments not shown" in text
    assert text.count("\n") < 45


def test_a_result_can_be_sent_to_another_process():
    result = tt.fit(KINK)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_a_name_stays_text():
    name = "<img src=x onerror=alert(1)>\x1b[2J"
    one, many = tt.fit(KINK.rename(name)), tt.fit_each(PANEL.replace("Peru", name), "land")
    for shown in (one, many):
        assert "&lt;img src=x" in shown._repr_html_()
        assert "<img src=x" not in shown._repr_html_()
        assert "\x1b" not in repr(shown)


def test_each_group_gets_the_commands_answer_or_its_error(command):
    many = tt.fit_each(PANEL, by="land", y="v")
    documents, _ = command(PANEL.to_csv(index=False), "--by", "land", "--y", "v")
    assert [{"group": {"land": k}} | one.to_dict() for k, one in many.items()] == documents
    assert many.summary[["land", "last_change"]].to_numpy().tolist() == [
        ["Chad", 2000],
        ["Peru", 2010],
    ]
    assert list(many.failures) == ["Fiji"]
    assert "Fiji was not fitted" in str(many)
    with pytest.raises(KeyError, match="needs at least 3"):
        many["Fiji"]


def test_groups_keep_the_values_that_the_frame_has():
    assert list(tt.fit_each(PANEL, "code", y="v")) == [7, 9]
    assert list(tt.fit_each(PANEL, ["land", "code"])) == [("Chad", 7), ("Peru", 9)]
    assert list(tt.fit_each(PANEL.astype({"land": "category"}), "land")) == ["Chad", "Peru"]
    assert list(tt.fit_each(PANEL.set_index(["land", "year"])["v"], "land")) == ["Chad", "Peru"]


def test_it_is_an_error_if_no_group_can_be_fitted():
    with pytest.raises(tt.InputError, match=r"No group could be fitted\. For 'Chad': The chosen"):
        tt.fit_each(PANEL, "land", y="v", to=1991)


def test_the_group_that_is_the_control_is_not_fitted_against_itself():
    noise = np.random.default_rng(0).normal(size=60)
    frame = pd.DataFrame({"city": [*"abc"] * 20, "year": np.arange(60) // 3 + 2000, "v": noise})
    results = tt.fit_each(frame, by="city", control="city=b")
    assert list(results) == ["a", "c"]
    assert not results.failures
