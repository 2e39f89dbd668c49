"""Stata and Parquet files, whose columns come with names and types."""

import io
import re

import numpy as np
import pandas as pd

from trendtube import limits
from trendtube.errors import InputError
from trendtube.reading.files.excerpts import LengthCheck, LongTable
from trendtube.reading.files.grid import Grid, grid_of_columns
from trendtube.reading.frames import columns_of, frame_table

_PARQUET = re.compile(rb"PAR1[\x00-\x1f]")
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")  # Release, byte order and type.


def is_data_file(raw: bytes) -> bool:
    return bool(_PARQUET.match(raw) or _STATA.match(raw))


def grid_of_data_file(raw: bytes, check_length: LengthCheck) -> Grid:
    try:
        frame = _parquet(raw) if _PARQUET.match(raw) else _stata(raw)
    except InputError:
        raise
    except Exception:  # Both parsers fail in many ways, by where the damage lies.
        raise InputError(
            "The file is damaged or incomplete. Download it again, or save the table as CSV."
        ) from None
    _check_size(sum(_characters(part) for _, part in frame.items()))
    if len(frame) > limits.POINTS:
        check_length(LongTable(len(frame), lambda kept: [_grid(frame.iloc[np.concatenate(kept)])]))
    return _grid(frame)


def _grid(frame: pd.DataFrame) -> Grid:
    index = frame.index
    is_named = any(index.names) or index.dtype.kind not in "iu"
    levels = [index.get_level_values(k) for k in range(index.nlevels)] * is_named
    parts = columns_of(frame, [level.rename(level.name or "index") for level in levels])
    columns = frame_table(parts, len(levels)).columns
    cells = [np.insert(column.cells(), 0, column.name) for column in columns]
    typed = [[column.floats is not None] for column in columns]
    return grid_of_columns("", cells, typed, is_headed=True)


def _stata(raw: bytes) -> pd.DataFrame:
    # pandas leaves times with leap seconds as numbers. As plain times they are 27 s out at most.
    raw = raw.replace(b"%tC", b"%tc")

    def read(with_labels: bool) -> pd.DataFrame:
        with pd.read_stata(io.BytesIO(raw), iterator=True) as reader:
            width = len(reader.variable_labels())
            rows = limits.CELLS // width + 1
            frame = reader.read(rows, convert_categoricals=with_labels)  # type: ignore[attr-defined]
        limits.check_cells(len(frame), width)
        return frame

    try:
        return read(with_labels=True)
    except InputError:
        raise
    except ValueError:  # Two codes may share a label, which pandas refuses.
        return read(with_labels=False)


def _parquet(raw: bytes) -> pd.DataFrame:
    try:
        import pyarrow.parquet  # type: ignore[import-untyped]
    except ImportError:
        raise InputError(
            "Reading Parquet needs the extra trendtube[parquet]. Install it with pip install "
            '".[parquet]" in Trendtube’s folder, or save the table as CSV.'
        ) from None
    about = pyarrow.parquet.read_metadata(io.BytesIO(raw))
    limits.check_cells(about.num_rows, about.num_columns)
    _check_size(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
    fields = about.schema.to_arrow_schema()
    flat = [field.name for field in fields if not pyarrow.types.is_nested(field.type)]
    # As categories, a long text that fills a million rows is measured before it is copied.
    file = pyarrow.parquet.ParquetFile(io.BytesIO(raw), metadata=about, read_dictionary=flat)
    return file.read(flat, use_threads=False).to_pandas(use_threads=False)


def _characters(values: pd.Series) -> int:
    if not isinstance(values.dtype, pd.CategoricalDtype):
        return 0
    return sum(len(str(label)) * count for label, count in values.value_counts().items())


def _check_size(size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than {limits.UNPACKED_BYTES // 10**9} GB, the limit. "
            "Remove columns you do not need, or split it."
        )
