"""The tables in JSON or JSON Lines: records, rows, parallel arrays, and values keyed by date."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, count, islice, pairwise, zip_longest
from typing import Any

from trendtube import limits
from trendtube.errors import InputError, Note
from trendtube.reading.files import json_cubes, json_outline
from trendtube.reading.files.decode import NoTable
from trendtube.reading.files.grid import Grid, grid_of_columns
from trendtube.reading.tables import names
from trendtube.reading.values.cells import is_value, kind_of

Path = tuple[str, ...]

_START = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{\]]|(-?[\d.]+([eE][-+]?\d+)?|null|"[^"\n]*")\s*,))')
_SPACE = re.compile(r"([\s,]|(//|#|```).*)*+")  # With comments, and the fence of a code block.
_HEADINGS = re.compile(r"(?i)col(umn)?s|column_?names|fields|head(ers?|ings)?|names|keys|schema")
_DOTNET_DATE = re.compile(r"/Date\((-?\d+)([-+]\d{4})?\)/")
_LONGEST_LABEL = 80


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
    head = _SPACE.sub("", text[:10_000], 1) if text[:1] != "," else ""
    return bool(_START.match(head)) and not re.match(r"\[[^\n]*\][,;\t][^\n\[{]*\n\s*[-\d]", head)


def grids_in(text: str) -> Iterator[Grid]:
    """One for each table, titled by its place in the document."""
    document = _parsed(text)
    frames = [
        _Frame((title,), {(str(j), name): values for j, (name, values) in enumerate(columns, 1)})
        for title, columns in json_cubes.long_tables(document)
    ]
    is_cube = bool(frames)
    frames = [frame for frame in frames or _frames(document, ()) if len(frame)]
    if not frames and _is_too_deep(document):
        raise _too_deep()
    if not frames:
        fault = (
            "The JSON holds no table. Give a list of records or of rows, or arrays of one length."
        )
        if _is_too_long_to_list(text):
            raise NoTable(fault)
        yield replace(_outline(document), fault=Note(fault))
        return
    in_tables = (column for frame in frames for column in frame.columns.values())
    notes, times = ((), ()) if is_cube else json_outline.left_over(document, in_tables)
    shortest = sorted(map(len, frames))[-limits.TABLES :][0]
    for frame in [frame for frame in frames if len(frame) >= shortest][: limits.TABLES]:
        columns = frame.whole()
        limits.check_cells(len(frame), len(columns))
        headings, values = _short_names(list(columns)), list(columns.values())
        if any(headings):
            named = enumerate(zip(headings, values, strict=True), 1)
            values = [[name or f"Column {j}", *column] for j, (name, column) in named]
        typed = [[type(value) is bytes for value in column] for column in values]
        grid = grid_of_columns(".".join(frame.path), list(map(_cells, values)), typed)
        yield replace(grid, notes=notes, starts_beside=times)


def outline_in(text: str) -> Grid:
    if _is_too_long_to_list(text):
        raise _too_many_values()
    return _outline(_parsed(text))


def _is_too_long_to_list(text: str) -> bool:
    """By its commas, so that no parse is needed. `_outline` counts exactly."""
    return text.count(",") >= limits.JSON_VALUES


def _too_many_values() -> NoTable:
    return NoTable(
        f"JSON that is not read as a table may hold {limits.JSON_VALUES:,} values, the limit. "
        "Give a list of records."
    )


def _outline(document: Any) -> Grid:
    rows = [("Path", "Value"), *islice(json_outline.leaves(document), limits.JSON_VALUES + 1)]
    if len(rows) > limits.JSON_VALUES + 1:
        raise _too_many_values()
    paths, values = zip(*rows, strict=True)
    typed = [type(value) is bytes for value in values]
    return grid_of_columns("", [list(paths), _cells(list(values))], [[False], typed])


def _parsed(text: str) -> Any:
    """Several documents in a row, as in JSON Lines, make a list."""
    records = count()

    def watched(record: dict[str, Any]) -> dict[str, Any]:
        if next(records) % 10_000 == 0:
            limits.checkpoint()
        return record

    # Numbers stay as they were written. As bytes, 1.729 is told from the text "1.729".
    decoder = json.JSONDecoder(
        object_hook=watched, parse_float=str.encode, parse_int=str, parse_constant=str, strict=False
    )
    documents, place = [], 0
    try:
        while (place := _SPACE.match(text, place).end()) < len(text):  # type: ignore[union-attr]
            document, place = decoder.raw_decode(text, place)
            documents.append(document)
            if len(documents) % 10_000 == 0:
                limits.check_cells(len(documents), 1)
                limits.checkpoint()
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno:,}, character {error.colno:,}: the JSON is broken or cut short. "
            "Correct it, or download the file again."
        ) from None
    except RecursionError:
        raise _too_deep() from None
    return documents[0] if len(documents) == 1 else documents


def _is_too_deep(document: Any) -> bool:
    level = [document]
    for _ in range(limits.JSON_LEVELS):
        inner = chain.from_iterable(n.values() if isinstance(n, dict) else n for n in level)
        level = [node for node in inner if not _is_scalar(node)]
    return bool(level)


def _too_deep() -> NoTable:
    return NoTable(
        f"The JSON is nested more than {limits.JSON_LEVELS} levels deep, the limit. "
        "Give a list of records."
    )


def _frames(node: Any, path: Path, wrappers: int = 0) -> list[_Frame]:
    """`wrappers` counts the lists that hold only this node, as they add nothing to its path."""
    if _is_scalar(node) or not node or len(path) + wrappers > limits.JSON_LEVELS:
        return []
    limits.checkpoint()
    return _in_object(node, path) if isinstance(node, dict) else _in_list(node, path, wrappers)


def _in_list(items: list[Any], path: Path, wrappers: int = 0) -> list[_Frame]:
    if all(map(_is_scalar, items)):
        return [_Frame(path[:-1], {path: items}, loose=True)]
    items = [item for item in items if not _is_scalar(item)]
    if len(items) > 1 and all(isinstance(item, dict) for item in items):
        if not _are_rows_in_parts(items):
            records = _Frame(path, _records(items))
            return [records, *_stacked(items, records)]
        items = [[_only(v) for part in item.values() for v in part] for item in items]
    if all(isinstance(item, list) and all(map(_is_scalar, item)) for item in items):
        # It may be all the x, and then all of each y.
        longest = max(map(len, items))
        if len(items[0]) <= max(len(items), 2) or not (len(items) <= 2 or _is_time(items[0])):
            limits.check_cells(len(items), longest)
            items = list(zip_longest(*items))
        else:
            limits.check_cells(longest, len(items))
            items = [values + [None] * (longest - len(values)) for values in items]
        return [_Frame(path, {("",) * (j + 1): list(values) for j, values in enumerate(items)})]
    if len(items) == 1:
        return _frames(items[0], path, wrappers + 1)
    return [f for k, item in enumerate(items, 1) for f in _frames(item, (*path, str(k)))]


def _in_object(members: dict[str, Any], path: Path) -> list[_Frame]:
    if len(members) > 2 and all(map(is_value, list(members)[:50])):
        values = list(members.values())
        if all(map(_is_scalar, values)):
            return [_Frame(path[:-1], {path or ("Value",): values}, True, tuple(members))]
        rows = _in_list(values, path)
        if rows and len(rows[0]) == len(members) and rows[0].path == path:
            return [replace(rows[0], keys=tuple(members)), *rows[1:]]
    inside = {name: _frames(member, (*path, name)) for name, member in members.items()}
    if named_series := _by_name(members, inside, path):
        return named_series
    data = [f for name, frames in inside.items() if not _HEADINGS.fullmatch(name) for f in frames]
    frames = [_headed(frame, members, path) for frame in data or chain(*inside.values())]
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


def _are_rows_in_parts(items: list[dict[str, Any]]) -> bool:
    """Such as {"key": ["Oslo", "2020"], "values": [5]}: many records, each of a few short lists."""
    if not all(isinstance(part, list) for item in items for part in item.values()):
        return False
    lengths, *others = {tuple(map(len, item.values())) for item in items}
    are_series = len(set(lengths)) == 1 and lengths[0] > 2
    return not others and not are_series and 0 < sum(lengths) <= len(items)


def _only(value: Any) -> Any:
    """Unwrap an object with one field: {"value": 5} gives 5."""
    return next(iter(value.values())) if isinstance(value, dict) and len(value) == 1 else value


def _by_name(members: dict[str, Any], inside: dict[str, list[_Frame]], path: Path) -> list[_Frame]:
    """Like tables under keys such as countries, as one long table."""
    tables = [frames[0] for frames in inside.values() if frames]
    firsts = {(table.path[len(path) + 1 :], next(iter(table.whole()), ())) for table in tables}
    if len(tables) < 2 or len(firsts) > 1 or any(table.loose for table in tables):
        return []
    fields = [set(table.columns) for table in tables]
    if not any(map(any, fields[0])) or (len(tables) < 10 and fields.count(fields[0]) < len(fields)):
        return []
    family = [
        ({"Series": name} | (members[name] if frames[0].path != (*path, name) else {}), frames[0])
        for name, frames in inside.items()
        if frames and (isinstance(members[name], dict) or frames[0].path == (*path, name))
    ]
    is_whole = len(family) == sum(map(len, inside.values())) and max(map(len, tables)) > 2
    if is_whole and _lie_between_each_other(tables):
        return [_as_one([member]) for member in family]
    return [replace(_as_one(family), path=path)] if is_whole else []


def _lie_between_each_other(tables: list[_Frame]) -> bool:
    """Whether each has its own x over the same stretch: as one table they would be one series."""
    fields = tables[0].whole()
    x = next((p for p in fields if names.is_abscissa(p[-1]) or _is_time(fields[p])), None)
    places = [_cells(table.whole().get(x, [])) if x else [] for table in tables]
    if 10 * len(set(chain(*places))) <= 9 * sum(map(len, places)):
        return False
    ordered = sorted((len(cell), cell, k) for k, cells in enumerate(places) for cell in cells)
    return sum(a[2] != b[2] for a, b in pairwise(ordered)) > 2 * len(tables)


def _has_own_x(frame: _Frame) -> bool:
    """Whether there are several arrays and one of them is x, so that they form a table."""
    firsts = [_cell(values[0]) for values in frame.columns.values()]
    is_named = any(names.is_abscissa(path[-1]) for path in frame.columns if path)
    return len(firsts) > 1 and (is_named or "date" in map(kind_of, firsts))


def _headed(frame: _Frame, members: dict[str, Any], path: Path) -> _Frame:
    """Rows take their names, and any index, from the lists that stand beside them."""
    if frame.loose or any(map(any, frame.columns)) or len(frame.path) != len(path) + 1:
        return frame
    columns: dict[Path, Any] = {}
    if isinstance(index := members.get("index"), list) and len(index) == len(frame):
        columns[("index",)] = index
    for labels in _headings(members):
        if len(set(labels)) == len(labels) == len(frame.columns):
            named = zip(labels, frame.columns.values(), strict=True)
            return replace(frame, columns=columns | {(k,): values for k, values in named})
    are_times = list(map(_is_time, frame.columns.values()))
    if sorted(are_times) == [False, True]:  # Pairs are named after their list.
        paths = [("Time",) if is_time else frame.path for is_time in are_times]
        return replace(frame, columns=dict(zip(paths, frame.columns.values(), strict=True)))
    return frame


def _is_time(values: list[Any]) -> bool:
    return all(json_outline.is_time(_cell(end)) for end in (values[0], values[-1]))


def _headings(members: dict[str, Any], depth: int = 2) -> Iterator[list[str]]:
    for name, member in members.items():
        if _HEADINGS.fullmatch(name) and isinstance(member, list):
            yield [_label(item) if isinstance(item, dict) else _cell(item) for item in member]
        elif isinstance(member, dict) and depth:
            yield from _headings(member, depth - 1)


def _records(items: list[dict[str, Any]], path: Path = ()) -> dict[Path, list[Any]]:
    """A column for each field, and for each field of the objects within."""
    fields = dict.fromkeys(chain.from_iterable(items))
    if path and len(fields) > 2 and all(map(is_value, list(fields)[:50])):
        return {}  # Keyed by date, and so a table of its own.
    limits.check_cells(len(items), len(fields))
    columns: dict[Path, list[Any]] = {}
    for name in fields:
        limits.checkpoint()
        values: list[Any] = [item.get(name) for item in items]
        types = set(map(type, values))
        if types == {list} and all(len(v) == 1 and isinstance(v[0], dict) for v in values):
            values, types = [value[0] for value in values], {dict}
        if dict in types and len(path) < limits.JSON_LEVELS:
            inner = [value if isinstance(value, dict) else {} for value in values]
            columns |= _records(inner, (*path, name))
            limits.check_cells(len(items), len(columns))
        elif list not in types:
            columns[(*path, name)] = values
    return columns


def _stacked(items: list[dict[str, Any]], records: _Frame) -> list[_Frame]:
    """The tables within a list of series, as one long table with the fields that label each.

    A lone array in each is a series too, unless the items are themselves points in time.
    """
    path, loose_too = records.path, not _has_own_x(records)
    families: dict[object, list[tuple[dict[str, Any], _Frame]]] = {}
    has_numbers = any(kind_of(_cell(v[0])) == "number" for v in records.columns.values())
    nesting = [item for item in items[:20] if not all(map(_is_scalar, item.values()))]
    if not any(len(f) > 2 or not has_numbers for item in nesting for f in _frames(item, path)):
        return []
    for item in items:
        for frame in _frames(item, path):
            kind = next(iter(frame.columns), None) if frame.loose else None
            if loose_too or len(frame.whole()) > 1:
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
    is_alone = len(family) == 1 and ("Series",) in labels
    if not is_alone and all(len(set(map(_cell, values))) == 1 for values in labels.values()):
        labels[("Series",)] = [f"Series {k + 1}" for k in range(len(family))]
    parts = [(len(frame), frame.whole()) for _, frame in family]
    shared = dict.fromkeys(name for _, part in parts for name in part)
    limits.check_cells(sum(size for size, _ in parts), len(shared) + len(labels))
    columns = {
        name: [value for size, part in parts for value in part.get(name) or [None] * size]
        for name in shared
    }
    for name, values in labels.items():
        repeated = [v for v, (size, _) in zip(values, parts, strict=True) for _ in range(size)]
        columns[("series", *name) if name in columns else name] = repeated
    return _Frame(first.path, columns)


def _label(item: dict[str, Any]) -> str:
    given = (item.get(key) for key in ("name", "label", "title", "text", "id", "key"))
    return next((value for value in given if isinstance(value, str) and value), "")


def _short_names(paths: list[Path]) -> list[str]:
    """The last part of each path, or the last two where that tells columns apart."""
    leaves = Counter(path[-1:] for path in paths)
    return [".".join(filter(None, p[-1:] if leaves[p[-1:]] == 1 else p[-2:])) for p in paths]


def _is_scalar(node: Any) -> bool:
    return not isinstance(node, dict | list)


def _cells(values: list[Any]) -> list[str]:
    cells = [value if type(value) is str else _cell(value) for value in values]
    is_dotnet = any(map(_DOTNET_DATE.fullmatch, cells[:10]))
    return [_DOTNET_DATE.sub(r"\1", cell) for cell in cells] if is_dotnet else cells


def _cell(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode()
    return value if isinstance(value, str) else str(value) if isinstance(value, bool) else ""
