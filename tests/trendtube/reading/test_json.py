import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.trendtube.reading.test_any_input import is_a_series_or_a_clear_error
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
    "x after y": [{"y": flow, "x": t} for t, flow in zip(SECONDS, FLOW, strict=True)],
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
    "a time and its values, in a list": [SECONDS, FLOW, FLOW],
    "pairs with the time last": {"points": list(zip(FLOW, SECONDS, strict=True))},
    "rows with their names further in": {
        "meta": {"view": {"columns": [{"name": "id"}, {"name": "date"}, {"name": "flow"}]}},
        "data": [[7 + k, *pair] for k, pair in enumerate(PAIRS)],
    },
    "rows in parts": {
        "columns": [{"text": "site"}, {"text": "date"}, {"text": "flow"}],
        "data": [{"key": ["a", day], "values": [flow]} for day, flow in PAIRS],
    },
    "records with a list of one": [{"date": day, "of": [{"flow": flow}]} for day, flow in PAIRS],
    "records with a list of numbers": [
        {"week": t, "flow": flow, "days": list(range(7))}
        for t, flow in zip(SECONDS, FLOW, strict=True)
    ],
    "dates from .NET": [
        {"date": f"/Date({t}000)/", "flow": flow} for t, flow in zip(SECONDS, FLOW, strict=True)
    ],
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


@pytest.mark.parametrize("around", ["// Made today\n{}", "```json\n{}\n```\n"])
def test_a_comment_or_a_fence_around_it(points, around):
    assert points(around.format(json.dumps(RECORDS, indent=1))) == (DAYS, FLOW)


def test_a_bare_list(points):
    assert points("[5, 7.5, null, 6]") == ([1, 2, 4], [5, 7.5, 6])


def test_a_list_of_series_asks_which(read):
    text = json.dumps(
        [{"name": k, "x": DAYS, "y": y} for k, y in (("a", FLOW), ("b", [4, 3, 2, 0]))]
    )
    with pytest.raises(Question, match='told apart by "name"'):
        read(text)
    assert read(text, where=("name=b",)).y.tolist() == [4, 3, 2, 0]


def records(y, **more):
    return [{"date": day, "flow": flow, **more} for day, flow in zip(DAYS, y, strict=True)]


OTHER = [4, 3, 2, 0]
SIDES = {"a": FLOW, "b": OTHER}
LANDS = {"label": "Series", "category": {"index": {"Y": 1, "X": 0}, "label": {"X": "a", "Y": "b"}}}
DIMENSIONS = {"geo": LANDS, "time": {"category": {"index": DAYS}}}
OUTLINE = {"id": ["time", "geo"], "size": [4, 2]}
CUBE = [value for pair in zip(FLOW, OTHER, strict=True) for value in pair]
SDMX_LANDS = {"id": "GEO", "name": "Series", "values": [{"id": "X", "name": k} for k in SIDES]}
SDMX_TIME = {"id": "TIME_PERIOD", "values": [{"id": day, "name": "A day"} for day in DAYS]}
TWO_SERIES = {
    "records by name": {k: records(y) for k, y in SIDES.items()},
    "records by name, with facts": {k: {"area": 5, "data": records(y)} for k, y in SIDES.items()},
    "labelled pairs": [
        {"metric": {"Series": k}, "values": list(zip(SECONDS, y, strict=True))}
        for k, y in SIDES.items()
    ],
    "records within each date": [
        {"date": day, "rates": [{"Series": k, "flow": y[t]} for k, y in SIDES.items()]}
        for t, day in enumerate(DAYS)
    ],
    "JSON-stat 2": OUTLINE | {"dimension": DIMENSIONS, "value": CUBE},
    "JSON-stat 1, sparse": {
        "set": {"dimension": DIMENSIONS | OUTLINE, "value": dict(list(enumerate(CUBE))[:0:-1])}
    },
    "SDMX": {
        "structure": {"dimensions": {"series": [SDMX_LANDS], "observation": [SDMX_TIME]}},
        "dataSets": [
            {"series": {"1": {"observations": {t: [v, 0] for t, v in enumerate(OTHER)}}}},
        ],
    },
    "SDMX 2, flat": {
        "data": {
            "structures": [{"dimensions": {"observation": [SDMX_TIME, SDMX_LANDS]}}],
            "dataSets": [{"observations": {f"{k // 2}:{k % 2}": [v] for k, v in enumerate(CUBE)}}],
        }
    },
}


@pytest.mark.parametrize("kind", TWO_SERIES)
def test_several_series_make_one_long_table(points, kind):
    assert points(json.dumps(TWO_SERIES[kind]), where=("Series=b",)) == (DAYS, OTHER)


def test_pairs_go_by_the_name_of_their_list(points):
    text = json.dumps({k: list(zip(SECONDS, y, strict=True)) for k, y in SIDES.items()})
    assert points(text, y="b") == (DAYS, OTHER)


def test_months_within_years(points):
    text = json.dumps({2001 + k: {f"{m + 1:02}": 12 * k + m for m in range(12)} for k in range(3)})
    x, y = points(text)
    assert (x[13], y) == ("2002-02-01", list(range(36)))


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
        ("[" * 100_000, "more than 12 levels deep"),
        (json.dumps(TWO_SERIES["JSON-stat 2"] | {"value": FLOW}), "do not fit its dimensions"),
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
    assert is_a_series_or_a_clear_error(read, json.dumps(document))


def test_numbers_that_stand_in_no_table_are_told_and_can_be_listed(read):
    facts = {f"{k}!T": {"sum": [{"n": 100 + k * k, "of": 500 + k}]} for k in range(12)}
    months = [{"key": k, "month": f"2024-{k + 1:02}"} for k in range(12)]
    text = json.dumps({"facts": facts, "months": months})
    (warning,) = (note for note in read(text).notes if note.warning)
    listed = read(text, sheet=warning.remedies[0].value, cells="x=A2 y=B2,B4")
    assert listed.y.tolist() == [100 + k * k for k in range(12)]


def test_json_without_a_table_can_still_be_read_by_example(read):
    text = json.dumps({"a": {"b": 5.5}, "c": {"d": {"e": 6.5}}, "f": 8.5})
    with pytest.raises(InputError, match=r"holds no table.*by example"):
        read(text)
    assert read(text, cells="y=B2,B3").y.tolist() == [5.5, 6.5, 8.5]


def test_too_many_values_to_list_are_refused_before_the_parse(read, monkeypatch):
    monkeypatch.setattr("trendtube.limits.JSON_VALUES", 5)
    facts = json.dumps({f"k{k}": k for k in range(9)})
    with pytest.raises(InputError, match="5 values, the limit"):
        read(facts[:-1], sheet="Every value")  # Cut short, which a parse would report.
    with pytest.raises(InputError, match="holds no table"):
        read(facts)
