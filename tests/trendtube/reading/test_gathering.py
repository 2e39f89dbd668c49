"""Rows gathered into periods."""

import numpy as np
import pandas as pd
import pytest

import cli
import trendtube as tt
from trendtube import limits
from trendtube.errors import InputError, Question


def events(start="2021-01-01", end="2023-01-01", count=4000, seed=0):
    random = np.random.default_rng(seed)
    first, last = pd.Timestamp(start), pd.Timestamp(end)
    when = (first + (last - first) * random.random(count)).astype("M8[s]")
    shop = random.choice(list("abc"), count)
    return pd.DataFrame({"when": when, "shop": shop, "amount": random.integers(1, 90, count)})


def csv(frame):
    return frame.to_csv(index=False)


def said(series):
    return " ".join(note.text for note in series.notes)


def ones(dates):
    return csv(pd.DataFrame({"date": dates, "v": 1 + np.arange(len(dates)) % 2}))


@pytest.mark.parametrize("combine", ["sum", "mean", "count"])
@pytest.mark.parametrize(
    ("every", "rule"),
    [("day", "D"), ("week", "W-MON"), ("month", "MS"), ("quarter", "QS"), ("year", "YS")],
)
def test_periods_agree_with_pandas(read, every, rule, combine):
    log = events("2018-01-01", "2024-01-01")
    series = read(csv(log), every=every, combine=combine)
    periods = log.resample(rule, on="when", closed="left", label="left").amount
    expected = periods.agg(combine).dropna()
    assert list(series.axis.values) == list(expected.index)
    assert series.y == pytest.approx(expected.to_numpy())
    assert series.counted == (combine == "count")
    if combine == "mean":
        assert list(series.weights) == list(periods.count()[expected.index])


@pytest.mark.parametrize(
    "content",
    [
        "2020-01-05\n2020-01-09\n2020-03-01\n2020-04-20\n",
        "seen\n5 Jan 2020\n9 Jan 2020\n1 Mar 2020\n20 Apr 2020\n",
        "timestamp\n1578200000\n1578600000\n1583100000\n1587400000\n",
        "day,what,who\n2020-01-05,a b,x\n2020-01-05,c,y\n2020-03-01,d,x\n2020-04-20,e,z\n",
    ],
)
def test_counting_needs_no_values(read, content):
    assert list(read(content, every="month", combine="count").y) == [2, 0, 1, 1]


def test_a_lone_column_of_dates_is_offered_a_count(read):
    with pytest.raises(InputError, match="count them") as caught:
        read(csv(events()[["when"]]))
    [remedy] = caught.value.remedies
    assert read(csv(events()[["when"]]), **{remedy.setting: remedy.value}).period == "week"


def test_years_as_numbers_are_periods(points):
    content = "year,name\n2001,a\n2001,b\n2002,c\n2004,d\n2005,e\n"
    assert points(content, every="year", combine="count")[1] == [2, 1, 0, 1, 1]


def test_unknown_values_are_no_zero_and_are_counted_only_without_y(points):
    content = "date,v\n2020-01-05,1\n2020-02-03,\n2020-04-09,2\n2020-05-20,3\n"
    assert points(content, every="month", combine="sum")[1] == [1, 0, 2, 3]
    assert points(content, every="month", combine="count")[1] == [1, 1, 0, 1, 1]
    assert points(content, every="month", combine="count", y="v")[1] == [1, 0, 0, 1, 1]


