"""The tables in JSON or JSON Lines: records, rows, parallel arrays, and values keyed by date."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, zip_longest
from typing import Any

from trendtube import limits
from trendtube.errors import InputError
from trendtube.reading.files.decode import NoTable
from trendtube.reading.values.cells import is_value, kind_of

Path = tuple[str, ...]

_START = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{\]]|(-?[\d.]+([eE][-+]?\d+)?|null|"[^"\n]*")\s*,))')
_SPACE = re.compile(r"[\s,]*")
_HEADINGS = re.compile(r"(?i)col(umn)?s|column_?names|fields|head(ers?|ings)?|names|keys|schema")
_DEEPEST = 12
_LONGEST_LABEL = 80
# Numbers stay as they were written, as they do in any other file.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


@dataclass(frozen=True)
class _Frame:
    """Columns of one length, named by their paths. `keys` are those of the object they were in.

    Columns that are `loose` stood alone, and belong with others of their length or keys.
    """

    path: Path
    columns: dict[Path, list[Any]]
    loose: bool = False
    keys: tuple[str, ...] = ()

    def __len__(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def whole(self) -> dict[Path, list[Any]]:
        if not self.keys:
            return self.columns
        name = (
            "Date" if kind_of(self.keys[0]) == "date" else "Row" if self.keys[0] == "0" else "Key"
        )
        return {(name,): [*self.keys]} | self.columns


def is_json(text: str) -> bool:
    """A header such as "[1, 2],b" or "[[x]],y" starts alike, but goes on as no JSON does."""
    head = text[:10_000].lstrip()
    return bool(_START.match(head)) and not re.match(r"\[[^\n]*\][,;\t][^\n\[{]*\n\s*[-\d]", head)


def tables_in(text: str) -> Iterator[tuple[str, list[list[str]]]]:
    """Each table's place in the document, and its columns of cells under their names."""
    document = _parsed(text)
    if isinstance(document, dict) and {"dimension", "dataSets"} & document.keys():
        raise NoTable(
            "The file is a JSON-stat or SDMX cube, which keeps its dates apart from its values. "
            "Download the table as CSV."
        )
    frames = [frame for frame in _frames(document, ()) if len(frame)]
    if not frames:
        raise NoTable(
            "The JSON holds no table. Give a list of records or of rows, or arrays of one length."
        )
    for frame in (
        sorted(frames, key=len, reverse=True)[: limits.TABLES]
        if len(frames) > limits.TABLES
        else frames
    ):
        columns = frame.whole()
        _check_size(len(frame), len(columns))
        names = _short_names(list(columns))
        cells = [[v if type(v) is str else _cell(v) for v in values] for values in columns.values()]
        if any(names):
            cells = [[name, *values] for name, values in zip(names, cells, strict=True)]
        yield ".".join(frame.path), cells


def _parsed(text: str) -> Any:
    """Several documents in a row, as in JSON Lines, make a list."""
    documents, place = [], 0
    try:
        while (place := _SPACE.match(text, place).end()) < len(text):  # type: ignore[union-attr]
            document, place = _DECODER.raw_decode(text, place)
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno:,}, character {error.colno:,}: the JSON is broken or cut short. "
            "Correct it, or download the file again."
        ) from None
    except RecursionError:
        raise NoTable("The JSON is nested too deeply. Give a list of records.") from None
    return documents[0] if len(documents) == 1 else documents


def _frames(node: Any, path: Path) -> list[_Frame]:
    if _is_scalar(node) or not node or len(path) > _DEEPEST:
        return []
    return _in_object(node, path) if isinstance(node, dict) else _in_list(node, path)


def _in_list(items: list[Any], path: Path) -> list[_Frame]:
    if all(map(_is_scalar, items)):
        return [_Frame(path[:-1], {path: items}, loose=True)]
    items = [item for item in items if not _is_scalar(item)]
    if len(items) > 1 and all(isinstance(item, dict) for item in items):
        return [_Frame(path, _records(items)), *_stacked(items, path)]
    if all(isinstance(item, list) and all(map(_is_scalar, item)) for item in items):
        if len(items) <= 2 < len(items[0]):  # All the x, and then all the y.
            return [_Frame(path, {("",) * (j + 1): item for j, item in enumerate(items)})]
        _check_size(len(items), max(map(len, items)))
        columns = zip_longest(*items)
        return [_Frame(path, {("",) * (j + 1): list(values) for j, values in enumerate(columns)})]
    places = [path] if len(items) == 1 else [(*path, str(k + 1)) for k in range(len(items))]
    return [f for item, place in zip(items, places, strict=True) for f in _frames(item, place)]


def _in_object(members: dict[str, Any], path: Path) -> list[_Frame]:
    if len(members) > 2 and all(map(is_value, list(members)[:50])):
        values = list(members.values())
        if all(map(_is_scalar, values)):
            return [_Frame(path[:-1], {path or ("Value",): values}, True, tuple(members))]
        rows = _in_list(values, path)
        if rows and len(rows[0]) == len(members) and rows[0].path == path:
            return [replace(rows[0], keys=tuple(members)), *rows[1:]]
    frames = [f for name, member in members.items() for f in _frames(member, (*path, name))]
    frames = [_headed(frame, members, path) for frame in frames]
    joined: dict[object, _Frame] = {}
    for k, frame in enumerate(frames):
        key = (len(frame), frame.keys) if frame.loose else k
        if key in joined and _has_own_x(frame) and _has_own_x(joined[key]):
            key = k
        if key in joined:
            joined[key].columns.update(frame.columns)
            frame = replace(joined[key], path=path)
        joined[key] = frame
    return list(joined.values())


