"""Text in which every value carries its name, as a table with a column for each name.

A record is a line of `name=value` pairs, or a block of `Name: value` lines.
"""

import re
from collections.abc import Iterable, Iterator

from trendtube import limits
from trendtube.reading.tables import names
from trendtube.reading.values.cells import kind_of

Record = dict[str, str]

# A comma between two digits belongs to the value.
_PAIR = re.compile(r'(?<![^\s,;&|])([^\W\d][\w.-]{0,60})=("[^"]*"|(?:[^\s,;&|]|(?<=\d),(?=\d))*)')
# In "Depth:,15" the comma parts two cells of a form.
_LINE = re.compile(r"\s*(?:- )?([^\W\d][^:=,;\t]{0,40}?)\s*[:=](?![,;])\s*(.*)")
_SECTION = re.compile(r"^\[(.+)\]\s*$")  # As in an INI file.
_PROBE = 40_000  # Characters.
_FEWEST = 3


def tabbed(text: str) -> str | None:
    """The table as tab-separated text, or None if the text is of another kind."""
    lines = [line for line in text[:_PROBE].split("\n") if any(map(str.isalnum, line))]
    for records_in, is_kind in ((_of_pairs, _are_pairs), (_of_blocks, _are_blocks)):
        if len(lines) >= _FEWEST and is_kind(lines):
            return _as_text(list(records_in(limits.watched(text.split("\n")))))
    return None


def _are_pairs(lines: list[str]) -> bool:
    """A table may hold such pairs too, in one of its columns, but it has more beside them."""
    rests = [_PAIR.sub("", line).strip(" \t,;&|[]:") for line in lines if _PAIR.search(line)]
    whole = sum(not rest or kind_of(rest) in ("date", "time", "number") for rest in rests)
    is_headed = not _PAIR.search(lines[0]) and re.search(r"[,;\t|]", lines[0])
    return 2 * whole > len(lines) and not is_headed and min(map(len, _of_pairs(lines))) > 1


def _are_blocks(lines: list[str]) -> bool:
    records = list(_of_blocks(lines))
    if len(records) < _FEWEST or 5 * sum(map(len, records)) < 4 * len(lines):
        return False
    record = records[1]
    has_x = any(map(names.is_abscissa, record)) or "date" in map(kind_of, record.values())
    has_x = has_x or kind_of(record.get("Section", "")) == "number"
    return len(record) > 1 and has_x


def _of_pairs(lines: Iterable[str]) -> Iterator[Record]:
    for line in lines:
        if first := _PAIR.search(line):
            stamp = line[: first.start()].strip(" \t,;&|[]:")
            yield ({"Time": stamp} if stamp else {}) | dict(_PAIR.findall(line))


def _of_blocks(lines: Iterable[str]) -> Iterator[Record]:
    """A block ends at a blank line, or where one of its names comes again."""
    record: Record = {}
    for line in lines:
        named = _LINE.match(_SECTION.sub(r"Section: \1", line))
        if record and (named[1] in record if named else not any(map(str.isalnum, line))):
            yield record
            record = {}
        if named:
            record[named[1]] = named[2]
    if record:
        yield record


def _as_text(records: list[Record]) -> str:
    headings = list(dict.fromkeys(name for record in records for name in record))
    limits.check_cells(len(records), len(headings))
    rows = ([record.get(name, "") for name in headings] for record in limits.watched(records))
    return "\n".join("\t".join(map(_cell, row)) for row in (headings, *rows))


def _cell(value: str) -> str:
    return value.replace('"', "").replace("\t", " ")
