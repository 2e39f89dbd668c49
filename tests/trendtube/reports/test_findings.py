"""What is said of a best fit, and that every output carries its evidence."""

import csv
import io
from importlib import metadata

import numpy as np
import pandas as pd
import pytest

import trendtube as tt
from solver import signals
from trendtube.reports import export, tables, words
from trendtube.reports.figures.trend import Look, draw
from trendtube.reports.formats import chance
from trendtube.reports.report import report
from trendtube.series.labels import rough_labels

T = np.arange(600)
DAYS = pd.date_range("2020-01-01", periods=600)


def noise(seed=1, n=600, **options):
    return signals.generate(((0, 0), (1, 0)), n, seed=seed, **options).y


def daily(y):
    return pd.DataFrame({"day": DAYS[: len(y)], "y": y}).to_csv(index=False)


def traces(result):
    return {trace.get("name"): trace for trace in draw(result, Look()).figure["data"]}


@pytest.fixture
def eventful(uploaded):
    y = 8.0 * (T >= 400) + noise()
    y[100:108] += 12
    return uploaded(daily(y))


def test_the_evidence_is_in_every_output(eventful):
    summary = export.summary(eventful)
    [point] = summary["change_points"]
    assert summary["p_value"] == point["p_value"] < 0.001
    assert summary["finding"].endswith("The change is clear (p < 0.001).")
    rows = csv.DictReader(io.StringIO(export.segments_csv([({}, eventful)])))
    assert [row["p_value"] for row in rows] == ["", str(point["p_value"])]
    assert "  clear\n" in tables.terminal_table(eventful)
    assert "<td>clear</td>" in report(eventful, "data.csv")


def test_an_episode_is_shaded_and_listed_apart(eventful):
    [episode] = export.summary(eventful)["episodes"]
    size = pytest.approx(12, abs=1)
    assert episode == {"start": "2020-04-10", "end": "2020-04-17", "size": size}
    assert np.flatnonzero(export.point_columns(eventful)["episode"]).tolist() == [*range(100, 108)]
    assert traces(eventful)["Episode"]["fill"] == "toself"
    for text in (tables.terminal_table(eventful), report(eventful, "data.csv")):
        assert "2020-04-17" in text.split("Episode from")[1]


def test_python_has_the_evidence_and_the_episodes_with_real_dates():
    y = 8.0 * (T >= 400) + noise() + 12 * ((T >= 100) & (T < 108))
    result = tt.fit(pd.Series(y, DAYS))
    assert result.p_value == result.changes["p_value"][0] < 0.001
    assert result.episodes[["start", "end"]].to_numpy(object).tolist() == [[DAYS[100], DAYS[107]]]
    other = tt.fit(pd.Series(y, DAYS), lam=1000)
    assert (other.p_value, len(other.episodes)) == (None, 0)
    assert other.changes["p_value"].isna().all()


def test_a_walks_turns_are_hollow_and_said_to_be_chance(uploaded):
    result = uploaded(daily(noise(kind="walk")))
    assert len(result.points) > 1
    assert "may be chance" in words.finding(result)
    assert traces(result)["May be chance"]["marker"]["symbol"] == "circle-open"
    assert [key.label for key in draw(result, Look()).keys].count("Clear change") == 0
    assert words.cautions(result) == []


def test_no_change_says_what_could_hide_in_the_unit_asked_for(uploaded):
    by_day, by_week = (uploaded(daily(noise()), per=per) for per in ("day", "week"))
    day, week = (export.summary(result)["hidden_change"] for result in (by_day, by_week))
    assert week == pytest.approx({"slope_change": 7 * day["slope_change"], "jump": day["jump"]})
    assert f"hide a change of slope of {week['slope_change']:.2g} a week" in words.finding(by_week)


def test_zeros_and_a_spike_stay_level(uploaded):
    result = uploaded(daily(500.0 * (T[:90] == 40)))
    assert words.finding(result) == "No change of trend: level throughout, near 0."


def test_a_wild_last_value_is_too_early_to_tell(uploaded):
    result = uploaded(daily(np.where(T < 599, 100 + noise(), 3)))
    assert words.finding(result).endswith("far below the trend: too early to tell.")


def test_a_finding_gives_the_present_then_the_main_movement_then_the_evidence(uploaded):
    y = np.interp(T, [0, 100, 300, 320, 599], [100, 102, 110, 80, 90]) + 0.05 * noise()
    assert words.finding(uploaded(daily(y))) == (
        "Rising since 16 November 2020, by 1.1 a month, from 80 to 90. The main earlier movement "
        "was a fall from a peak of 110 to 80 between 27 October and 16 November 2020. All 3 "
        "changes are clear."
    )


