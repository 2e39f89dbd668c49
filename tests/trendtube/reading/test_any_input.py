import json

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from trendtube.errors import InputError

CELLS = [
    "", "1", "2.5", "3,5", "-4", "1e400", "1,234", "2020", "2021", "2022", "2020-01-31",
    "2020-02-30", "01/02/03", "13/01/2020", "0001-01-01", "9999-12-31", "Jan", "Feb-20", "2020Q1",
    "2020-W53", "12:30", "NA", "year", "month", "day", "date", "time", "hour", "week", "x", "#",
    '"', "é", "1600000000", "20200131", "202001", "2020-01-01T10:00+01:00", "Total", "٣", "²", "0",
    "99",
]  # fmt: skip
SAMPLE = b"Title\nDate,Kind,Value\n" + b"".join(
    b"2020-01-%02d,a,%d.5\n" % (k, k) for k in range(1, 9)
)


def is_a_series_or_a_clear_error(read, content):
    try:
        series = read(content)
    except InputError as error:
        return str(error).endswith((".", "?"))
    x = series.axis.values
    return len(x) >= 3 and (x[1:] > x[:-1]).all() and np.isfinite(series.y).all() and series.summary


@given(st.binary(max_size=300))
def test_any_bytes(read, content):
    assert is_a_series_or_a_clear_error(read, content)


@settings(max_examples=600)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=9), st.sampled_from(",;\t "))
def test_any_table(read, rows, separator):
    assert is_a_series_or_a_clear_error(read, "\n".join(map(separator.join, rows)))


@settings(max_examples=400)
@given(st.integers(0, len(SAMPLE)), st.integers(0, 12), st.binary(max_size=4))
def test_any_damage(read, place, length, filling):
    assert is_a_series_or_a_clear_error(read, SAMPLE[:place] + filling + SAMPLE[place + length :])


SCALARS = st.sampled_from([1, 2, 2.5, None, "a", "2020-01-01", 1_700_000_000])
NAMES = st.sampled_from(["a", "date", "index", "columns", "data", "2020", "2021", "2022"])


@given(st.recursive(SCALARS, lambda inner: st.lists(inner) | st.dictionaries(NAMES, inner)))
@example([[1, 2, 3, 4], []])
@example({"data": [[1, 2, 3, 4], [5, 7, 6]]})
def test_any_json(read, document):
    assert is_a_series_or_a_clear_error(read, json.dumps(document))


def test_a_line_of_numbers_is_not_one_number_with_two_decimal_commas(points):
    lines = "1.998,62.476,1\n2.652,82.304,5\n3.741,74.679,3\n"
    assert points(f"x,y,n\n{lines}") == ([1.998, 2.652, 3.741], [62.476, 82.304, 74.679])


@pytest.mark.parametrize("width", [20_001, 5_000_000])
def test_too_many_columns(read, width):
    with pytest.raises(InputError, match="more than 20,000 columns"):
        read("1," * width)
