"""Counts and rates, against statsmodels' GLM."""

import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import cli
import trendtube as tt

T = np.arange(80)
PLAIN = {"noise": "white", "keep_outliers": True}
PEOPLE = 2e5 * np.exp(0.004 * T)


def overdispersed(means, seed=0, dispersion=3.0):
    random = np.random.default_rng(seed)
    return random.poisson(random.gamma(means / (dispersion - 1), dispersion - 1))


def glm(counts, *columns, **more):
    design = np.column_stack((np.ones(len(T)), *columns))
    more = {"family": sm.families.Poisson()} | more
    return sm.GLM(counts, design, **more).fit(scale="X2", use_t=True, tol=1e-12)


@pytest.mark.parametrize("level", [1.0, 300.0])
def test_slopes_and_their_intervals_are_quasi_poisson(level):
    counts = overdispersed(level * PEOPLE / PEOPLE[0] * np.exp(0.02 * np.abs(T - 30)))
    result = tt.fit(counts, x=T, exposure=PEOPLE, at=30, **PLAIN)
    known = glm(counts, np.minimum(T, 30), np.maximum(T - 30, 0), exposure=PEOPLE)
    np.testing.assert_allclose(result.segments["slope"], known.params[1:], rtol=1e-5)
    ends = result.segments[["slope_low", "slope_high"]]
    np.testing.assert_allclose(ends, known.conf_int()[1:], rtol=1e-3)
    assert result.to_dict()["noise"]["dispersion"] == pytest.approx(known.scale, rel=1e-3)
    average = known.t_test([0, 30 / 79, 49 / 79])
    ends = [result.average["slope_low"], result.average["slope_high"]]
    np.testing.assert_allclose(ends, average.conf_int()[0], rtol=1e-3)


def test_an_intervention_beside_a_season_is_quasi_poisson():
    waves = np.sin(T * np.pi / 6), np.cos(T * np.pi / 6)
    counts = overdispersed(60 * np.exp(0.4 * waves[0] - 0.3 * (T >= 50)))
    result = tt.fit(counts, x=T, counts=True, intervention=50, changes=0, period=12, **PLAIN)
    known = glm(counts, T >= 50, np.maximum(T - 50, 0), T, *waves)
    effect = result.intervention
    for k, name in ((1, "step"), (2, "slope_change")):
        found = [effect[name], effect[f"{name}_low"], effect[f"{name}_high"]]
        np.testing.assert_allclose(found, [known.params[k], *known.conf_int()[k]], rtol=2e-3)
    of_both = known.f_test(np.eye(6)[1:3]).pvalue
    assert result.changes["p_value"][0] == pytest.approx(of_both, rel=0.02)
    columns = known.model.exog[:, [0, 3, 4, 5]]
    without = sm.GLM(counts[:50], columns[:50], sm.families.Poisson()).fit().predict(columns[50:])
    assert effect["total"] == pytest.approx((counts[50:] - without).sum(), rel=0.02)
    assert effect["total_low"] < effect["total"] < effect["total_high"] < 0


def test_counts_against_a_control_are_quasi_binomial():
    own, other = overdispersed(2 * np.exp(0.02 * T)), overdispersed(np.full(80, 6.0), 1) + 1
    result = tt.fit(own, x=T, control=other, counts=True, changes=0, **PLAIN)
    known = glm(own / (own + other), T, family=sm.families.Binomial(), var_weights=own + other)
    assert (own == 0).any()
    found = result.segments.loc[0, ["slope", "slope_low", "slope_high"]].tolist()
    np.testing.assert_allclose(found, [known.params[1], *known.conf_int()[1]], rtol=1e-3)


@pytest.mark.parametrize("how", [{"lam": 300}, {"order": 0, "changes": 1}])
def test_the_other_methods_refit_by_likelihood_too(how):
    counts = overdispersed(np.exp(0.05 * np.abs(T - 40)))
    result = tt.fit(counts, counts=True, **how)
    assert len(result.changes)
    assert result.points["trend"].sum() == pytest.approx(counts.sum(), rel=1e-6)


def test_the_search_finds_a_corner_among_zeros_and_an_outbreak_is_left_out():
    t = np.arange(400)
    counts = np.random.default_rng(0).poisson(0.4 * np.exp(0.012 * np.abs(t - 180)))
    counts[60:65] += 40
    result = tt.fit(counts, x=t, counts=True)
    [change] = result.changes.to_dict("records")
    assert change["x_low"] <= 180 <= change["x_high"]
    assert change["p_value"] < 0.001
    assert result.episodes[["start", "end"]].to_numpy().tolist() == [[60, 64]]


