"""A keyword that names a date selects what pandas would select."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

import trendtube as tt

N = 96
Y = 50 + np.abs(np.arange(N) - 55) / 3 + np.random.default_rng(0).normal(0, 0.2, N)


@pytest.mark.parametrize("freq", ["Q-MAR", "Q-NOV", "Y-JUN", "Q", "M", "W", "h"])
def test_a_period_is_placed_by_its_own_calendar(freq):
    periods = pd.period_range("1950-01-01", periods=N, freq=freq)
    series, starts = pd.Series(Y, periods), periods.to_timestamp()
    assert tt.read(series, from_=periods[10], to=periods[70]).index.equals(starts[10:71])
    assert tt.fit(series, intervention=periods[55]).intervention["x"] == starts[55]
    result = tt.fit(series, at=periods[[30, 55]], average=(periods[8], periods[60]))
    assert result.changes["index"].tolist() == [30, 55]
    assert (result.average["from"], result.average["to"]) == (starts[8], starts[60])


def test_a_fiscal_period_covers_all_its_dates_in_a_file_too(tmp_path):
    path, quarter = tmp_path / "a.csv", pd.Period("2012Q1", "Q-MAR")
    pd.Series(Y, pd.date_range("2000-03-31", periods=N, freq="QE", name="day")).to_csv(path)
    assert tt.fit(path, at=quarter).changes["x"].tolist() == [pd.Timestamp("2011-06-30")]
    assert tt.read(path, to=quarter).index[-1] == pd.Timestamp("2011-06-30")


def test_on_an_axis_of_years_a_period_is_its_year():
    assert tt.read(pd.Series(Y, range(1900, 1996)), to=pd.Period("1950", "Y-JUN")).index[-1] == 1950


def test_fiscal_periods_may_be_headings_categories_or_groups():
    periods = pd.period_range("2000Q1", periods=N, freq="Q-MAR")
    wide = pd.DataFrame([Y, Y[::-1]], pd.Index(["a", "b"], name="shop"), periods)
    assert tt.read(wide, where={"shop": "a"}).index.equals(periods.to_timestamp())
    for kind in ("category", object):
        long = pd.DataFrame({"q": periods.astype(kind), "v": Y})
        assert tt.read(long).index.equals(periods.to_timestamp())
    groups = pd.DataFrame({"q": periods[:2].repeat(48), "dose": np.arange(N) % 48, "v": Y})
    for frame in (groups.astype({"q": kind}) for kind in (periods.dtype, object, str, "category")):
        assert tt.read(frame, x="dose", where={"q": periods[1]}).tolist() == Y[48:].tolist()


@pytest.mark.parametrize("zone", ["America/New_York", "Asia/Kolkata", "UTC"])
@pytest.mark.parametrize(
    "day", ["2020-01-03", "3 Jan 2020", date(2020, 1, 3), pd.Period("2020-01-03")]
)
def test_a_date_is_a_day_in_the_series_zone(zone, day):
    series = pd.Series(Y, pd.date_range("2020-01-01", periods=N, freq="h", tz=zone))
    midnight = pd.Timestamp("2020-01-03", tz=zone)
    assert tt.read(series, from_=day, to=day).index.equals(series["2020-01-03":"2020-01-03"].index)
    assert tt.fit(series, intervention=day).intervention["x"] == midnight
    assert tt.fit(series, at=day).changes["x"].tolist() == [midnight]


@pytest.mark.parametrize(
    ("start", "row"),
    [
        ("2020-10-31 06:00", 30),
        (datetime(2020, 10, 31, 6), 30),
        ("2020-10-31T06:00Z", 26),
        (pd.Timestamp("2020-10-31", tz="Europe/Oslo"), 19),
        ("2020-11-01 01:00", 49),  # This hour comes twice.
        ("2020-11", 48),
    ],
)
def test_a_time_is_local_unless_it_says_otherwise(start, row):
    hours = pd.date_range("2020-10-30", periods=N, freq="h", tz="America/New_York")
    frame = pd.DataFrame({"when": hours, "sent": hours[0].tz_convert("Asia/Tokyo"), "v": Y})
    assert tt.read(frame, from_=start).index[0] == hours[row]
    [result] = tt.fit_each(frame.assign(shop="a"), by="shop", from_=start).values()
    assert result.points["x"][0] == hours[row]


@pytest.mark.parametrize("kind", [object, "category"])
def test_times_keep_their_zone_however_they_are_held(kind):
    hours = pd.date_range("2020-01-01", periods=N, freq="h", tz="America/New_York")
    frame = pd.DataFrame({"when": pd.Series(hours).astype(kind), "v": Y})
    assert tt.read(frame, from_="2020-01-03").index.equals(hours[48:])


def test_among_local_days_an_instant_falls_on_its_local_day():
    days = pd.date_range("2020-01-01", periods=N, tz="America/New_York")
    series = pd.Series(Y, days)
    assert tt.read(series, from_=days[9].tz_convert("UTC")).index[0] == days[9]
    assert tt.read(series, to=days[9] + pd.Timedelta(hours=22)).index[-1] == days[9]


@pytest.mark.parametrize(("zone", "said"), [("Asia/Tokyo", "21:00 UTC on 1"), (None, "06:00 on 2")])
def test_a_finding_says_when_its_times_are_in_utc(zone, said):
    hours = pd.date_range("2020-01-01", periods=60, freq="h", tz=zone)
    assert f"since {said} January" in tt.fit(pd.Series(abs(np.arange(60) - 30), hours)).finding


def test_what_is_no_date_is_still_refused_by_name():
    series = pd.Series(Y, pd.date_range("2020-01-01", periods=N, freq="h", tz="Asia/Tokyo"))
    with pytest.raises(tt.InputError, match='Intervention: "soon" is not a position'):
        tt.fit(series, intervention="soon")
