"""Whatever form the data has, it gets the answer that its file would get."""

import numpy as np
import pandas as pd
import pytest

import trendtube as tt

N = 60
Y = 50 + np.abs(np.arange(N) - 35) / 3 + np.random.default_rng(0).normal(0, 0.2, N)
YEARS = np.arange(1960, 1960 + N)
INDEXES = {
    "days": pd.date_range("2020-01-01", periods=N),
    "weekdays": pd.bdate_range("2020-01-01", periods=N),
    "month ends": pd.date_range("2001-01-31", periods=N, freq="ME"),
    "milliseconds": pd.date_range("2020-01-01", periods=N, freq="250ms", unit="ns"),
    "UTC": pd.date_range("2020-01-01", periods=N, freq="h", tz="UTC"),
    "hours over a clock change": pd.date_range("2021-03-27", periods=N, freq="h", tz="Europe/Oslo"),
    "days in a zone": pd.date_range("2021-03-01", periods=N, tz="Asia/Tokyo"),
    "months": pd.period_range("2001-01", periods=N, freq="M"),
    "quarters": pd.period_range("2001Q1", periods=N, freq="Q"),
    "years": pd.Index(YEARS),
    "uneven numbers": pd.Index(np.arange(N) ** 1.2 / 7),
    "text": pd.date_range("2020-01-01", periods=N).strftime("%d.%m.%Y"),
}


@pytest.mark.parametrize("name", INDEXES)
def test_a_series_gets_the_commands_answer_to_the_last_digit(command, name):
    series = pd.Series(Y, INDEXES[name].rename("when"), name="v")
    result = tt.fit(series)
    assert (result.to_dict(), result.notes) == command(series.to_csv())
    assert 35 in result.changes["index"].tolist()


def test_a_long_series_does_too(command):
    y = np.abs(np.linspace(-3, 2, 30_000)) + np.random.default_rng(0).normal(size=30_000)
    assert tt.fit(y).to_dict() == command("\n".join(map(repr, y.tolist())))[0]


@pytest.mark.parametrize("name", ["days", "hours over a clock change", "days in a zone", "years"])
def test_positions_come_back_as_they_were_given(name):
    series = pd.Series(Y, INDEXES[name])
    result = tt.fit(series)
    assert pd.Index(result.points["x"]).equals(series.index)
    assert series[result.changes["x"]].tolist() == Y[result.changes["index"]].tolist()
    assert result.segments["end"].iloc[-1] == series.index[-1]
    assert tt.fit(series, at=series.index[[24, 40]]).changes["index"].tolist() == [24, 40]


@pytest.mark.parametrize(("step", "unit"), [("10s", "second"), ("1h", "hour"), ("1D", "second")])
def test_durations_are_x_too(step, unit):
    result = tt.fit(pd.Series(Y, pd.timedelta_range(0, periods=N, freq=step)))
    assert (result.to_dict()["slope_unit"], result.changes["index"].tolist()) == (unit, [35])


@pytest.mark.parametrize("dtype", ["float64", "float32", "Float64", "Int64", object, "string"])
def test_gaps_disorder_and_repeats_are_treated_as_in_a_file(command, dtype):
    series = pd.Series(np.rint(10 * Y) if dtype == "Int64" else Y, YEARS, name="v").astype(dtype)
    series = pd.concat([series, series.iloc[:4]]).sample(frac=1, random_state=1).rename_axis("year")
    series.loc[[1970, 1980]] = pd.NA if dtype in ("Float64", "Int64", object) else None
    before = series.copy()
    result = tt.fit(series)
    assert (result.to_dict(), result.notes) == command(series.to_csv())
    assert "2 missing values left out" in result.notes[0]
    assert result.notes[1].startswith("4 values of x repeat")
    pd.testing.assert_series_equal(series, before)


@pytest.mark.parametrize(
    "kind", [np.array, list, tuple, np.ma.masked_invalid, lambda y: y[:, None].astype(">f8")]
)
def test_bare_values_are_numbered_from_one_like_a_lone_column(command, kind):
    y = np.where(np.arange(N) == 7, np.nan, Y)
    assert tt.fit(kind(y)).to_dict() == command("\n".join(map(repr, y.tolist())))[0]