@pytest.mark.filterwarnings("ignore:.*has no trend")
@pytest.mark.parametrize("zone", ["America/New_York", "Asia/Kolkata"])
def test_periods_follow_the_clock_of_the_data(zone, tmp_path):
    when = pd.date_range("2021-11-01", "2021-11-11", freq="10min", tz=zone, inclusive="left")
    frame = pd.DataFrame({"when": when, "v": 1})
    frame.to_csv(path := tmp_path / "log.csv", index=False)
    for every, rule in (("day", "D"), ("hour", "h")):
        expected = frame.resample(rule, on="when").size()
        of_frame, of_file = (tt.read(d, every=every, combine="count") for d in (frame, path))
        assert list(of_frame.index) == list(expected.index)
        assert list(of_frame) == list(of_file) == list(expected)
    later = tt.read(frame, every="day", combine="count", from_="2021-11-03", to="2021-11-08")
    assert list(later.index.day) == [3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("dates", "every", "first", "last"),
    [
        (pd.date_range("2020-01-01", "2020-12-31"), "month", "2020-01-01", "2020-12-01"),
        (pd.date_range("2020-01-02", "2020-12-30"), "month", "2020-02-01", "2020-11-01"),
        (pd.bdate_range("2024-01-01", "2024-06-28"), "week", "2024-01-01", "2024-06-24"),
        (pd.bdate_range("2024-01-02", "2024-06-27"), "week", "2024-01-08", "2024-06-17"),
        (pd.date_range("2020-01-31", "2023-12-31", freq="ME"), "year", "2020-01-01", "2023-01-01"),
        (pd.date_range("2020-05", "2022-11", freq="MS"), "quarter", "2020-07-01", "2022-07-01"),
        (pd.date_range("2020-01-06", "2020-12-28", freq="7D"), "month", "2020-01-01", "2020-12-01"),
        (events("2021-01-20", "2022-06-10").when, "month", "2021-02-01", "2022-05-01"),
        (events("2021-01-01 00:30", "2022-06-30 23:00").when, "month", "2021-01-01", "2022-06-01"),
    ],
)
def test_only_unfinished_periods_are_left_out(read, dates, every, first, last):
    series = read(ones(dates), every=every, combine="sum")
    assert (series.axis.at(0), series.axis.at(len(series) - 1)) == (first, last)
    assert ("first" in said(series)) == (dates.min() < pd.Timestamp(first))


def test_a_day_that_ends_at_closing_time_is_finished(read):
    when = events("2021-01-01", "2021-02-01", 9000).when
    assert len(read(ones(when[when.dt.hour.between(9, 16)]), every="day", combine="sum")) == 31


def test_chance_seldom_makes_a_period_look_unfinished(read):
    logs = (events(count=count, seed=seed) for seed in range(20) for count in (60, 500))
    assert sum(len(read(csv(log), every="quarter", combine="count")) < 8 for log in logs) <= 2


def test_a_group_of_a_log_has_zeros_where_the_log_goes_on(read):
    log = events()
    log = log[(log.shop != "a") | (log.when < "2022-07-01")].assign(year=log.when.dt.year)
    series = read(csv(log), every="month", combine="sum", y="amount", where=("shop=a",))
    assert (len(series), series.y[-6:].sum()) == (24, 0)
    assert len(read(csv(log), every="month", combine="count", where=("year=2022",))) == 12


def test_series_side_by_side_are_not_added_up_unasked_but_events_are(read):
    days = pd.date_range("2020-01-01", "2020-12-31")
    panel = pd.concat([pd.DataFrame({"date": days, "site": s, "v": days.day}) for s in "ab"])
    with pytest.raises(Question, match="site"):
        read(csv(panel), every="month", combine="sum")
    late = panel[(panel.site == "a") | (panel.date >= "2020-04-01")]
    assert len(read(csv(late), every="month", combine="sum", where=("site=b",))) == 9
    log = events().assign(when=lambda frame: frame.when.dt.date)
    assert read(csv(log), every="month", combine="sum").y.sum() == log.amount.sum()


def test_errors_and_exposures_are_combined_too(read):
    days = pd.date_range("2021-01-04", periods=28)
    content = csv(pd.DataFrame({"date": days, "v": days.day, "e": 2.0}))
    assert read(content, every="week", se="e").weights == pytest.approx(7 / 4)
    assert read(content, every="week", combine="sum", se="e").weights == pytest.approx(1 / 28)
    assert read(content, every="week", exposure="e").exposure == pytest.approx(14)


