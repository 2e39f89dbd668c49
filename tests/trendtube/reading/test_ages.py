"""Counts by age group, as a standardised rate."""

from math import inf

import numpy as np
import pandas as pd
import pytest

import cli
import trendtube as tt
from trendtube.errors import InputError, Question
from trendtube.reading.rows.age_labels import group_of
from trendtube.reading.rows.standards import STANDARDS

FIVES = [f"{low}-{low + 4}" for low in range(0, 85, 5)] + ["85+"]
BY_AGE = {"y": "deaths", "exposure": "people", "age": "age"}


def table(labels=FIVES, years=12, seed=0):
    random = np.random.default_rng(seed)
    frame = pd.MultiIndex.from_product([range(2000, 2000 + years), labels]).to_frame(index=False)
    frame.columns = ["year", "age"]
    people = random.integers(20_000, 90_000, len(frame))
    rates = np.tile(np.geomspace(1e-4, 1e-2, len(labels)), years)
    return frame.assign(deaths=random.poisson(people * rates), people=people)


@pytest.fixture
def rates(read):
    return lambda frame, **more: read(frame.to_csv(index=False), **BY_AGE | more)


def expected(frame, weights):
    deaths, people = (frame[c].to_numpy().reshape(-1, len(weights)) for c in ("deaths", "people"))
    each = 1e5 * np.array(weights) / sum(weights) / people
    return (each * deaths).sum(1), np.sqrt((each**2 * deaths).sum(1))


def said(series):
    return " ".join(note.text for note in series.notes)


def test_the_standards_have_their_published_totals():
    totals = {name: sum(standard.weights) for name, standard in STANDARDS.items()}
    assert totals == {"us2000": 274_633_642, "esp2013": 1e5, "who2000": 1e6, "segi1960": 1e5}
    assert all(len(one.bounds) == len(one.weights) for one in STANDARDS.values())


def test_the_rate_and_its_error_follow_the_formula(rates):
    frame = table()
    series = rates(frame.sample(frac=1, random_state=0), standard="segi1960")
    rate, error = expected(frame, STANDARDS["segi1960"].weights)
    assert (series.y, series.weights**-0.5) == (pytest.approx(rate), pytest.approx(error))
    totals = frame.groupby("year")[["deaths", "people"]].sum()
    assert series.crude == pytest.approx(1e5 * totals.deaths / totals.people)
    assert not series.notes


@pytest.mark.parametrize(
    ("labels", "ages"),
    [
        ("0-4|00-04 years|0–4|<5|Under 5|Y_LT5|0 to under 5|[0,5)|4 and under|≤4", (0, 5)),
        ("10-14|10 to 14 years|Y10-14|Y10T14|Aged 10-14|10_14|10 - 14 yrs|10-<15", (10, 15)),
        ("85+|85 and over|85 years and older|Y_GE85|≥85|>=85|85plus|85+ years", (85, inf)),
        ("<1|< 1 year|Under 1 year|Y_LT1|Less than 1 year", (0, 1)),
    ],
)
def test_labels_are_read_as_publishers_write_them(labels, ages):
    assert {label: group_of(label)[:2] for label in labels.split("|")} == dict.fromkeys(
        labels.split("|"), ages
    )


@pytest.mark.parametrize(
    "labels", [range(0, 90, 5), [*range(0, 85, 5), "85+"], [*FIVES[:-1], ">84"]], ids=str
)
def test_other_labels_settle_the_ends(rates, labels):
    assert rates(table(list(labels))).y == pytest.approx(rates(table()).y)


