"""Polars, Arrow and xarray get the answer that the same data gets in pandas."""

from datetime import time
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import trendtube as tt

N = 48
Y = np.round(50 + np.abs(np.arange(N) - 30) + np.random.default_rng(0).normal(0, 0.3, N), 3)
DAYS = pd.date_range("2021-03-01", periods=N, name="when")
HOURS = pd.date_range("2021-03-13", periods=N, freq="h", tz="America/New_York", name="when")
TIMES = {
    "dates": (DAYS, pa.array(DAYS.date)),
    "times": (DAYS, pa.array(DAYS).cast(pa.timestamp("ms"))),
    "times in a zone": (HOURS, pa.array(HOURS)),
    "durations": (DAYS - DAYS[0], pa.array(DAYS - DAYS[0])),
}
FRAMES = {
    "Arrow": lambda table: table,
    "Arrow batch": lambda table: table.to_batches()[0],
    "Arrow stream": lambda table: table.to_reader(),
    "Polars": pl.from_arrow,
    "lazy Polars": lambda table: pl.from_arrow(table).lazy(),
    "pandas on Arrow": lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
    "Arrow index": lambda t: t.to_pandas(types_mapper=pd.ArrowDtype).set_index("when"),
}


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("times", TIMES)
def test_a_table_keeps_its_times_their_zone_and_its_gaps(frame, times):
    index, column = TIMES[times]
    gap = np.arange(N) == 5
    table = pa.table({"when": column, "v": pa.array(Y, mask=gap)})
    result = tt.fit(FRAMES[frame](table))
    expected = tt.fit(pd.Series(np.where(gap, np.nan, Y), index, name="v"))
    assert (result.to_dict(), result.notes) == (expected.to_dict(), expected.notes)
    pd.testing.assert_frame_equal(result.changes, expected.changes)


@pytest.mark.parametrize("frame", list(FRAMES)[:-1])
def test_columns_of_any_other_type_do_no_harm(frame):
    unused = {
        "born": pa.array([DAYS[0].date(), None] * (N // 2), pa.date32()),
        "seen": pa.array([DAYS[0].date()] * N, pa.date64()),
        "at": [time(9)] * N,
        "tags": [["a", "b"]] * N,
        "more": [{"a": 1}] * N,
        "raw": [b"\xff"] * N,
        "nothing": [None] * N,
        "sure": [True, None] * (N // 2),
        "kind": pa.array(["a", None] * (N // 2)).dictionary_encode(),
        "note": ["1,5"] * N,
    }
    decimals = [Decimal(f"{y:.3f}") for y in Y]
    table = pa.table({"year": np.arange(1970, 1970 + N), "v": decimals} | unused)
    series = tt.read(FRAMES[frame](table), x="year", y="v")
    assert series.index[0] == 1970
    assert series.tolist() == pytest.approx(Y.tolist(), rel=1e-15)


def test_two_columns_of_one_name_are_refused():
    with pytest.raises(tt.InputError, match="Give each column a name of its own"):
        tt.fit(pa.table([Y, Y], ["v", "v"]))


def test_polars_needs_no_pyarrow_and_its_groups_keep_their_values(monkeypatch):
    frame = pl.DataFrame({"shop": [7] * N + [8] * N, "when": [*DAYS.date] * 2, "v": [*Y, *Y[::-1]]})
    monkeypatch.setattr(pl.DataFrame, "to_pandas", None)  # These two import it.
    monkeypatch.setattr(pl.Series, "to_pandas", None)
    many = tt.fit_each(frame, by="shop")
    assert {key: r.changes["index"].tolist() for key, r in many.items()} == {7: [30], 8: [17]}


@pytest.mark.parametrize("column", [pl.Series, pa.array, lambda v: pa.chunked_array([v])])
def test_lone_columns_are_numbered_from_one_or_stand_beside_each_other(column):
    assert tt.read(column(Y)).index[0] == 1
    assert tt.read(column(Y), x=column(pa.array(HOURS))).index.equals(HOURS)


ARRAY = xr.DataArray(Y, {"when": DAYS, "height": 2.0}, "when", name="v")


@pytest.mark.parametrize(
    "data",
    [
        ARRAY,
        ARRAY.to_dataset(),
        ARRAY.expand_dims(station=["Oslo"]),
        xr.DataArray(Y, {"when": ("observation", DAYS)}, "observation", name="v"),
    ],
)
def test_an_xarray_has_its_time_coordinate_as_x(data):
    assert tt.fit(data).to_dict() == tt.fit(pd.Series(Y, DAYS, name="v")).to_dict()


def test_an_xarray_may_have_several_series_or_no_coordinate():
    both = xr.DataArray([Y, Y[::-1]], {"station": ["a", "b"], "when": DAYS}, name="v")
    assert tt.fit_each(both, by="station")["b"].changes["x"].tolist() == [DAYS[17]]
    assert tt.fit(both, where={"station": "a"}).changes["x"].tolist() == [DAYS[30]]
    assert tt.read(xr.DataArray(Y)).index[0] == 1


def test_dates_picked_from_an_xarray_serve_as_keywords():
    result = tt.fit(ARRAY, from_=ARRAY.when[4], at=ARRAY.when[[15, 30]])
    assert result.points["x"][0] == DAYS[4]
    assert result.changes["x"].tolist() == [DAYS[15], DAYS[30]]
    assert tt.fit(ARRAY, intervention=ARRAY.idxmin()).intervention["x"] == DAYS[Y.argmin()]


@pytest.mark.parametrize("data", [ARRAY[0], ARRAY[:1].to_dataset(), xr.Dataset()])
def test_an_xarray_of_one_value_or_none_is_refused(data):
    with pytest.raises(tt.InputError, match="Give at least 3 values"):
        tt.fit(data)
