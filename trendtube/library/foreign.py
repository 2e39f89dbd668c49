"""The tables and arrays of other libraries, as pandas holds them: Polars, Arrow, xarray."""

import sys
from typing import Any

import pandas as pd

from trendtube.errors import InputError

_OWN = ("builtins", "numpy", "pandas", "pathlib")


def as_pandas(data: Any) -> Any:
    """A frame or a Series, if the data has columns or coordinates. Otherwise the data itself."""
    xarray = sys.modules.get("xarray")
    if xarray and isinstance(data, xarray.DataArray | xarray.Dataset):
        return _from_xarray(data, isinstance(data, xarray.Dataset))
    frame = _wrapped(data)
    if not hasattr(frame, "collect_schema"):
        return data
    frame = frame.lazy().collect()
    return pd.DataFrame({name: _from_narwhals(frame[name]) for name in frame.columns})


def as_column(data: Any) -> pd.Series | None:
    """A lone column with its name, its gaps and its time zone, which NumPy would lose."""
    column = _wrapped(data)
    return _from_narwhals(column) if hasattr(column, "dtype") else None


def as_keyword(value: Any) -> Any:
    """What is picked from an xarray, such as `data.time[30]`, is an xarray too."""
    xarray = sys.modules.get("xarray")
    return value.to_numpy()[()] if xarray and isinstance(value, xarray.DataArray) else value


def _wrapped(data: Any) -> Any:
    """As narwhals sees it, or None."""
    if isinstance(data, pd.Series | pd.DataFrame) or type(data).__module__.split(".")[0] in _OWN:
        return None
    import narwhals

    if arrow := sys.modules.get("pyarrow"):  # narwhals knows only its chunked arrays and tables.
        if isinstance(data, arrow.Array):
            data = arrow.chunked_array([data])
        elif isinstance(data, arrow.RecordBatch | arrow.RecordBatchReader):
            data = arrow.table(data)
    try:
        wrapped = narwhals.from_native(data, pass_through=True, allow_series=True)
    except narwhals.exceptions.DuplicateError:
        raise InputError("Two columns have one name. Give each column a name of its own.") from None
    return None if wrapped is data else wrapped


def _from_narwhals(column: Any) -> pd.Series:
    """Not by `to_pandas`, for which Polars needs pyarrow."""
    import narwhals

    kind, name = column.dtype, column.name or None
    if zone := getattr(kind, "time_zone", None):
        utc = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
        return pd.Series(utc.to_numpy(), name=name).dt.tz_localize("UTC").dt.tz_convert(zone)
    if kind == narwhals.Decimal:
        return _from_narwhals(column.cast(narwhals.Float64))
    if kind in (narwhals.Date, narwhals.Datetime, narwhals.Duration) or kind.is_float():
        return pd.Series(column.to_numpy(), name=name)
    values = pd.Series(column.to_list(), dtype=object, name=name)
    return values.convert_dtypes() if kind.is_integer() or kind == narwhals.Boolean else values


def _from_xarray(data: Any, is_dataset: bool) -> Any:
    data = data.squeeze(drop=True)
    if not data.sizes:
        raise InputError("The xarray has no dimension to run along. Give at least 3 values.")
    for name, coordinate in data.coords.items():  # Such as time(observation).
        if coordinate.dtype.kind == "M" and coordinate.ndim == 1:
            [dimension] = coordinate.dims
            data = data if dimension in data.indexes else data.swap_dims({dimension: name})
    if is_dataset:
        return data.reset_coords(drop=True).to_dataframe()
    return data.to_series() if data.indexes else data.to_numpy()
