"""Whatever a caller passes as data, as a table and the settings that pick its series."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd

from trendtube.errors import InputError
from trendtube.library import foreign
from trendtube.library.keywords import settings_from
from trendtube.library.moments import with_exact_moments
from trendtube.reading.files import disk
from trendtube.reading.frames import column_name, columns_of, frame_table
from trendtube.reading.opening import open_table
from trendtube.reading.tables import names
from trendtube.reading.tables.shapes import shaped
from trendtube.reading.tables.table import Table
from trendtube.reading.time import abscissa, stamps
from trendtube.series.settings import OPTIONS, Option, Settings


class Indexable(Protocol):
    """A NumPy array, or a table or an array of pandas, Polars, Arrow or xarray."""

    def __getitem__(self, key: Any, /) -> Any: ...


Data = str | os.PathLike[str] | pd.Series | pd.DataFrame | Sequence[Any] | Indexable
_BESIDE = ("x", "se", "exposure", "control")  # These may be arrays as long as the data.
X_UNIT = "x_unit"  # In the attrs of a Series from `read`.


@dataclass(frozen=True, eq=False)
class Source:
    """`path` is a file's. `originals` are a frame's columns by their names in the table."""

    table: Table
    settings: Settings
    path: Path | None = None
    originals: Mapping[str, pd.Series] = field(default_factory=dict)

    @property
    def zones(self) -> dict[str, tzinfo]:
        kinds = {name: part.dtype for name, part in self.originals.items()}
        return {name: k.tz for name, k in kinds.items() if isinstance(k, pd.DatetimeTZDtype)}

    def labels_of(self, column: str) -> dict[str, Hashable]:
        """From a column's cells to the values that the caller knows them by."""
        if column not in self.originals:
            return {}
        codes, texts = self.table.column(column).levels
        firsts = self.originals[column].iloc[np.unique(codes, return_index=True)[1]].tolist()
        return {text: value for text, value in zip(texts, firsts, strict=True) if text}


def open_source(
    data: Data,
    given: Mapping[str, Any],
    options: Iterable[Option] = OPTIONS,
    *,
    in_groups: bool = False,
) -> Source:
    given = {keyword: foreign.as_keyword(value) for keyword, value in given.items()}
    source = _opened(foreign.as_pandas(data), given, options, in_groups)
    exact = with_exact_moments(source.settings, given, source.table, source.zones)
    if isinstance(where := given.get("where"), Mapping):
        cells = {column: _cell_of(source, str(column), value) for column, value in where.items()}
        exact = replace(exact, where=settings_from({"where": cells}).where)
    return replace(source, settings=exact)


def _cell_of(source: Source, column: str, value: object) -> object:
    """A frame's periods are written as their first days, not by their names."""
    labels = source.labels_of(column) if isinstance(value, pd.Period) else {}
    return next((text for text, label in labels.items() if label == value), value)


def _opened(
    data: Any, given: Mapping[str, Any], options: Iterable[Option], in_groups: bool
) -> Source:
    if isinstance(data, str | os.PathLike):
        settings, path = settings_from(given, options), Path(data).expanduser()
        table = open_table(disk.bytes_at(path), settings.overrides, in_groups=in_groups)
        return Source(table, settings, path)
    if isinstance(data, pd.DataFrame):
        # A column under several levels of headings is named by a tuple.
        labels = {
            k: column_name(v)
            for k in ("y", *_BESIDE)
            if isinstance(v := given.get(k), tuple | pd.Period)
        }
        return _of_frame(data, settings_from({**given, **labels}, options))
    if given.get("combine") == "count" and given.get("x") is None:
        events = _as_series(data, "The data")
        if events.dtype.kind in "MO" and not isinstance(events.index, pd.DatetimeIndex):
            frame = events.to_frame(events.name or "date").reset_index(drop=True)
            return _of_frame(frame, settings_from(given, options))
    beside = {k: given[k] for k in _BESIDE if _is_array(given.get(k))}
    if isinstance(given.get("se"), int | float):
        raise InputError(
            "se is one number. Give a standard error for each value, or leave out se=."
        )
    settings = settings_from({k: v for k, v in given.items() if k not in beside}, options)
    return _of_values(data, beside, settings)