def test_only_events_get_the_offer_with_a_period_that_suits(read):
    [note] = read(csv(events()[["when", "amount"]])).notes
    assert [remedy.label for remedy in note.remedies] == ["Count by week", "Add up by week"]
    assert not read(ones(pd.bdate_range("2020-01-01", "2021-01-01"))).notes


def test_events_of_several_kinds_on_whole_days_get_the_offer_and_a_panel_does_not(read):
    log = events().assign(when=lambda rows: rows["when"].dt.date)
    days = pd.DataFrame({"when": log["when"].unique(), "amount": 1})
    panel = pd.concat([days.assign(kind="a"), days[::2].assign(kind="b"), days.assign(kind="c")])
    for rows, is_offered in ((log, True), (panel, False)):
        with pytest.raises(InputError, match="Which one") as asked:
            read(csv(rows))
        assert ("Count by week" in [remedy.label for remedy in asked.value.remedies]) == is_offered


def test_a_slip_in_a_date_is_not_hidden_by_zeros(read):
    content = csv(events()) + "1921-03-04 10:00:00,a,5\n"
    assert "x jumps from 1921-03-01" in said(read(content, every="month", combine="count"))


@pytest.mark.parametrize(
    ("content", "choices", "message"),
    [
        (
            ones(["1001-01-01 10:00", "2020-01-01", "2020-01-02"]),
            {},
            f"{limits.POINTS:,}, the limit",
        ),
        (ones(pd.date_range("2020", periods=9)), {}, "finest period is the day"),
        (ones(pd.date_range("2020", periods=9, freq="MS")), {"every": "week"}, "is the month"),
        (ones(pd.date_range("2020", periods=40)), {"every": "year"}, "1 whole year"),
        ("x,y\n1,2\n2,3\n3,5\n", {}, "holds no dates"),
        (csv(events()), {"combine": "mean", "counts": True}, "mean is no count"),
        (csv(events()), {"combine": "count", "exposure": "amount"}, "cannot be its exposure"),
    ],
    ids=range(7),
)
def test_refusals_name_the_cause(read, content, choices, message):
    with pytest.raises(InputError, match=message):
        read(content, **{"every": "hour"} | choices)


def test_groups_controls_dates_and_projections_work_on_periods():
    extra = events("2022-01-01", count=2000, seed=1).assign(shop="a")
    log, monthly = pd.concat([events(), extra]), {"every": "month", "combine": "count"}
    assert len(tt.fit_each(log, by="shop", **monthly)) == 3
    for control in ({"shop": "b"}, {"shop": "*"}, None):
        given = {"where": {"shop": "a"}, "control": control, "intervention": "2022-01"}
        found = tt.fit(log, **monthly, **given, ahead="3 months").to_dict()
        assert found["intervention"]["total_low"] < 2000 < found["intervention"]["total_high"]
        assert found["projection"][-1]["x"] == "2023-03-01"
    assert tt.read(log.when, **monthly).sum() == len(log)


def test_the_methods_paragraph_says_how_rows_were_gathered(tmp_path, capsys):
    (path := tmp_path / "log.csv").write_text(csv(events()))
    assert cli.main(["fit", str(path), "--combine", "sum", "--format", "methods"]) == 0
    assert "added up by ISO week, and a period with none was zero" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("header", "line", "errors"),
    [
        ("", "{0} {1} request {2} {3}done\n", "2=ERROR"),
        ("", "{0} {1} request took {2} ms\n", "2=ERROR"),
        ("", '[{0},123] app.web [{1}] "GET", {2} {3}\n  File "a.py", line 3\n', "2=ERROR"),
        ("at,level,host,text\n", '{0},{1},web-1,"request {2} {3}failed, retry"\n', "level=ERROR"),
    ],
)
def test_lines_of_a_log_are_counted(read, header, line, errors):
    log = events(count=900).sort_values("when")
    content = header + "".join(
        line.format(when, "ERROR" if size > 60 else "INFO", size, "was " * (size % 3))
        for when, size in zip(log.when, log.amount, strict=True)
    )
    series = read(content, every="month", combine="count", where=(errors,))
    assert (len(series), series.y.sum()) == (24, (log.amount > 60).sum())
