import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trendtube.errors import InputError, Question

DAYS, FLOW = ["2020-01-01", "2020-01-02", "2020-01-03", "2020-01-04"], [1.5, 2.125, -3, 4]
SECONDS = [1577836800 + 86400 * k for k in range(4)]
PAIRS = list(zip(DAYS, FLOW, strict=True))
RECORDS = [{"date": day, "flow": flow} for day, flow in PAIRS]
FRAME = pd.DataFrame({"flow": FLOW}, pd.Index(DAYS, name="date"))

SAME_SERIES = {
    "records": RECORDS,
    "records, deep": {
        "ok": True,
        "links": [{"to": "a"}, {"to": "b"}],
        "a": {"b": [{"c": RECORDS}]},
    },
    "records after a page count": [{"page": 1, "pages": 1}, RECORDS],
    "records with objects and lists": [
        {"place": {"id": "X", "value": "Chad"}, "tags": ["a"], "date": day, "value": flow}
        for day, flow in PAIRS
    ],
    "records with gaps": [{"date": "2019-12-30"}, {"flow": None, "date": "2019-12-31"}, *RECORDS],
    "numbers as text": [{"date": day, "flow": str(flow)} for day, flow in PAIRS],
    "rows": PAIRS,
    "rows under a header": [["date", "flow"], *PAIRS],
    "rows beside their names": {"set": {"column_names": ["date", "flow"], "data": PAIRS}},
    "rows beside their fields": {"fields": [{"id": "date"}, {"id": "flow"}], "data": PAIRS},
    "rows of milliseconds": {"a": [[1000 * t, v] for t, v in zip(SECONDS, FLOW, strict=True)]},
    "two arrays": [DAYS, FLOW],
    "arrays": {"lat": 5.5, "units": {"flow": "m"}, "daily": {"time": DAYS, "flow": FLOW}},
    "arrays at several depths": {
        "result": [{"timestamp": SECONDS, "of": {"quote": [{"close": FLOW}]}}]
    },
    "labels and sets": {"labels": DAYS, "sets": [{"label": k, "data": FLOW} for k in "ab"]},
    "values by date": {"about": {"a": "b"}, "flow": dict(PAIRS)},
    "values by date alone": dict(PAIRS),
    "records by date": {"Series": {day: {"1. open": str(flow)} for day, flow in PAIRS}},
    **{
        f"pandas, {orient}": json.loads(FRAME.to_json(orient=orient))
        for orient in ("columns", "index", "split", "table")
    },
    "pandas, with row labels": json.loads(FRAME.reset_index().to_json()),
}


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("kind", SAME_SERIES)
def test_however_it_is_nested(points, kind, indent):
    assert points(json.dumps(SAME_SERIES[kind], indent=indent)) == (DAYS, FLOW)


@pytest.mark.parametrize("lines", [RECORDS, PAIRS])
def test_json_lines(points, lines):
    assert points("\r\n".join(map(json.dumps, lines)).encode("utf-16")) == (DAYS, FLOW)


def test_a_bare_list(points):
    assert points("[5, 7.5, null, 6]") == ([1, 2, 4], [5, 7.5, 6])


def test_a_list_of_series_asks_which(read):
    text = json.dumps(
        [{"name": k, "x": DAYS, "y": y} for k, y in (("a", FLOW), ("b", [4, 3, 2, 0]))]
    )
    with pytest.raises(Question, match='told apart by "name"'):
        read(text)
    assert read(text, where=("name=b",)).y.tolist() == [4, 3, 2, 0]


def test_arrays_keep_to_their_own_dates(points):
    later = [day.replace("2020", "2021") for day in DAYS]
    text = json.dumps({"a": {"time": DAYS, "flow": FLOW}, "b": {"time": later, "level": FLOW}})
    assert points(text, y="level") == points(text, table=2) == (later, FLOW)


@pytest.mark.parametrize("header", ["[s],[m]", "[1, 2],b", "{t},{v}"])
def test_a_header_in_brackets_is_no_json(points, header):
    width = header.count(",")
    text = header + "".join(f"\n{k}" + f",{k * k}" * width for k in (1, 2, 3))
    assert points(text, x="1", y=str(width + 1))[1] == [1, 4, 9]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"a": 1},\n{"a": 2', "Line 2, character 8: the JSON is broken"),
        ("[" * 100_000, "nested too deeply"),
        ('{"dimension": {}, "value": [1, 2, 3]}', "JSON-stat"),
        (json.dumps([{f"k{k}": 1} for k in range(6000)]), "more than 30,000,000 cells"),
    ],
    ids=["cut short", "deep", "cube", "sparse"],
)
def test_errors(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@given(
    st.recursive(
        st.sampled_from([None, True, 1, 2.5, 7, "a", "2020-01-01", "\ud800", ""]),
        lambda inner: (
            st.lists(inner, max_size=4)
            | st.dictionaries(st.sampled_from(["x", "", "2020", "2021", "2022", "columns"]), inner)
        ),
        max_leaves=25,
    )
)
def test_any_json_is_a_series_or_a_clear_error(read, document):
    try:
        outcome = read(json.dumps(document)).summary + "."
    except InputError as error:
        outcome = str(error)
    assert outcome.endswith((".", "?"))