def test_wider_groups_merge_the_standard_and_narrower_ones_are_merged(rates):
    wide = table(["0-14", "15-64", "65+"])
    assert rates(wide, standard="esp2013").y == pytest.approx(expected(wide, [16, 64.5, 19.5])[0])
    single = table(range(100))
    fives = single.groupby(["year", (single.age // 5).clip(upper=17)])[["deaths", "people"]].sum()
    rate = expected(fives, STANDARDS["who2000"].weights)[0]
    assert rates(single, standard="who2000").y == pytest.approx(rate)


def test_a_range_of_ages_has_its_own_share_and_says_so(rates):
    series = rates(frame := table(FIVES[10:15]), standard="esp2013")
    assert series.y == pytest.approx(expected(frame, [70, 65, 60, 55, 50])[0])
    assert "ages 50 to 74, with their own 30%" in said(series)
    assert rates(table(range(50, 75, 5)), standard="esp2013").y == pytest.approx(series.y)


def test_totals_and_unknown_ages_are_left_out_with_a_note(rates):
    others = table(["All ages", "Not Stated", "UNK"]).assign(people="Not Applicable")
    series = rates(pd.concat([table(), others]))
    assert series.y == pytest.approx(rates(table()).y)
    assert '"All ages", "Not Stated", "UNK" are left out' in said(series)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([*FIVES, "65+"], '"65-69" and "65\\+" overlap'),
        (FIVES[:3] + FIVES[4:], '"10-14" and "20-24" have nothing between them for the ages 15 to'),
        (["18-24", *FIVES[5:]], '"18-24" does not fit the US 2000 standard'),
        (["0-4", "5-Sep", *FIVES[2:]], 'row 3: "5-Sep" is not an age group'),
    ],
)
def test_groups_that_cannot_be_used_are_named(rates, labels, message):
    with pytest.raises(InputError, match=message):
        rates(table(labels))


def test_a_group_can_be_left_out_or_is_merged_with_a_warning(rates):
    assert not rates(table([*FIVES, "65+"]), missing=("65+",)).notes[0].warning
    [note] = rates(table(["0-17", "18-44", "45-64", "65+"])).notes
    assert note.warning
    assert '"0-17", "18-44"' in note.text


def test_a_year_that_lacks_a_group_is_left_out_and_both_are_named(rates):
    frame = table().astype({"deaths": object}).drop(index=20)
    frame.loc[40, "deaths"] = "Suppressed"
    series = rates(frame, missing=("Suppressed",))
    assert len(series) == 10
    assert '"10-14", "20-24" is missing or suppressed at 2 values of x (2001, 2002)' in said(series)
    frame.loc[frame.age == "0-4", "deaths"] = ""
    with pytest.raises(InputError, match=r'"0-4".*fewer than 3'):
        rates(frame, missing=("Suppressed",))


def test_the_population_is_asked_for(rates):
    with pytest.raises(Question, match="Which column") as caught:
        rates(table(), exposure=None)
    assert [remedy.value for remedy in caught.value.remedies] == ["people"]


def test_a_year_with_no_event_reads_as_zero_and_is_fitted_as_half_an_event():
    frame = table()
    frame.loc[frame.year == 2004, "deaths"] = 0
    result = tt.fit(frame, **BY_AGE)
    assert result.points.data[4] == pytest.approx(5e4 / frame.people[frame.year == 2004].sum())
    assert "no event at 2004" in " ".join(result.notes)
    with pytest.warns(UserWarning, match="unequal weights"):
        assert tt.read(frame, **BY_AGE)[2004] == 0


def test_it_is_the_fit_of_the_printed_rates_with_their_errors(tmp_path, capsys):
    table(years=25).to_csv(path := tmp_path / "deaths.csv", index=False)
    assert cli.main(["read", str(path), "--exposure", "people", "--age", "age"]) == 0
    (printed := tmp_path / "rates.csv").write_text(capsys.readouterr().out)
    direct, again = tt.fit(path, **BY_AGE), tt.fit(printed, y="y", se="se", log=True)
    assert direct.segments.slope_low.tolist() == pytest.approx(again.segments.slope_low.tolist())
    assert "Crude rate" in [trace.name for trace in direct.figure().data]


def test_groups_and_controls_are_standardised_too():
    frame = pd.concat([table(seed=k).assign(area=area) for k, area in enumerate("abc")])
    own, other = (tt.fit(frame, where={"area": a}, **BY_AGE).points.data for a in "ab")
    assert len(tt.fit_each(frame, by="area", **BY_AGE)) == 3
    ratio = tt.fit(frame, where={"area": "a"}, control={"area": "b"}, **BY_AGE).points.data
    assert ratio.tolist() == pytest.approx((own / other).tolist())
    pool = tt.fit(frame[frame.area != "a"], where={"area": "*"}, **BY_AGE).points.data
    given = {"where": {"area": "a"}, "control": {"area": "*"}, "intervention": 2007, "ahead": 2}
    assert tt.fit(frame, **given, **BY_AGE).points.data.tolist() == pytest.approx(list(own / pool))
    assert tt.fit(frame, **given, synthetic=True, **BY_AGE).to_dict()["intervention"]["weights"]


def test_months_by_age_are_gathered_before_they_are_standardised(rates):
    frame = table(years=48)
    dated = frame.assign(year=np.repeat(pd.date_range("2000", periods=48, freq="MS"), len(FIVES)))
    yearly = dated.groupby([dated.year.dt.year, "age"]).sum(numeric_only=True).reset_index()
    assert rates(dated, every="year").y == pytest.approx(rates(yearly).y)
