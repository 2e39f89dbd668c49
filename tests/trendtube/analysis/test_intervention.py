"""A known date, a control and the average change, against statsmodels' OLS and GLS."""

import re
import shlex

import numpy as np
import orjson
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import linalg, signal

import cli
import trendtube as tt
from components.config import Config
from components.workspace import Workspace
from solver.bestfit.inference import effect
from solver.bestfit.noise import families
from trendtube.analysis.result import Result
from trendtube.examples.catalogue import EXAMPLES
from trendtube.reports import export
from trendtube.reports.report import report
from trendtube.series.settings import Settings

RANDOM = np.random.default_rng(0)
T = np.arange(90)
X = np.cumsum(RANDOM.uniform(0.5, 1.5, 90))
NOISE = RANDOM.normal(size=(2, 90))
PLAIN = {"noise": "white", "keep_outliers": True}
KINDS = {"both": [0, 1], "step": [0], "slope": [1]}


def design(x, start, kind="both", *more):
    own = np.array([x >= start, np.maximum(x - start, 0)])[KINDS[kind]]
    return np.column_stack((*own, np.ones(len(x)), x, *more))


def triple(fields, name):
    return [fields[name], fields[f"{name}_low"], fields[f"{name}_high"]]


def contrast(known, amounts):
    test = known.t_test(amounts)
    return [test.effect[0], *test.conf_int()[0]]


@pytest.mark.parametrize("kind", KINDS)
def test_under_independent_noise_everything_is_weighted_least_squares(kind):
    errors = 1 + X / 50
    y = 0.2 * X - 4 * (T >= 55) + 0.3 * np.maximum(X - X[20], 0) + errors * NOISE[0]
    result = tt.fit(y, x=X, se=errors, intervention=X[55], effect=kind, at=X[20], **PLAIN)
    columns = design(X, X[55], kind, np.maximum(X - X[20], 0))
    known, own = sm.WLS(y, columns, errors**-2).fit(), np.eye(columns.shape[1])[: len(KINDS[kind])]
    found, points = result.intervention, result.points

    for amounts, name in zip(own, np.array(["step", "slope_change"])[KINDS[kind]], strict=True):
        np.testing.assert_allclose(triple(found, name), contrast(known, amounts), rtol=1e-4)
    assert result.changes["p_value"].iloc[-1] == pytest.approx(known.f_test(own).pvalue, rel=1e-2)
    ends = points[["trend_low", "trend_high"]]
    np.testing.assert_allclose(ends, known.get_prediction(columns).conf_int(), atol=0.01)
    last = contrast(known, (columns[-1] - columns[-2]) / (X[-1] - X[-2]))
    np.testing.assert_allclose(triple(result.segments.iloc[-1], "slope"), last, rtol=1e-3)
    whole = contrast(known, (columns[-1] - columns[0]) / (X[-1] - X[0]))
    np.testing.assert_allclose(triple(result.average, "slope"), whole, rtol=1e-3)


def test_under_one_known_noise_the_effect_is_generalised_least_squares(monkeypatch):
    white, slow = families.Arma("none"), families.Arma("short", (0.7,))
    family = families._family([(1e-300, [white]), (1.0, [slow])])
    monkeypatch.setattr(effect, "all_families", lambda *_: (family,))
    y = signal.lfilter([1], [1, -0.7], NOISE[0]) + 3 * (T >= 50)
    found = tt.fit(y, x=T, intervention=50, changes=0, noise="ar1", keep_outliers=True).intervention
    known = sm.GLS(y, design(T, 50), linalg.toeplitz(0.7**T)).fit()
    np.testing.assert_allclose(triple(found, "step"), contrast(known, [1, 0, 0, 0]), rtol=1e-4)
    turn = contrast(known, [0, 1, 0, 0])
    np.testing.assert_allclose(triple(found, "slope_change"), turn, rtol=1e-4)