def test_in_a_growing_series_the_main_movement_is_the_setback():
    years = np.arange(1950, 2021)
    y = np.interp(years, [1950, 1960, 1990, 1993, 2020], [0, 5, 65, 45, 100])
    assert "was a fall from 65 to 45 between 1990 and 1993." in tt.fit(pd.Series(y, years)).finding


@pytest.mark.parametrize(
    ("days", "rate"), [(400, "by 370 a year"), (100, "by 30 a month"), (5, "by 1 a day")]
)
def test_a_rate_is_in_a_unit_shorter_than_its_stretch(days, rate):
    series = pd.Series(
        np.maximum(np.arange(2000) - 1999 + days, 0), pd.date_range("2015", periods=2000)
    )
    result = tt.fit(series, period="none")
    assert f", {rate}, from 0 to {days}." in result.finding
    assert ("–" in repr(result)) == (days < 365)
    assert "+365" in repr(tt.fit(series, period="none", details=True))


@pytest.mark.parametrize(
    ("per_year", "said"),
    [(12, "September 1977"), (4, "1977 Q3"), (365, "1 September 1977")],
)
def test_decimal_years_are_written_on_the_calendar(per_year, said):
    x = (1975 + np.arange(5 * per_year) / per_year).round(4)
    corner = x[np.searchsorted(x, 1977.667) - 1]
    frame = pd.DataFrame({"year": x, "y": abs(x - corner)})
    assert tt.fit(frame).finding.startswith(f"Rising since {said}, by 1 a year")


def test_a_rate_along_a_dose_is_for_a_round_step_of_it():
    frame = pd.DataFrame({"Dose": 5 * T[:41], "yield": np.minimum(10 * T[:41], 160)})
    assert tt.fit(frame, x="Dose").finding.startswith(
        "Level from Dose = 80 on, near 160. "
        "Before that it rose from 0 to 160, by 20 for each 10 of Dose."
    )


def test_a_sudden_jump_in_slow_noise_is_placed_to_the_day():
    t = np.arange(1200)
    slow = 6 * np.sin(t / 58) + 3 * np.sin(t / 23)
    y = 80 + slow + 8 * noise(n=1200) + 35 * (t >= 990) * np.exp(-(t - 990) / 150)
    result = tt.fit(y)
    jump = result.changes.loc[result.changes["jump"].idxmax()]
    assert 985 <= jump["x_low"] <= 991 <= jump["x_high"] <= 997
    assert result.points["change_probability"][985:997].sum() > 0.8


@pytest.mark.parametrize("log", [False, True])
def test_a_segments_values_agree_with_its_slope_and_with_the_jump_after_it(log):
    heights = 3 + 0.01 * T[:80] + 2 * (T[:80] >= 40) + 0.01 * noise(n=80)
    result = tt.fit(np.exp(heights) if log else heights, log=log)
    segments = result.segments
    start, end = (np.log(v) if log else v for v in (segments["start_value"], segments["end_value"]))
    assert [*start, *end] == pytest.approx([3, 5.4, 3.4, 5.79], abs=0.02)
    lengths = segments["end"] - segments["start"]
    assert list(end - start) == pytest.approx(list(segments["slope"] * lengths))
    assert start[1] - end[0] == pytest.approx(result.changes["jump"][0])


def test_the_best_fit_has_one_trend_over_the_probability_of_a_change(eventful):
    drawn = traces(eventful)
    assert drawn["Probability of a change"]["yaxis"] == "y2"
    assert not {"Filter", "z"} & drawn.keys()
    assert {"Filter", "z"} <= traces(eventful.as_filter()).keys()


@pytest.mark.parametrize(
    ("years", "labels"),
    [
        (2010.0 + np.arange(4), ["2010", "2011", "2012", "2013"]),
        (2010 + np.arange(19) / 12, [f"{m} 2010" for m in ("Jan", "Apr", "Jul", "Oct")]),
    ],
)
def test_a_year_axis_marks_no_fractions(years, labels):
    figure = tt.fit(pd.DataFrame({"year": years, "y": np.arange(len(years))})).figure()
    assert list(figure.layout.xaxis.ticktext[:4]) == labels


