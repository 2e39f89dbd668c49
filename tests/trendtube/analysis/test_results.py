"""Results in the data's own units, and in words."""

import numpy as np
import pandas as pd
import pytest

from solver import trend_filter
from trendtube.analysis.comparisons.hp_overlay import hp_overlay
from trendtube.analysis.result import Result
from trendtube.analysis.tuning import lambda_map
from trendtube.errors import InputError
from trendtube.examples import generator
from trendtube.examples.catalogue import EXAMPLES
from trendtube.reports import export, tables, words
from trendtube.series.settings import Settings

YEARS = np.arange(1980, 2021)


def table(x, y, **others):
    return pd.DataFrame({"year" if x is YEARS else "x": x, "y": y, **others}).to_csv(index=False)


def noise(n, sigma=1.0):
    return np.random.default_rng(1).normal(0, sigma, n)


@pytest.fixture
def analysed(workspace):
    def analyse(settings):
        return Result(workspace.problem(settings), settings)

    return analyse


@pytest.mark.parametrize(
    ("frequency", "unit", "slope"),
    [
        ("D", "day", 2),
        ("h", "hour", 2),
        ("MS", "month", 2),
        ("QS", "year", 8),
        ("YS", "year", 2),
    ],
)
def test_slopes_are_per_calendar_unit(uploaded, frequency, unit, slope):
    x = pd.date_range("2001-01-01", periods=30, freq=frequency)
    pieces = uploaded(table(x, 2.0 * np.arange(30))).pieces
    assert (pieces.unit, pieces.slopes.tolist()) == (unit, [pytest.approx(slope)])


def test_weekdays_rise_per_day_and_as_even_rows_per_row(uploaded):
    days = pd.bdate_range("2020-01-06", periods=40)
    assert words.finding(uploaded(table(days, 2 * (days - days[0]).days))) == (
        "No change of trend: rising throughout, by 2 a day, from 0 to 106."
    )
    assert "by 3 per row" in words.finding(uploaded(table(days, 3 * np.arange(40)), even=True))


@pytest.mark.parametrize("method", ["plain", "restart", "best"])
def test_a_corner_is_the_same_x_everywhere(uploaded, method):
    result = uploaded(table(YEARS, abs(YEARS - 2005)), method=method, lam=1e-3)
    assert [point["x"] for point in export.summary(result)["change_points"]] == [2005]
    assert [row[0] for row in tables.segment_table(result).rows] == ["1980", "2005"]
    assert (
        words.story(result) == "Rising since 2005, by 1 a year, from 0 to 15. "
        "Before that it fell from 25 to 0, by 1 a year."
    )


@pytest.mark.parametrize("method", ["restart", "best"])
@pytest.mark.parametrize("level", [0, 0.1, 1e9])
def test_a_level_stretch_has_no_slope(uploaded, method, level):
    result = uploaded(
        table(YEARS, level + np.maximum(YEARS - 2005, 0) / 4), method=method, lam=0.01
    )
    assert words.finding(result).startswith("Rising since 2005")
    assert f"Before that it stayed near {level:,.10g}." in words.finding(result)
    assert export.summary(result)["segments"][0]["slope"] == 0


def test_numbers_that_may_be_years_get_no_separator(uploaded):
    assert "Rising from x = 2005 on, by 1 for each unit of x" in words.finding(
        uploaded(table(YEARS.copy(), abs(YEARS - 2005)))
    )


def test_a_lone_column_rises_per_row(uploaded):
    assert "by 2 per row" in words.finding(uploaded("1\n3\n5\n7\n"))


def test_a_log_scale_gives_percent_a_year(uploaded):
    y = 100 * 1.007 ** np.minimum(YEARS - 2014, 0) * 0.969 ** np.maximum(YEARS - 2014, 0)
    result = uploaded(table(YEARS, y), log=True)
    assert (
        words.story(result) == "Falling since 2014, by 3.1% a year, from 100 to 82.8. "
        "Before that it rose from 78.9 to 100, by 0.7% a year."
    )
    changes = [segment["percent_change"] for segment in export.summary(result)["segments"]]
    assert changes == pytest.approx([0.7, -3.1])


@pytest.mark.parametrize("se", [None, "se"])
def test_a_log_scale_names_the_first_value_that_is_not_positive(uploaded, se):
    text = table([2001, 2002, 2003, 2004], [3, -2, 0, 5], se=1)
    with pytest.raises(InputError, match=r'^A log scale needs .* "y" is -2 at 2002'):
        uploaded(text, log=True, se=se)


