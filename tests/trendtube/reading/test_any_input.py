import numpy as np
import pytest
from hypothesis import given, settings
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


@pytest.mark.parametrize("width", [20_001, 5_000_000])
def test_too_many_columns(read, width):
    with pytest.raises(InputError, match="more than 20,000 columns"):
        read("1," * width)
