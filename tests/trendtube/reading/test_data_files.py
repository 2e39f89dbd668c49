"""Stata and Parquet, and numbers that a file stores as numbers."""

import io
import json
import sys

import pandas as pd
import pytest

from tests.trendtube.reading.test_workbooks import xlsx
from trendtube import limits
from trendtube.errors import InputError

DAYS = ["2024-01-01", "2024-01-02", "2024-01-03"]
PRICES = [1.729, 1.719, 1.779]
FRAME = pd.DataFrame({"date": DAYS, "price": PRICES, "change": ["1,7", "0,8", "2,3"]})


def written(write, **options):
    write(out := io.BytesIO(), **options)
    return out.getvalue()


DATED = FRAME.assign(date=pd.to_datetime(DAYS))
FILES = {
    "JSON": lambda: json.dumps(FRAME.to_dict("records")).encode(),
    "workbook": lambda: xlsx({"Data": [list(FRAME), *FRAME.to_numpy().tolist()]}),
    "Stata": lambda: written(DATED.to_stata, write_index=False, convert_dates={"date": "td"}),
    "Stata 14": lambda: written(DATED.to_stata, write_index=False, version=118),
    "Parquet": lambda: written(DATED.to_parquet),
    "Parquet with an index": lambda: written(DATED.set_index("date").to_parquet),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_stored_number_takes_no_decimal_comma_from_text(points, kind):
    assert points(FILES[kind]()) == (DAYS, PRICES)
    assert points(FILES[kind](), y="change")[1] == [1.7, 0.8, 2.3]


def test_text_that_takes_it_says_so(read):
    text = FRAME.to_csv(sep=";", index=False)
    [note] = read(text).notes
    assert '"1.729" is read as 1729' in note.text
    assert read(text, decimal=note.remedies[0].value).y.tolist() == PRICES


@pytest.mark.parametrize("kind", ["Stata", "Parquet"])
def test_damage_and_size_are_refused_in_words(read, monkeypatch, kind):
    raw = FILES[kind]()
    with pytest.raises(InputError, match="damaged or incomplete"):
        read(raw[: len(raw) // 2])
    monkeypatch.setattr(limits, "CELLS", 8)
    with pytest.raises(InputError, match="more than 8 cells, the limit"):
        read(raw)


def test_without_pyarrow_the_error_names_the_extra(read, monkeypatch):
    raw = FILES["Parquet"]()
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"trendtube\[parquet\]"):
        read(raw)


def test_times_with_leap_seconds_in_stata_are_times(points):
    plain = written(DATED.to_stata, write_index=False, convert_dates={"date": "tc"})
    assert points(plain.replace(b"%tc", b"%tC")) == (DAYS, PRICES)
