"""Every value of a JSON document beside its path, for the numbers that stand in no table."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from trendtube import limits
from trendtube.errors import Note, Remedy
from trendtube.reading.values.cells import kind_of

EVERY_VALUE = "Every value"
VIEWS = ("Tables", EVERY_VALUE)  # They are chosen as sheets are.
_COUNTED = 5000  # Values. In a longer document, only the first are accounted for.
_FEW = 8
_LONGEST_PATH = 200
_START = re.compile(r"(?i)start|begin|from|since|first")


def leaves(node: Any) -> Iterator[tuple[str, Any]]:
    """In the order of the document. The items of a list share its path."""
    waiting: list[Iterator[tuple[str, Any]]] = [iter([("", node)])]
    while waiting:
        for path, inner in limits.watched(waiting[-1]):
            if isinstance(inner, dict | list):
                waiting.append(_members(path, inner))
                break
            yield path, inner
        else:
            waiting.pop()


def left_over(
    document: Any, columns: Iterable[list[Any]]
) -> tuple[tuple[Note, ...], tuple[str, ...]]:
    """Of the values in none of these columns: a note if many are numbers, and a starting time.

    A number with a name of its own is a fact about the data, and so is a coordinate.
    """
    in_tables = {id(value) for column in columns for value in column[:_COUNTED]}
    values = list(islice(leaves(document), _COUNTED))
    left = [(path, value) for path, value in values if id(value) not in in_tables]
    starts = (v for path, v in left if _START.search(path) and isinstance(v, str) and is_time(v))
    times = tuple(islice(starts, 1))
    paths = Counter(re.sub(r"\d+", "", path) for path, value in left if _is_number(value))
    count = sum(n for path, n in paths.items() if n > 2 and not path.endswith("coordinates"))
    total = sum(_is_number(value) for _, value in values)
    if count <= max(_FEW, total / 4):
        return (), times
    text = f"{count / total:.0%} of the numbers in the JSON are outside the tables that were found."
    remedy = Remedy("List every value", "sheet", EVERY_VALUE)
    return (Note(text, warning=2 * count > total, remedies=(remedy,)),), times


def is_time(cell: str) -> bool:
    """A date, or seconds or milliseconds since 1970."""
    return kind_of(cell) == "date" or bool(re.fullmatch(r"1\d{9}(\d{3})?", cell))


def _members(path: str, node: dict[str, Any] | list[Any]) -> Iterator[tuple[str, Any]]:
    if isinstance(node, list):
        return ((path, item) for item in node)
    return (
        (f"{path} / {name}"[-_LONGEST_PATH:].removeprefix(" / "), v) for name, v in node.items()
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, bytes) or (isinstance(value, str) and kind_of(value) == "number")