def test_x_and_errors_may_be_arrays_beside_the_values(command):
    frame = pd.DataFrame({"x": INDEXES["days"], "y": Y, "se": np.linspace(0.1, 0.3, N)})
    result = tt.fit(Y, x=frame["x"].to_numpy(), se=list(frame["se"]))
    assert result.to_dict() == command(frame.to_csv(index=False), "--se", "se")[0]


@pytest.mark.parametrize(
    ("frame", "x"),
    [
        (pd.DataFrame({"note": "a", "year": YEARS, "v": Y}), "year"),
        (pd.DataFrame({"year": YEARS, "v": Y}, np.arange(1600, 1600 + N)), "year"),
        (pd.DataFrame({"dose": np.arange(N) / 2, "v": Y}, 2 * np.arange(N)), "dose"),
        (pd.DataFrame({"v": Y, "w": np.arange(N)}, YEARS), "index"),
        (pd.DataFrame({"v": Y, "year": YEARS}, INDEXES["days"].rename("day")), "day"),
        (pd.DataFrame({"v": Y, "year": YEARS}).rename_axis("id"), "year"),
        (pd.DataFrame({"w": np.arange(N), "v": Y}).rename_axis("dose"), "dose"),
        (pd.DataFrame({"v": Y}), "Row number"),
    ],
)
def test_a_frame_takes_x_from_its_index_or_its_columns(frame, x):
    assert tt.fit(frame, y="v").notes[0].startswith(f'x is "{x}", y is "v": 60 points')


def test_a_frame_may_have_years_across_or_several_levels_of_headings():
    wide = pd.DataFrame([Y, Y[::-1]], pd.Index(["Chad", "Peru"], name="land"), YEARS)
    assert tt.fit(wide, where={"land": "Chad"}).changes["x"].tolist() == [1995]
    layered = pd.concat({"gdp": wide.T}, axis=1)
    assert tt.fit(layered, y=("gdp", "Peru")).changes["x"].tolist() == [1984]


def test_a_float_is_never_read_with_another_columns_decimal_mark():
    frame = pd.DataFrame({"year": [2001, 2002, 2003], "v": [1.234, 1.345, 1.456], "w": "1,5"})
    assert tt.read(frame, y="v").tolist() == [1.234, 1.345, 1.456]


def test_read_gives_a_series_that_fits_as_its_file_does(tmp_path):
    rows = "".join(f"{land};{x};{y:.3f}\n" for land in "AB" for x, y in zip(YEARS, Y, strict=True))
    path = tmp_path / "a.csv"
    path.write_text("Title\nLand;Jahr;Wert\n" + rows.replace(".", ","))
    series = tt.read(path, where={"Land": "B"}, from_=1970)
    assert (series.name, series.index.name, series.index[0]) == ("B: Wert", "Jahr", 1970)
    assert "1 title line skipped" in series.attrs["notes"][0]
    assert tt.fit(series).to_dict() == tt.fit(str(path), where="Land=B", from_=1970).to_dict()


@pytest.mark.parametrize(
    ("data", "said"),
    [
        ([1.5, 2.5, -999, 3.5, 4.5], r"may be a code for missing. \(missing=-999\)"),
        (pd.Series([1, 2, 3, 4], [1, 1, 2, 3]), "pass the data itself to fit"),
    ],
)
def test_read_warns_of_what_a_series_cannot_say(data, said):
    with pytest.warns(UserWarning, match=said):
        tt.read(data)


@pytest.mark.parametrize(
    ("data", "options", "said"),
    [
        ("gone.csv", {}, '"gone.csv": No such file'),
        (None, {}, "cannot be of type NoneType. Give a path"),
        ({"a": [1, 2, 3]}, {}, "cannot be of type dict"),
        ([], {}, "is empty"),
        ([1, np.nan, 2], {}, "has 2 points"),
        (np.ones((5, 2)), {}, "must have one dimension"),
        ([[1, 2], [3]], {}, "must have one dimension"),
        ([1, 2, np.inf, 4], {}, 'row 3: "inf" is not a number'),
        ([1, 2, "n.v.", 4], {}, r'row 3: "n.v." is not a number.*\(missing="n.v."\)'),
        ([1, 2, 3], {"x": [1, 2]}, "x has 2 values and the data has 3"),
        (pd.Series([1, 2, 3], list("abc")), {}, '"a" is not a number or a date'),
    ],
)
def test_bad_data_is_refused_with_cause_and_remedy(data, options, said):
    with pytest.raises(tt.InputError, match=said):
        tt.fit(data, **options)
