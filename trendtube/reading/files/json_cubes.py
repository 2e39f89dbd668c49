"""JSON-stat and SDMX-JSON, in which statistics offices list values apart from what they are of."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from trendtube import limits
from trendtube.errors import InputError
from trendtube.reading.time.date_spellings import spelled_date

Columns = list[tuple[str, list[Any]]]


def long_tables(document: Any) -> list[tuple[str, Columns]]:
    """For each cube its name, a column for each dimension, and one of values."""
    if not isinstance(document, dict):
        return []
    parts = {"": document} | {k: part for k, part in document.items() if isinstance(part, dict)}
    try:
        return [
            (name, columns)
            for name, part in parts.items()
            for columns in (_json_stat(part), *_sdmx(part))
            if columns
        ]
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(
            "The values of this JSON-stat or SDMX file do not fit its dimensions. "
            "Download the table again, or as CSV."
        ) from None


def _json_stat(cube: dict[str, Any]) -> Columns:
    dimensions, values = cube.get("dimension"), cube.get("value")
    if not isinstance(dimensions, dict) or not isinstance(values, list | dict):
        return []
    outline = cube if "size" in cube else dimensions  # Version 1 keeps it among the dimensions.
    if "size" not in outline:
        return []
    sizes = list(map(int, outline["size"]))
    limits.check_cells(len(values), len(sizes) + 1)
    if isinstance(values, dict):
        flat, values = np.array(list(map(int, values)), np.int64), list(values.values())
    else:
        flat = np.arange(len(values)).reshape(sizes).ravel()  # Fails unless they fill the cube.
    columns = []
    for name, places in zip(outline["id"], np.unravel_index(flat, sizes), strict=True):
        category = dimensions[name]["category"]
        labels = category.get("label", {})
        index = category.get("index", list(labels))
        codes = sorted(index, key=lambda k: int(index[k])) if isinstance(index, dict) else index
        cells = [_spelling(code, labels.get(code)) for code in codes]
        columns.append((_spelling(name, dimensions[name].get("label")), [cells[k] for k in places]))
    return [*columns, ("Value", values)]


def _sdmx(message: dict[str, Any]) -> Iterator[Columns]:
    """An observation's key counts into the lists of values, as in "0:3", after its series' key."""
    structures = message.get("structures") or [message.get("structure")]
    first = structures[0] if isinstance(structures, list) else None
    if not isinstance(first, dict) or "dimensions" not in first:
        return  # Other JSON may have a key "dataSets" too.
    for data in message.get("dataSets", ()):
        levels = structures[int(data.get("structure", 0))]["dimensions"]
        dimensions = [*levels.get("series", ()), *levels["observation"]]
        rows = [
            [*filter(None, f"{outer}:{inner}".split(":")), observation[0]]
            for outer, series in data.get("series", {"": data}).items()
            for inner, observation in series.get("observations", {}).items()
        ]
        if not rows:
            continue
        limits.check_cells(len(rows), len(rows[0]))
        *keys, values = zip(*rows, strict=True)
        columns = []
        for dimension, places in zip(dimensions, keys, strict=True):
            cells = [
                _spelling(item.get("id", ""), item.get("name")) for item in dimension["values"]
            ]
            name = _spelling(dimension["id"], dimension.get("name"))
            columns.append((name, [cells[int(k)] for k in places]))
        yield [*columns, ("Value", list(values))]


def _spelling(code: str, label: object) -> str:
    """The label, unless only the code reads as a date, as 2020M01 does in any language."""
    is_clear = isinstance(label, str) and label and (spelled_date(label) or not _is_period(code))
    return str(label) if is_clear else code


def _is_period(code: str) -> bool:
    return code[:4].isdecimal() and not code.isdecimal() and spelled_date(code) is not None
