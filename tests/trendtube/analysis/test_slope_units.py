import json

import numpy as np
import pandas as pd
import pytest

import trendtube as tt
from trendtube.reports import export, tables, words


def rising(frequency, n, y=None):
    x = pd.date_range("1901-01-01", periods=n, freq=frequency)
    return pd.Series(np.arange(n) * 1.0 if y is None else y, x.rename("date"), name="y")


@pytest.mark.parametrize(
    ("frequency", "n", "said", "filed"),
    [
        ("MS", 1200, "120 a decade", "month"),
        ("MS", 120, "12 a year", "month"),
        ("MS", 20, "1 a month", "month"),
        ("QS", 8, "4 a year", "year"),
        ("D", 30, "1 a day", "day"),
        ("D", 90, "7 a week", "day"),
        ("min", 600, "60 an hour", "minute"),
        ("min", 8000, "1,400 a day", "minute"),
    ],
)
def test_words_suit_the_span_and_files_keep_their_unit(frequency, n, said, filed):
    result = tt.fit(rising(frequency, n))
    assert f"throughout, by {said}," in result.finding
    assert result.to_dict()["slope_unit"] == filed
    assert tt.fit(rising(frequency, n), per="auto").to_dict()["slope_unit"] == said.split()[-1]


@pytest.mark.parametrize("method", ["plain", "restart", "best"])
def test_per_overrules_words_and_files_alike(method):
    result = tt.fit(rising("MS", 120), per="quarter", method=method)
    assert "by 3 a quarter" in result.finding
    assert "Slope per quarter" in repr(result)
    assert result.segments["slope"].tolist() == [pytest.approx(3)]


def test_percent_changes_compound():
    series = rising("YS", 100, 1.03 ** np.arange(100))
    assert "by 3% a year" in tt.fit(series, log=True).finding
    [segment] = tt.fit(series, log=True, per="decade").to_dict()["segments"]
    assert segment["percent_change"] == pytest.approx(100 * (1.03**10 - 1))
    assert "by 59% a decade" in tt.fit(series**-3, log=True, per="century").finding


def test_steep_growth_takes_a_shorter_unit():
    series = rising("D", 200, 2 ** (np.arange(200) / 3.5))
    assert "by 300% a week" in tt.fit(series, log=True).finding


def test_numbers_in_a_unit_of_time_convert_too(uploaded):
    text = "t,y\ns,m\n" + "".join(f"{t},{2 * t}\n" for t in range(100))
    assert "by 120 a minute" in words.finding(uploaded(text, per="minute"))


def test_every_column_takes_the_unit(uploaded):
    text = pd.DataFrame({"a": rising("MS", 60), "b": -2 * rising("MS", 60)}).to_csv()
    result = uploaded(text, together=("b",), per="year", lam=1.0)
    assert export.summary(result)["other_columns"][0]["slopes"] == [pytest.approx(-24)]
    assert tables.segment_table(result).rows[0][-2:] == ["+12", "−24"]


def test_the_unit_on_screen_goes_into_files_made_from_the_page(uploaded):
    shown = uploaded(rising("MS", 120).to_csv()).in_display_units()
    assert json.loads(export.as_json(export.summary(shown)))["slope_unit"] == "year"
    assert "--per year" in export.command_line(shown, "data.csv")