def _has_own_x(frame: _Frame) -> bool:
    """Several arrays side by side, one of them of dates, are a table in their own right."""
    firsts = [_cell(values[0]) for values in frame.columns.values()]
    leaves = {path[-1].casefold() for path in frame.columns if path}
    has_x = "date" in map(kind_of, firsts) or leaves & {"x", "t", "time", "timestamp", "year"}
    return len(firsts) > 1 and bool(has_x)


def _headed(frame: _Frame, members: dict[str, Any], path: Path) -> _Frame:
    """Rows take their names, and any index, from the lists that stand beside them."""
    if frame.loose or any(map(any, frame.columns)) or len(frame.path) != len(path) + 1:
        return frame
    for name, member in members.items():
        if _HEADINGS.fullmatch(name) and isinstance(member, list):
            labels = [_label(item) if isinstance(item, dict) else _cell(item) for item in member]
            if len(set(labels)) == len(labels) == len(frame.columns):
                index = members.get("index")
                fits = isinstance(index, list) and len(index) == len(frame)
                named = zip(labels, frame.columns.values(), strict=True)
                columns: dict[Path, Any] = {("index",): index} if fits else {}
                return replace(frame, columns=columns | {(k,): values for k, values in named})
    return frame


def _records(items: list[dict[str, Any]], path: Path = ()) -> dict[Path, list[Any]]:
    """A column for each field, and for each field of the objects within."""
    fields = dict.fromkeys(chain.from_iterable(items))
    if path and len(fields) > 2 and all(map(is_value, list(fields)[:50])):
        return {}  # Keyed by date, and so a table of its own.
    _check_size(len(items), len(fields))
    columns: dict[Path, list[Any]] = {}
    for name in fields:
        values = [item.get(name) for item in items]
        types = set(map(type, values))
        if dict in types and len(path) < _DEEPEST:
            inner = [value if isinstance(value, dict) else {} for value in values]
            columns |= _records(inner, (*path, name))
            _check_size(len(items), len(columns))
        elif list not in types:
            columns[(*path, name)] = values
    return columns


def _stacked(items: list[dict[str, Any]], path: Path) -> list[_Frame]:
    """The tables within a list of series, as one long table with the fields that label each."""
    families: dict[object, list[tuple[dict[str, Any], _Frame]]] = {}
    if not any(len(frame) > 2 for item in items[:20] for frame in _frames(item, path)):
        return []
    for item in items:
        for frame in _frames(item, path):
            kind = next(iter(frame.columns), None) if frame.loose else None
            families.setdefault((frame.path, kind), []).append((item, frame))
    return [_as_one(family) for family in families.values()]


def _as_one(family: list[tuple[dict[str, Any], _Frame]]) -> _Frame:
    first = family[0][1]
    alike = all(len(frame) == len(first) and len(frame.whole()) == 1 for _, frame in family)
    if first.loose and alike and len(family) <= limits.TABLES:  # Their x stands further out.
        named = {
            (*first.path, str(k), _label(item) or f"Series {k}"): values
            for k, (item, frame) in enumerate(family, 1)
            for values in frame.columns.values()
        }
        return _Frame(first.path, named, loose=True)
    fields = _records([item for item, _ in family])
    labels = {k: v for k, v in fields.items() if all(len(_cell(c)) <= _LONGEST_LABEL for c in v)}
    if all(len(set(map(_cell, values))) == 1 for values in labels.values()):
        labels[("Series",)] = [f"Series {k + 1}" for k in range(len(family))]
    parts = [(len(frame), frame.whole()) for _, frame in family]
    names = dict.fromkeys(name for _, part in parts for name in part)
    _check_size(sum(size for size, _ in parts), len(names) + len(labels))
    columns = {
        name: [value for size, part in parts for value in part.get(name) or [None] * size]
        for name in names
    }
    for name, values in labels.items():
        repeated = [v for v, (size, _) in zip(values, parts, strict=True) for _ in range(size)]
        columns[("series", *name) if name in columns else name] = repeated
    return _Frame(first.path, columns)


def _label(item: dict[str, Any]) -> str:
    given = (item.get(key) for key in ("name", "label", "title", "id", "key"))
    return next((value for value in given if isinstance(value, str) and value), "")


def _short_names(paths: list[Path]) -> list[str]:
    """The last part of each path, or the last two where that tells columns apart."""
    leaves = Counter(path[-1:] for path in paths)
    return [".".join(filter(None, p[-1:] if leaves[p[-1:]] == 1 else p[-2:])) for p in paths]


def _is_scalar(node: Any) -> bool:
    return not isinstance(node, dict | list)


def _cell(value: Any) -> str:
    return value if isinstance(value, str) else str(value) if isinstance(value, bool) else ""


def _check_size(rows: int, columns: int) -> None:
    """Records that share few fields would make a table far larger than their file."""
    if columns > limits.COLUMNS:
        raise limits.too_many_columns()
    if rows * columns > limits.CELLS:
        raise InputError(
            f"The JSON makes a table of more than {limits.CELLS:,} cells, the limit. "
            "Remove fields you do not need."
        )