def _of_values(data: Any, beside: Mapping[str, Any], settings: Settings) -> Source:
    """One series, with the columns that may come `beside` it."""
    values = _as_series(data, "The data")
    named_arrays = [("y" if values.name in (None, "") else values.name, values.array)]
    levels = _levels(values.index) if isinstance(data, pd.Series) else []
    tabled = beside.get("control")
    controls = [c for _, c in tabled.items()] if isinstance(tabled, pd.DataFrame) else []
    pairs = [(k, v) for k, v in beside.items() if not (controls and k == "control")]
    pairs += [("control", column) for column in controls]
    for keyword, given in pairs:
        column = _as_series(given, keyword)
        if keyword in ("exposure", "control") and _can_align(data, given):
            column = column.reindex(values.index)
        if len(column) != len(values):
            raise InputError(
                f"{keyword} has {len(column):,} values and the data has {len(values):,}. "
                "Give one for each."
            )
        if keyword == "x":
            levels = _levels(pd.Index(column.array, name=column.name or "x"))
        else:
            name = column.name if isinstance(column.name, str) and keyword != "se" else keyword
            named_arrays.append((name, column.array))
    frame = pd.concat([pd.Series(array, name=name) for name, array in named_arrays], axis=1)
    counts_rows = isinstance(values.index, pd.RangeIndex) and _is_default(values.index)
    unit = "" if "x" in beside else values.attrs.get(X_UNIT, "row" if counts_rows else "")
    source = _source(frame, levels, settings, unit)
    named = list(source.originals)
    x = named[0] if len(levels) == 1 else None if levels else abscissa.ROW_NUMBER
    columns = list(zip([k for k, _ in pairs if k != "x"], named[len(levels) + 1 :], strict=True))
    added: dict[str, Any] = dict(columns)
    if "control" in added:
        added["control"] = tuple(name for keyword, name in columns if keyword == "control")
    chosen = replace(settings, x=settings.x or x, y=settings.y or named[len(levels)], **added)
    return replace(source, settings=chosen)


def _is_array(value: object) -> bool:
    return pd.api.types.is_list_like(value) and not isinstance(value, Mapping)


def _can_align(data: object, other: object) -> bool:
    """Two Series meet on their index, as in pandas, unless one only counts its rows."""
    if not (isinstance(data, pd.Series) and isinstance(other, pd.Series)):
        return False
    return other.index.is_unique and not _is_default(other.index) and not _is_default(data.index)


def _of_frame(frame: pd.DataFrame, settings: Settings) -> Source:
    """The index is x if it holds times, or holds numbers and no column is plainly x."""
    index = frame.index
    if _is_leftover(index) and not _may_be_x(frame):
        return _source(frame, [], settings)
    source = _source(frame, _levels(index), settings)
    first = source.table.columns[0]
    if settings.x or index.nlevels > 1 or first.kind == "text":
        return source
    if first.kind == "number" and _has_own_x(_source(frame, [], settings).table):
        return _source(frame, [], settings) if _is_leftover(index) else source
    return replace(source, settings=replace(settings, x=first.name))


def _source(
    frame: pd.DataFrame, levels: list[pd.Index], settings: Settings, unit: str = ""
) -> Source:
    parts = columns_of(frame, levels)
    table = frame_table(parts, len(levels), unit)
    originals = {column.name: part for column, part in zip(table.columns, parts, strict=True)}
    return Source(table, settings, None, originals)


def _as_series(data: Any, what: str) -> pd.Series:
    if isinstance(data, pd.Series):
        return data
    if (column := foreign.as_column(data)) is not None:
        return column
    is_array = hasattr(data, "__array__") and not isinstance(data, np.generic)
    if not is_array and (isinstance(data, bytes) or not isinstance(data, Sequence)):
        raise InputError(
            f"{what} cannot be of type {type(data).__name__}. "
            "Give a path, a Series, a DataFrame, an array or a list."
        )
    if not isinstance(data, Sequence | pd.Index | pd.api.extensions.ExtensionArray):
        data = np.asanyarray(data)
        data = data.astype(data.dtype.newbyteorder("="), copy=False)  # As from netCDF or FITS.
        data = data[:, 0] if data.shape[1:] == (1,) else data
    if getattr(data, "ndim", 1) != 1 or any(map(pd.api.types.is_list_like, list(data[:1]))):
        raise InputError(
            f"{what} must have one dimension. Give one column of it, or make it a DataFrame."
        )
    return pd.Series(data)


def _levels(index: pd.Index) -> list[pd.Index]:
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    return [level.rename("index") if level.name in (None, "") else level for level in levels]


def _is_default(index: pd.Index) -> bool:
    return index.name is None and index.equals(pd.RangeIndex(len(index)))


def _is_leftover(index: pd.Index) -> bool:
    """Unnamed whole numbers are mostly the rows that some earlier step kept."""
    return index.name is None and index.dtype.kind in "iu"


def _may_be_x(frame: pd.DataFrame) -> bool:
    if _is_default(frame.index):
        return False
    return frame.shape[1] == 1 or 1500 <= frame.index.min() <= frame.index.max() <= 2200


def _has_own_x(table: Table) -> bool:
    long = shaped(table)[0]
    return any(
        column.kind != "number" or names.is_abscissa(column.name) or stamps.are_stamps(column)
        for column in abscissa.options(long)[0].columns
    )