@pytest.mark.parametrize(
    ("options", "said", "cited"),
    [
        ({"counts": True}, "quasi-Poisson", ["de Jong", "Harville", "Wedderburn"]),
        ({"at": 300, "noise": "white"}, "fixed beforehand (300)", []),
        ({"lam": 500}, "at λ = 500.", ["Kim", "Rojas"]),
    ],
)
def test_the_methods_paragraph_gives_the_settings_and_lists_what_it_cites(options, said, cited):
    paragraph, *works = tt.fit(np.abs(T - 300) + 50, **options).methods.split("\n\n")
    assert f"Trendtube {metadata.version('trendtube')}." in paragraph
    assert said in paragraph
    assert [work.partition(",")[0] for work in works] == cited


@pytest.mark.parametrize(
    ("dates", "ends", "label"),
    [
        (DAYS, (299, 301), "2020-10-27"),
        (DAYS, (200, 400), "Oct 2020"),
        (pd.date_range("1950-01-01", periods=600, freq="40D"), (295, 305), "Nov 1982"),
        (pd.date_range("1900-01-01", periods=600, freq="QS"), (298, 302), "1975 Q1"),
        (pd.date_range("1950-01-01", periods=600, freq="MS"), (290, 310), "Jan 1975"),
        (pd.date_range("1950-01-01", periods=600, freq="MS"), (200, 400), "1975"),
        (pd.date_range("2020-01-01 00:07", periods=600, freq="min"), (1, 599), "2020-01-01 05:00"),
    ],
)
def test_a_date_is_no_finer_than_its_interval(uploaded, dates, ends, label):
    axis = uploaded(pd.DataFrame({"x": dates, "y": T}).to_csv(index=False)).problem.series.axis
    assert rough_labels(axis, 300, *ends)[0] == label


@pytest.mark.parametrize(
    ("p_value", "text"),
    [
        (1e-9, "p < 0.001"),
        (0.031, "p = 0.03"),
        (0.04999, "p = 0.049"),
        (0.051, "p = 0.051"),
        (1, "p > 0.5"),
    ],
)
def test_a_p_value_is_not_rounded_across_the_line(p_value, text):
    assert chance(p_value) == text


def test_noise_that_grows_with_the_level_offers_a_log_scale(uploaded):
    text = daily(np.exp(T / 150) * (1 + 0.1 * noise()))
    result = uploaded(text)
    [offer] = words.remarks(result)
    assert "growing with the level" in words.narrator_of(result).assumptions()
    assert [(remedy.setting, remedy.value) for remedy in offer.remedies] == [("log", "1")]
    followed = uploaded(text, log=True)
    assert (words.remarks(followed), len(followed.points)) == ([], 0)


def test_a_level_shift_has_no_change_of_slope_and_a_given_corner_says_it_misses_it():
    y = 10 * (T[:80] >= 40) + noise(n=80)
    assert tt.fit(y).changes["slope_change"].tolist() == [0]
    [warning] = tt.fit(y, at=41).warnings
    assert warning.endswith("no corner fits. (leave out at=)")


@pytest.mark.parametrize("y", [[1, 2, 4], [1, 100, 1], [5, 9, 6, 1]])
def test_a_handful_of_values_prove_nothing(y):
    assert tt.fit(y).p_value == 1


def test_an_exact_season_leaves_no_dust(uploaded):
    y = np.tile(5.0 * np.arange(1, 8), 5)
    y[1] = 55
    result = uploaded(daily(y))
    assert (result.pieces.slopes.tolist(), result.method.sigma) == ([0], 0)


def test_both_of_two_changes_are_told(uploaded):
    finding = words.finding(uploaded(daily(100 - 50 * ((T >= 80) & (T < 130)) + noise())))
    assert finding == (
        "Jumped from 50 to 100 on 10 May 2020, and has been level since. Before that it dropped "
        "from 100 to 50 on 21 March 2020. Both changes are clear."
    )


def test_one_number_is_no_standard_error():
    with pytest.raises(tt.InputError, match="se is one number"):
        tt.fit(noise(), se=1.0)


def test_steps_take_a_number_of_changes_or_their_places():
    y = np.repeat([0, 5, 4, 9], 25) + 0.2 * noise(n=100)
    assert tt.fit(y, order=0, changes=2).changes["index"].tolist() == [25, 75]
    result = tt.fit(y, order=0, changes=3)
    assert result.segments["level"].tolist() == pytest.approx([0, 5, 4, 9], abs=0.2)
    assert (result.to_dict()["method"], result.notes[1:]) == ("best", [])
    assert tt.fit(y, order=0, at=[51]).changes["x"].tolist() == [51]
    with pytest.raises(tt.InputError, match="at most 99"):
        tt.fit(y, order=0, changes=100)