@pytest.mark.parametrize("level", [8, 500])
@pytest.mark.parametrize("given", [{}, {"intervention": 40}])
def test_a_stretch_of_zeros_is_a_step_down_to_about_one_event(level, given):
    counts = np.random.default_rng(0).poisson(level * (T < 40))
    result = tt.fit(counts, x=T, counts=True, **given)
    assert result.changes["x"].tolist() == [40]
    assert result.changes["p_value"][0] < 0.05
    assert result.segments["slope"].abs().max() < 0.02
    assert 0.5 < result.points["trend"][40:].sum() < 2
    if given:
        effect = result.intervention
        assert 3 * effect["total"] < effect["total_low"] < -40 * level < effect["total_high"]


@pytest.mark.parametrize("counts", [0 * T, T == 3, T == 79, [0, 0, 1]])
def test_next_to_no_events_make_no_change(counts):
    result = tt.fit(np.asarray(counts, int), counts=True)
    assert not (result.changes["p_value"] < 0.05).any()
    assert np.isfinite(result.points.to_numpy(float)).all()


def test_a_decay_to_nothing_is_one_line_and_hides_little_where_the_events_are():
    result = tt.fit(np.random.default_rng(0).poisson(1000 * 0.7**T), counts=True)
    assert result.changes.empty
    assert result.segments["percent_change"][0] == pytest.approx(-30, abs=2)
    assert result.to_dict()["hidden_change"]["jump"] < 1


@pytest.mark.parametrize("level", [21, 70, 2100])
def test_a_day_that_is_always_closed_does_not_drag_the_trend_down(level):
    days = pd.date_range("2024-01-01", periods=280)
    counts = np.random.default_rng(0).poisson(level * (days.day_of_week < 6))
    result = tt.fit(pd.Series(counts, days), counts=True, adjust=True)
    assert result.changes.empty
    np.testing.assert_allclose(result.points["trend"], level * 6 / 7, rtol=0.06)
    assert 0.8 < result.to_dict()["noise"]["dispersion"] < 1.25


def test_rows_of_one_x_add_up_and_rates_are_per_a_round_number():
    frame = pd.DataFrame({"people": 5e4, "year": np.repeat(np.arange(2000, 2010), 2), "cases": 3})
    points = (result := tt.fit(frame, exposure="people")).points
    assert points.loc[0, ["data", "count", "exposure"]].tolist() == [6, 6, 1e5]
    assert "cases per 100,000 people" in result.notes[0]
    assert "added up, and so are their exposures" in result.notes[1]
    assert tt.read(frame, y="cases", counts=True).tolist() == [6] * 10


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("2003,-2,10", 'Column "cases", row 4: "-2" is negative'),
        ("2003,2,0", 'Column "people", row 4: "0" is not a positive exposure'),
    ],
)
def test_an_impossible_row_is_named(tmp_path, row, said):
    (path := tmp_path / "data.csv").write_text(f"year,cases,people\n2001,0,9\n2002,4,9\n{row}\n")
    with pytest.raises(tt.InputError, match=said):
        tt.fit(path, exposure="people")


def test_counts_are_offered_and_never_assumed():
    random = np.random.default_rng(0)
    result = tt.fit(random.poisson(3, 80))
    assert result.notes[-1].endswith("(counts=True)")
    assert not result.to_dict()["log"]
    for others in (random.normal(3, 1.7, 80), np.rint(random.normal(9000, 5, 80))):
        assert "counts=True" not in " ".join(tt.fit(others).notes)


def test_the_command_gives_what_python_gives(tmp_path, capsys):
    frame = pd.DataFrame({"week": T, "n": overdispersed(20.0 - 9 * (T >= 44)), "of": PEOPLE})
    frame.to_csv(path := tmp_path / "data.csv", index=False)
    flags = "--exposure of --intervention 44 --effect step --average 10,60 --format csv"
    assert cli.main(["fit", str(path), *flags.split()]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    result = tt.fit(frame, exposure="of", intervention=44, effect="step", average=(10, 60))
    assert printed["jump"][1] == pytest.approx(result.intervention["step"])
    assert result.finding.startswith("From week 44 to 79, n ran ")
    assert " fewer in all (" in result.finding
