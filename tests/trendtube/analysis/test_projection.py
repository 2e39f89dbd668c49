"""The projection past the data. Its rates of coverage are measured in benchmarks/projection.py."""

from datetime import timedelta

import numpy as np
import orjson
import pandas as pd
import pytest
import statsmodels.api as sm

import cli
import trendtube as tt

T = np.arange(96)
NOISE = np.random.default_rng(5).normal(size=(4, 96))
MONTHS = pd.date_range("2010", periods=96, freq="MS")
RANGED = ["value", "low", "high"]


def test_in_white_noise_it_is_the_prediction_interval_of_least_squares():
    y = 50 + 0.3 * T + NOISE[0]
    found = tt.fit(y, x=T, ahead=10, changes=0, noise="white").projection
    known = sm.OLS(y, sm.add_constant(T)).fit().get_prediction(sm.add_constant(96 + T[:10]))
    assert found["x"].tolist() == list(range(96, 106))
    expected = np.column_stack((known.predicted_mean, known.conf_int(obs=True)))
    np.testing.assert_allclose(found[RANGED], expected, rtol=1e-6)


def test_a_walk_is_carried_on_from_its_last_value_in_a_widening_fan():
    y = 1000 + np.cumsum(np.random.default_rng(1).normal(size=5000))
    found = tt.fit(y, ahead=400).projection
    margins = (found["high"] - found["value"]).to_numpy()
    assert found["value"][0] == pytest.approx(y[-1], abs=0.5)
    assert margins[[0, 99, 399]] == pytest.approx([1.96, 19.6, 39.2], rel=0.2)


@pytest.mark.parametrize("how", [{}, {"log": True}, {"counts": True}])
def test_the_season_goes_on(how):
    def truth(t):
        return 400 + t + 120 * np.cos(t * np.pi / 6)

    y = pd.Series(np.rint(truth(T) + 8 * NOISE[1]), MONTHS)
    found, later = tt.fit(y, ahead=12, **how).projection, truth(96 + T[:12])
    np.testing.assert_allclose(found["value"], later, rtol=0.08)
    assert ((found["low"] < later) & (later < found["high"])).all()


def test_a_deep_season_of_counts_goes_on_at_its_level():
    means = 1000 * np.exp(1.5 * np.sin(np.arange(108) * np.pi / 6))
    counts = pd.Series(np.random.default_rng(0).poisson(means[:96]), MONTHS)
    found = tt.fit(counts, counts=True, ahead=12).projection
    np.testing.assert_allclose(found["value"], means[96:], rtol=0.03)


def test_where_events_are_few_the_interval_holds_none():
    found = tt.fit(np.random.default_rng(0).poisson(2.5, 200), counts=True, ahead=1).projection
    assert found[RANGED].iloc[0].tolist() == [pytest.approx(2.5, 0.2), 0, pytest.approx(6.5, 0.2)]


def test_only_the_last_of_exact_lines_goes_on_and_an_old_jump_is_no_noise():
    found = tt.fit(50 + np.abs(T - 40) + 0.5 * NOISE[2], x=T, ahead=10).projection
    assert found[RANGED].iloc[-1].tolist() == pytest.approx([115, 114, 116], abs=0.6)
    found = tt.fit(10 + 100 * (T >= 85) + NOISE[2], x=T, ahead=10).projection
    assert found[RANGED].iloc[-1].tolist() == pytest.approx([110, 108, 112], abs=1.5)


@pytest.mark.parametrize("counts", [False, True])
def test_what_cannot_be_negative_stays_so(counts):
    y = np.random.default_rng(0).poisson(100 - T)
    assert tt.fit(y, ahead=40, counts=counts).projection["low"].min() == 0
    assert tt.fit(y - 20.0, ahead=40).projection["value"].iloc[-1] < -20