@pytest.mark.parametrize("n", [600, 20_000])
def test_at_the_defaults_it_comes_near_the_gls_that_knows_the_noise(n):
    t, shocks = np.arange(n), np.random.default_rng(n).normal(size=n)
    y = signal.lfilter([1], [1, -0.6], shocks) - 2 * (t >= 0.6 * n)
    found = tt.fit(y, x=t, intervention=0.6 * n, effect="step").intervention
    known = sm.GLSAR(y, design(t, 0.6 * n, "step"), np.array([0.6])).fit()
    assert found["step"] == pytest.approx(known.params[0], abs=known.bse[0] / 2)
    assert 0.8 < (found["step_high"] - found["step"]) / (1.96 * known.bse[0]) < 1.5


def test_other_changes_are_searched_for_and_counted_apart():
    y = 0.5 * np.abs(T - 25) - 6 * (T >= 60) + NOISE[0]
    result = tt.fit(y, x=T, intervention=60)
    assert result.changes["x"].tolist() == [pytest.approx(25, abs=2), 60]
    assert result.intervention["step_low"] < -6 < result.intervention["step_high"] < -3
    assert "The trend also changed at 2" in result.finding
    for count in (0, 3, 12):
        points = tt.fit(y, x=T, intervention=60, changes=count).changes["x"]
        assert (len(points), points.is_unique) == (count + 1, True)
    [warning] = tt.fit(y, x=T, intervention=60, changes=0).warnings
    assert warning.endswith("(leave out changes=)")


def test_a_date_pays_for_no_search_and_proves_no_cause():
    y = NOISE[1] + 1.3 * (T >= 45)
    given = tt.fit(y, x=T, intervention=45, effect="step", noise="white")
    assert given.changes["p_value"][0] < tt.fit(y, x=T, noise="white").p_value / 5
    assert sum("does not prove" in text for text in [given.finding, *given.notes]) == 1
    assert "That may be chance" in tt.fit(NOISE[1], x=T, intervention=20).finding


@pytest.mark.parametrize(
    ("typed", "first"), [("2003", "2003-01"), ("2003-04", "2003-04"), ("2003-04-10", "2003-05")]
)
def test_the_intervention_is_the_first_sample_from_the_date_on(typed, first):
    series = pd.Series(NOISE[0], pd.date_range("2000", periods=90, freq="MS"))
    assert tt.fit(series, intervention=typed).intervention["x"] == pd.Timestamp(first)


def test_too_few_samples_on_a_side_and_a_wild_extrapolation_are_said():
    assert "Only 4 points lie before" in tt.fit(NOISE[0], x=T, intervention=4).warnings[0]
    for typed, said in ((2, "2 points before"), (88, "2 points from"), (200, "0 points from")):
        with pytest.raises(tt.InputError, match=f"{said} .* from 3 to 87"):
            tt.fit(NOISE[0], x=T, intervention=typed)
    with pytest.raises(tt.InputError, match="too close to the intervention"):
        tt.fit(NOISE[0], x=T, intervention=40, at=41)
    peak = np.exp(-0.1 * np.abs(T - 45) + 0.01 * NOISE[0])
    assert "far outside the data" in tt.fit(peak, x=T, log=True, intervention=45).warnings[0]


def test_the_average_is_the_rise_over_the_range_for_every_method():
    y = 100 * np.exp(0.03 * np.minimum(T, 30) - 0.01 * np.maximum(T - 30, 0))
    for how in ({}, {"lam": 1e-4}):
        average = tt.fit(y, x=T, log=True, average=(10, None), **how).average
        assert (average["from"], average["to"]) == (10, 89)
        assert average["percent_change"] == pytest.approx(100 * np.expm1(0.01 / 79), rel=1e-3)
    within = tt.fit(np.abs(T - 30) + NOISE[0], x=T, average="40,70")
    assert triple(within.average, "slope") == pytest.approx(
        triple(within.segments.iloc[1], "slope")
    )
    assert "On average from 40 to 70: +10 for each 10 of x" in repr(within)
    for bad in ("70,40", "40", "a,b"):
        with pytest.raises(tt.InputError, match=r"see average="):
            tt.fit(y, x=T, average=bad)


