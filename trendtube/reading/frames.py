"""A DataFrame as a table, so that it meets the same checks and gets the same notes as a file.

Its header and its extent are known, so nothing about them is guessed.
"""

import re
from collections.abc import Callable, Hashable
from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trendtube import limits
from trendtube.errors import InputError
from trendtube.reading.files.grid import Grid, Whole
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.layout import Layout
from trendtube.reading.tables.table import Table, uniquely_named
from trendtube.reading.values import numbers
from trendtube.reading.values.numbers import Strings

_TEXT = np.dtypes.StringDType()
_LONGEST_CLOCK = pd.Timedelta(hours=99)


def columns_of(frame: pd.DataFrame, levels: list[pd.Index]) -> list[pd.Series]:
    """These levels of the index, and then the frame's own columns."""
    if frame.shape[1] > limits.COLUMNS:
        raise limits.too_many_columns()
    if len(frame) > limits.ROWS:
        raise InputError(f"The data has more than {limits.ROWS:,} rows, the limit. Split it.")
    if frame.empty:
        raise InputError("The data is empty. Give at least 3 values.")
    parts = [level.to_series() for level in levels] + [part for _, part in frame.items()]
    return [_plainly_typed(part) for part in parts]


def _plainly_typed(values: pd.Series) -> pd.Series:
    """Times held by Arrow, as categories or as objects, and decimals, in pandas' usual types."""
    kind = values.dtype
    if pd.api.types.is_object_dtype(kind) and pd.api.types.infer_dtype(values) == "datetime":
        return values.infer_objects()
    if isinstance(kind, pd.CategoricalDtype):
        labels = _plainly_typed(kind.categories.to_series())
        if labels.dtype.kind == "M" or isinstance(labels.dtype, pd.PeriodDtype):
            taken = labels.array.take(values.cat.codes.to_numpy(), allow_fill=True)
            return pd.Series(taken, name=values.name)
    if not isinstance(kind, pd.ArrowDtype):
        return values
    if kind.kind in "mM":  # Only pyarrow's own conversion keeps the zone.
        return values.array.__arrow_array__().to_pandas(date_as_object=False).rename(values.name)
    return values.astype("float64[pyarrow]") if kind.type is Decimal else values


def frame_table(parts: list[pd.Series], levels: int, x_unit: str = "") -> Table:
    """The first `levels` parts come from the index, and so have no position."""
    grid, length = Grid(np.array([""], _TEXT), np.zeros(1, np.int64), ","), len(parts[0])

    def column(j: int, values: pd.Series) -> Column:
        unit = x_unit if j < levels else ""
        values = values.copy()  # The caller may change theirs while a dashboard runs.
        if isinstance(values.dtype, pd.PeriodDtype):
            values = values.dt.to_timestamp()
        if values.dtype.kind == "m" and not _fits_a_clock(values):
            values, unit = values.dt.total_seconds(), "second"
        return Column(
            column_name(values.name),
            unit,
            grid,
            length,
            lambda rows: (rows, j),
            position=max(j + 1 - levels, 0),
            derived=_cells_of(values),
            floats=(lambda: _as_floats(values)) if values.dtype.kind in "biuf" else None,
            datetimes=values if values.dtype.kind == "M" else None,
        )

    columns = uniquely_named([column(j, values) for j, values in enumerate(parts)])
    names = {j: column.name for j, column in enumerate(columns)}
    layout = Layout(np.arange(length), list(names), names, {}, None, 0, 0, ())
    return Table(grid, layout, columns)


def column_name(label: Hashable) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(_text_of(part).removesuffix(" 00:00:00") for part in parts).strip()


def _text_of(value: object) -> str:
    """A fiscal period is written as its first day: its own name would be read as a calendar's."""
    if isinstance(value, pd.Period) and re.fullmatch(r"\d*[QY]-(?!DEC)\w+", value.freqstr):
        return str(value.start_time.date())
    return str(value)


def _cells_of(values: pd.Series) -> Callable[[Whole], Strings]:
    """Text is made on request, since most columns of a wide frame are only sampled."""
    whole = cache(lambda: _as_text(values))
    return lambda rows: (
        whole()[rows] if 2 * len(rows) > len(values) else _as_text(values.iloc[rows])
    )


def _as_floats(values: pd.Series) -> NDArray[np.float64]:
    if (
        str(values.dtype).lower().startswith(("float16", "float32"))
    ):  # Its 0.1 is 0.1, as when saved.
        return numbers.parse(_as_text(values), ".").values
    return values.to_numpy(np.float64, na_value=np.nan)


def _as_text(values: pd.Series) -> Strings:
    """A float is written with all its digits, so that it reads back the same."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        labels = _as_text(values.cat.categories.to_series())
        return np.append(labels, "")[values.cat.codes.to_numpy()]
    present = values.notna().to_numpy()
    cells, given = np.full(len(values), "", _TEXT), values[present]
    if values.dtype.kind == "b":
        given = given.astype(int)
    if given.dtype.kind in "iuf":
        text = np.asarray(given).astype(_TEXT)
        whole = np.strings.endswith(text, ".0")
        text[whole] = np.strings.replace(text[whole], ".0", "")
        cells[present] = text
    elif given.dtype.kind == "M":
        codes, distinct = given.dt.as_unit("us").factorize()
        cells[present] = distinct.astype(str).to_numpy(object)[codes]
    elif given.dtype.kind == "m":
        cells[present] = [_clock(seconds) for seconds in given.dt.total_seconds()]
    else:
        cells[present] = [_text_of(value).strip() for value in given]
    return cells


def _fits_a_clock(durations: pd.Series) -> bool:
    return bool(durations.min() >= pd.Timedelta(0) and durations.max() < _LONGEST_CLOCK)


def _clock(seconds: float) -> str:
    return f"{seconds // 3600:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:09.6f}"