def test_lambda_means_the_same_whatever_the_unit_of_x(uploaded):
    y = noise(60).cumsum()
    months = pd.date_range("2001-01-01", periods=60, freq="MS")
    for x in (months, 0.001 * np.arange(60), 500 * np.arange(60)):
        trend = uploaded(table(x, y), method="plain", lam=5.0).trend
        np.testing.assert_allclose(trend, trend_filter(y, 5).trend, atol=1e-9)


def test_a_jump_is_told_as_a_jump(uploaded):
    result = uploaded(table(YEARS, 10 * (YEARS >= 2000) + noise(41, 0.1)))
    assert words.story(result) == ("Jumped from 0 to 10 in 2000, and has been level since.")


def test_a_season_comes_from_the_calendar_when_it_pays(uploaded):
    t, months = np.arange(120), pd.date_range("2001-01-01", periods=120, freq="MS")
    y = abs(t - 70) / 10 + noise(120, 0.1)
    seasonal = uploaded(table(months, y + 5 * np.sin(np.pi * t / 6)))
    assert "Season: yearly" in words.narrator_of(seasonal).assumptions()
    assert seasonal.points.tolist() == [pytest.approx(70, abs=1)]
    assert "Season: none" in words.narrator_of(uploaded(table(months, y))).assumptions()


def test_given_points_and_their_errors(uploaded):
    text = table(YEARS, noise(41))
    assert YEARS[uploaded(text, at=("2010", "1990")).points].tolist() == [1990, 2010]
    with pytest.raises(InputError, match="at an end of the data"):
        _ = uploaded(text, at=("1980",)).points
    with pytest.raises(InputError, match="41 points hold at most 13"):
        _ = uploaded(text, changes=20).points


def test_the_opening_draw_has_a_false_point_that_is_suspected_and_removed(analysed):
    result = analysed(generator.OPENING)
    assert tables.score_table(result).rows == [
        ["Found", "3", "3"],
        ["Missed", "0", "0"],
        ["False", "1", "0"],
    ]
    assert result.filter.suspects.tolist() == result.restart.steps[1].vanished.tolist()


@pytest.mark.parametrize("signal", ["example1", "example2", "zigzag", "line"])
def test_auto_finds_a_lambda_at_which_the_restart_agrees_with_the_best_fit(analysed, signal):
    result = analysed(Settings(signal=signal))
    assert result.restart.points.tolist() == pytest.approx(result.points.tolist(), abs=500)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_opens_on_a_few_changes(analysed, name):
    query = {"source": "example", "example": name} | EXAMPLES[name].opens_with
    result = analysed(Settings.from_query({key: [value] for key, value in query.items()}))
    assert 1 <= len(result.points) <= 8


@pytest.mark.parametrize(
    ("start", "end", "count"), [("1900", "1900", 12), ("1900-01", "1901-02", 14)]
)
def test_a_range_may_look_like_a_fiscal_year(uploaded, start, end, count):
    text = table(pd.date_range("1898", periods=60, freq="MS"), np.arange(60))
    assert len(uploaded(text, start=start, end=end).problem.series) == count


def test_the_map_shows_the_knots_of_each_lambda(analysed):
    problem = analysed(Settings(n=200, sigma=0.3)).problem
    knots = lambda_map.knot_map(problem)
    assert len(np.unique(knots.lams)) > 50
    for lam in np.unique(knots.lams)[::11]:
        assert set(knots.knots[knots.lams == lam]) == set(trend_filter(problem.data.y, lam).knots)


def test_the_overlay_has_the_filters_residual_error(analysed):
    result = analysed(Settings(n=500, lam=300.0, method="plain"))
    y, (overlay, _) = result.problem.data.y, hp_overlay(result)
    assert np.sum((y - overlay) ** 2) == pytest.approx(np.sum(result.method.residuals**2), rel=1e-3)


def test_only_shared_change_points_have_a_limit(analysed, uploaded):
    assert analysed(Settings(n=50_000, order=2)).filter.fit.violation < 1e-5
    x = np.arange(10_001)
    with pytest.raises(InputError, match="limited to 20,000 values"):
        uploaded(table(x, x % 7, other=x % 5), y="y", together=("other",))