PANEL = pd.concat(
    pd.DataFrame({"place": place, "year": 1930 + T, "rate": rate, "error": error})
    for place, rate, error in (
        ("A", 50 * np.exp(0.01 * T + 0.02 * NOISE[0]), 1 + T / 90),
        ("B", 30 * np.exp(0.01 * T + 0.02 * NOISE[1]), 0.5),
        ("C", 10.0 + T, 1.0),
    )
)


@pytest.mark.parametrize("log", [False, True])
def test_a_control_gives_the_difference_or_ratio_with_errors_combined(log):
    a, b = (PANEL[PANEL["place"] == place] for place in "AB")
    how = {"se": "error", "log": log, "changes": 0, **PLAIN}
    result = tt.fit(PANEL, where={"place": "A"}, control={"place": "B"}, **how)
    y = np.log(a["rate"] / b["rate"]) if log else a["rate"] - b["rate"]
    variances = sum((one["error"] / one["rate"] ** log) ** 2 for one in (a, b))
    known = sm.WLS(y.to_numpy(), sm.add_constant(T), 1 / variances).fit()
    found = triple(result.segments.iloc[0], "slope")
    np.testing.assert_allclose(found, contrast(known, [0, 1]), rtol=1e-6)
    assert ("The two move in parallel" if log else "do not move in parallel") in result.finding
    assert result.points["control_value"].tolist() == b["rate"].tolist()
    assert {"A", "B"} <= {trace.name for trace in result.figure().data}


def test_a_control_may_be_a_column_a_series_or_all_other_groups():
    wide = PANEL.pivot(index="year", columns="place", values="rate")
    expected = wide["A"] - (wide["B"] + wide["C"]) / 2
    others = tt.fit(PANEL, y="rate", where={"place": "A"}, control="place=*")
    np.testing.assert_allclose(others.points["data"], expected)
    column = tt.fit(wide.loc[1940:], y="A", control="B").points["data"]
    assert column.tolist() == tt.fit(wide["A"], control=wide["B"][:9:-1]).points["data"].tolist()
    for control, said in (("rate", "y itself"), ("place=A", "series itself"), ("place=Z", '"Z"')):
        with pytest.raises(tt.InputError, match=f"{re.escape(said)}.*see control="):
            tt.fit(PANEL, y="rate", where={"place": "A"}, control=control)


@pytest.mark.parametrize(
    "more", [{}, {"control": "city=Control city", "exposure": "", "counts": "1"}]
)
def test_the_example_finds_its_true_effect_and_its_exports_reproduce_it(tmp_path, capsys, more):
    query = {"source": "example", "example": "limit"} | EXAMPLES["limit"].opens_with | more
    settings = Settings.from_query({name: [value] for name, value in query.items()})
    result = Result(Workspace(Config.from_environment()).problem(settings), settings)
    found = export.summary(result)["intervention"]
    assert found["step_low"] < np.log(0.8) < found["step_high"] < 0
    assert "fewer in all" in report(result, "x.csv")

    (path := tmp_path / "points.csv").write_text("".join(export.points_csv(result)))
    flags = shlex.split(export.command_line(result, "x.csv"))[3:]
    assert cli.main(["fit", str(path), *flags, "--format", "json"]) == 0
    assert orjson.loads(capsys.readouterr().out)["intervention"] == pytest.approx(found)


def test_an_effect_that_comes_a_few_samples_early_is_pointed_out():
    t = np.arange(60)
    y = np.random.default_rng(1).normal(0, 1, 60) - 20 * (t >= 30)
    assert not tt.fit(y, x=t, intervention=30).warnings
    [warning] = tt.fit(y, x=t, intervention=34, keep_outliers=True).warnings
    assert "just before the intervention" in warning
    assert "intervention=30" in warning.replace('"', "")


def test_the_few_points_after_a_date_are_not_all_left_out():
    y = np.random.default_rng(0).normal(0, 1, 200)
    y[-4:] += [40, 300, 80, 30]
    result = tt.fit(y, x=np.arange(200), intervention=197, changes=0)
    assert not result.points[["outlier", "episode"]][197:].any(axis=None)
    assert result.intervention["total"] == pytest.approx(410, abs=6)