@pytest.mark.parametrize(
    ("freq", "ahead", "count"),
    [
        ("MS", "2 years", 24),
        ("ME", 14, 14),
        ("QS", "1 year", 4),
        ("YE", "1 decade", 10),
        ("B", "2 weeks", 10),
        ("W-SUN", 5, 5),
        ("h", timedelta(days=1), 24),
    ],
)
def test_the_calendar_goes_on(freq, ahead, count):
    dates = pd.date_range("1950", periods=96 + count, freq=freq)
    found = tt.fit(pd.Series(NOISE[0], dates[:96]), ahead=ahead).projection
    assert found["x"].tolist() == dates[96:].tolist()


def test_rounded_decimal_years_go_on_by_months():
    x = pd.Index(np.round(2000 + T / 12, 3), name="year")
    found = tt.fit(pd.Series(NOISE[0], x), ahead="3 years").projection
    np.testing.assert_allclose(found["x"], 2008 + T[:36] / 12, atol=1e-3)


def test_a_far_horizon_is_warned_of_and_an_absurd_one_refused():
    assert not tt.fit(NOISE[0], ahead=48).warnings
    assert "49 samples past only 96" in tt.fit(NOISE[0], ahead=49).warnings[0]
    refused = {10**9: "at most 480", "2 years": "x is no date", 0: "such as 12", "soon": "a span"}
    for ahead, said in refused.items():
        with pytest.raises(tt.InputError, match=f"{said}.*see ahead="):
            tt.fit(NOISE[0], ahead=ahead)


def test_the_backtest_projects_the_last_stretch_from_what_came_before():
    y, how = 50 + T + NOISE[3], {"changes": 0, "noise": "white"}
    earlier = tt.fit(y[:-8], ahead=8, **how).projection
    result = tt.fit(y, ahead=8, **how)
    assert result.to_dict()["backtest"] == {
        "count": 8,
        "inside": ((earlier["low"] < y[-8:]) & (y[-8:] < earlier["high"])).sum(),
        "error": pytest.approx(np.abs(y[-8:] - earlier["value"]).mean()),
        "error_of_no_change": pytest.approx(np.abs(y[-8:] - y[-9]).mean()),
    }
    assert any("for “no change”" in note for note in result.notes)


def test_other_methods_say_that_it_needs_the_best_fit():
    assert tt.fit(NOISE[0], lam=5, ahead=3).projection is not None
    result = tt.fit(NOISE[0], lam=5, method="plain", ahead=3)
    assert result.projection is None
    assert any("needs the best fit" in note for note in result.notes)


@pytest.mark.parametrize("y", [[5.0] * 9, [0.0] * 9, [1.0, 2, 3], 1e12 + NOISE[0], 1e-9 * NOISE[0]])
def test_short_exact_and_oddly_scaled_series_give_ordered_numbers(y):
    value, low, high = tt.fit(y, ahead=2).projection[RANGED].to_numpy().T
    assert ((low <= value) & (value <= high)).all()
    assert np.abs(value - y[-1]).max() <= 1.01 * np.ptp(y) + 1e-9


def test_the_command_and_the_summary_of_many_carry_it(tmp_path, capsys):
    frame = pd.DataFrame({"date": MONTHS, "a": 10 + NOISE[0], "b": T + NOISE[1]})
    frame.to_csv(path := tmp_path / "two.csv", index=False)
    assert cli.main(["fit", str(path), "--y", "b", "--ahead", "1 year", "--format", "json"]) == 0
    last = orjson.loads(capsys.readouterr().out)["projection"][-1]
    assert (last["x"], last["value"]) == ("2018-12-01", pytest.approx(107, abs=1))
    assert cli.main(["fit", str(path), "--each-column", "--ahead=12", "--format=summary"]) == 0
    assert f"2018-12-01,{last['value']},{last['low']}" in capsys.readouterr().out


@pytest.mark.parametrize("flag", ["--intervention", "--ahead", "--y", "--format"])
def test_a_second_value_for_a_flag_is_refused(flag, capsys):
    values = ("csv", "json")
    assert cli.main(["fit", "any.csv", flag, values[0], f"{flag}={values[1]}"]) == 2
    assert f'{flag} takes one value, but is given "csv" and "json"' in capsys.readouterr().err
