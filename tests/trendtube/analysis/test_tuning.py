"""What the filter is given, the noise that it is judged by, and the rules for λ."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import trendtube as tt
from solver import lambda_max, signals, trend_filter
from trendtube.analysis.comparisons.cvxpy_check import check_with_cvxpy
from trendtube.analysis.result import Result
from trendtube.analysis.tuning.lambda_map import knot_map
from trendtube.reports.figures.trend import Look, draw
from trendtube.series.settings import Settings

T = np.arange(480)
MONTHS = pd.date_range("1980-01-01", periods=480, freq="MS")
CLEAN = pd.Series(100 + abs(T - 300) / 10 + np.random.default_rng(0).normal(0, 1, 480), MONTHS)
EPISODE = (T >= 150) & (T < 156)
SALES = (CLEAN + 9 * np.sin(np.pi * T / 6) + 40 * (T == 70) - 25 * EPISODE).rename("sales")


def noisy_line(seed, correlation, n=600):
    return signals.generate(signals.LINE, n, 1.0, seed, correlation=correlation).y


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_filter_and_its_tube_are_those_of_the_adjusted_data(order, log):
    scale, lam = (np.log, 0.2) if log else (np.asarray, 20)
    points = tt.fit(SALES, adjust=True, method="plain", lam=lam, order=order, log=log).points
    assert points["data"].tolist() == SALES.tolist()
    assert abs(points["adjusted"] - CLEAN.to_numpy()).max() < 4
    fit = trend_filter(scale(points["adjusted"]), lam, order=order)
    np.testing.assert_allclose(scale(points["trend"]), fit.trend)
    np.testing.assert_allclose(points["dual"], fit.dual, atol=1e-6)
    np.testing.assert_allclose(points["residual"], scale(points["adjusted"]) - fit.trend, atol=1e-9)


def test_the_restart_sees_past_the_season_only_when_asked():
    raw, adjusted = tt.fit(SALES, lam=40), tt.fit(SALES, lam=40, adjust=True)
    assert len(raw.changes) > 3 * len(adjusted.changes)
    assert raw.warnings[0].endswith("alone would make change points. (adjust=True)")
    assert raw.to_dict()["taken_out"] is None
    assert adjusted.to_dict()["taken_out"] == {
        "season": True,
        "outliers": ["1985-11-01"],
        "episodes": [{"start": "1992-07-01", "end": "1992-12-01"}],
    }
    assert "less the season, 1 outlier and 1 episode" in repr(adjusted)
    for rule in ("bic", None):
        [index] = tt.fit(SALES, lam=rule, method="restart", adjust=True).changes["index"]
        assert abs(index - 300) < 8


def test_the_best_fit_is_left_as_it_is():
    plain, adjusted = tt.fit(SALES), tt.fit(SALES, adjust=True)
    assert adjusted.segments.equals(plain.segments)
    assert adjusted.points["residual"].equals(plain.points["residual"])


def test_nothing_to_take_out_is_said():
    assert "no season, outlier or episode" in tt.fit(CLEAN, lam=40, adjust=True).notes[-1]


def test_the_map_the_check_and_the_figure_follow(uploaded):
    result = uploaded(SALES.to_csv(), adjust=True, method="restart", lam=40.0, map=True)
    y, knots = result.filter.effective_problem.data.y, knot_map(result.filter.effective_problem)
    assert set(knots.knots[knots.lams == knots.lams[-1]]) == set(
        trend_filter(y, knots.lams[-1]).knots
    )
    assert np.abs(check_with_cvxpy(result).reference.trend - result.filter.trend).max() < 1e-3
    drawing = draw(result, Look())
    assert {"Data", "Adjusted", "Outlier", "Episode"} <= {key.label for key in drawing.keys}
    raw = draw(Result(result.problem, replace(result.settings, adjust=False)), Look())
    maps = [[t["x"] for t in d.figure["data"] if t["yaxis"] == d.map_axis] for d in (drawing, raw)]
    assert maps[0] != maps[1]


def test_each_column_loses_its_own_season():
    frame = pd.DataFrame({"a": CLEAN, "b": SALES})[:120]
    points = tt.fit(frame, y="a", with_="b", lam=30, adjust=True).points
    np.testing.assert_allclose(points["adjusted"], CLEAN[:120])
    assert abs(points["trend_2"] - points["trend"]).max() < 2


def test_errors_on_a_log_scale_keep_their_weights(uploaded):
    text = pd.DataFrame({"sales": SALES, "error": 1 + T / 480}).to_csv()
    result = uploaded(text, y="sales", se="error", log=True, adjust=True)
    assert result.filter.effective_problem is not result.problem
    np.testing.assert_array_equal(
        result.filter.effective_problem.data.weights, result.problem.data.weights
    )


@pytest.mark.parametrize("correlation", [0, 0.8])
def test_noise_alone_seldom_passes_the_noise_level_and_is_named_below_it(uploaded, correlation):
    shares = []
    for seed in range(12):
        y = noisy_line(seed, correlation)
        result = uploaded("y\n" + "\n".join(map(str, y)), method="restart", lam=lambda_max(y) / 2)
        shares.append(lambda_max(y) / result.filter.tuning.noise_level)
        if shares[-1] < 1:
            assert "under the noise level" in tt.fit(y, lam=result.lam).warnings[-1]
    assert np.sum(np.array(shares) > 1) <= 2
    assert 0.3 < np.median(shares) < 0.8


def test_the_noise_level_does_not_depend_on_the_unit_of_the_errors(uploaded):
    def share(error):
        text = pd.DataFrame({"sales": CLEAN, "error": error * (1 + T / 480)}).to_csv()
        result = uploaded(text, y="sales", se="error")
        return result.filter.tuning.noise_level / result.problem.lam_max

    assert share(1) == pytest.approx(share(1000), rel=1e-3)


def test_plain_generated_data_needs_no_best_fit(workspace, monkeypatch):
    settings = Settings(n=2000, method="restart", lam="cv")
    problem = workspace.problem(settings)
    monkeypatch.setattr(problem, "best", None)
    assert len(Result(problem, settings).points) > 0


def test_a_rule_gives_the_least_of_its_column():
    for rule, column in (("cv", "cv_error"), ("bic", "bic")):
        result = tt.fit(CLEAN, lam=rule)
        document, guide = result.to_dict(), result.guide.set_index("lam")
        assert (document["lam_rule"], document["method"]) == (rule, "restart")
        assert guide[column][document["lam"]] == pytest.approx(guide[column].min())
        assert [row["lam"] for row in document["guide"]] == guide.index.tolist()
        assert any('method="plain"' in text for text in result.warnings) == (rule == "cv")


def test_blocks_are_held_out_for_memory_but_not_for_a_bend():
    assert "on blocks of" in repr(tt.fit(noisy_line(0, 0.7), lam="cv"))
    bent = noisy_line(0, 0) + 20 * np.sin(np.arange(600) / 25)
    assert "on blocks of" not in repr(tt.fit(bent, lam="cv"))
