"""Age groups as publishers label them: 0-4, 5 to 9 years, <1, 85+, Y10-14, or a lower bound."""

import re
from itertools import pairwise
from math import inf
from typing import NamedTuple

from trendtube.errors import Note, quoted
from trendtube.reading.tables.column import Column
from trendtube.reading.values.numbers import is_missing

_NAME = re.compile(r"(?i)(?<![a-z])([aâ]ge(s|d|gr\w*|band|cat\w*)?|alter\w*|edad|età)(?![a-z])")
_NO_GROUP = re.compile(
    r"(?i)(?<![a-z])(all|totale?|overall|insgesamt|unk(nown)?|not (stated|known|specified)|ns"
    r"|unspecified|missing|unbekannt|age.(standardi[sz]|adjust)ed)(?![a-z])|^9{3,}$"
)
_FILLER = re.compile(
    r"(?<![a-z])(age[sd]?|of|from|years?|yrs?|y|old|jahren?|ans?|años?|de)(?![a-z])|\.0\b|[\s.]"
)
_UNDER = r"(?:<|under|lessthan|below|lt|unter|moins)"
_OVER = r"(?:\+|plus|(?:and|or|&|und|et|ou|y)?(?:over|older|above|more|up|älter|mehr|plus|más))"
_TO = r"(?:[-–—_]|to|t|bis|à|a)"
# Each form, and from its numbers the first age in the group and the first one past it.
_FORMS = (
    (rf"_?{_UNDER}(\d+)", lambda a: (0, a)),
    (r"(?:<=|≤|_?le)(\d+)", lambda a: (0, a + 1)),
    (r"(\d+)(?:and|or)(?:under|younger|less)", lambda a: (0, a + 1)),
    (rf"(\d+)[-_]?{_OVER}", lambda a: (a, inf)),
    (r"(?:>=|≥|_?ge|>|over)(\d+)", lambda a: (a, inf)),
    (r"\[(\d+),inf[)\]]", lambda a: (a, inf)),
    (rf"(\d+){_TO}?{_UNDER}(\d+)", lambda a, b: (a, b)),
    (r"\[(\d+),(\d+)\)", lambda a, b: (a, b)),
    (rf"(\d+){_TO}(\d+)", lambda a, b: (a, b + 1)),
    (r"(\d+)", lambda a: (a, a)),
)
_SURELY_OPEN = 85
_MOST_LABELS = 150


class AgeGroup(NamedTuple):
    """From the age `low` up to, but not including, `high`. They are equal for a bare number."""

    low: float
    high: float
    label: str


def is_no_group(label: str) -> bool:
    """Whether it stands for all ages, or for an unknown one."""
    return group_of(label) is None and (is_missing(label) or bool(_NO_GROUP.search(label)))


def group_of(label: str) -> AgeGroup | None:
    plain = _FILLER.sub("", label[:60].casefold())
    for form, ends in _FORMS:
        if match := re.fullmatch(form, plain):
            low, high = ends(*map(int, match.groups()))
            return AgeGroup(low, high, label) if low <= min(high, 130) else None
    return None


def holds_ages(column: Column) -> bool:
    """By its name and its cells, or by cells that could be little else."""
    labels = [label for label in set(column.sample) if not is_no_group(label)]
    found = list(filter(None, map(group_of, labels))) if len(labels) <= _MOST_LABELS else []
    if len(found) < max(2, 0.8 * len(labels)) or 2 * len(found) > column.length:
        return False
    return bool(_NAME.search(column.name)) or any(g.high == inf and g.low >= 60 for g in found)


def closed(found: list[AgeGroup], notes: list[Note]) -> list[AgeGroup]:
    """In order, with the ends that only the other labels can tell.

    A bare number is one year among ranges, and otherwise a lower bound.
    """
    found = sorted(found)
    among_ranges = any(group.low + 1 < group.high < inf for group in found)
    lows = sorted({group.low for group in found})
    following = dict(pairwise(lows))
    ends, done = {group.high for group in found}, []
    for low, high, label in found:
        if high == inf and low + 1 in ends and re.match(r"(?i)\s*(>(?!=)|over)", label):
            low += 1  # After 80-84, "over 84" starts at 85.
        elif low == high and (low in following or among_ranges):
            high = low + 1 if among_ranges else following[low]
        elif low == high:
            width = low - lows[-2] if len(lows) > 1 else 1
            high = inf if low >= _SURELY_OPEN or (lows[0] == 0 and width > 1) else low + width
            text = f"The last age group, {quoted(label)}, is read as {span(low, high)}."
            is_guess = low < _SURELY_OPEN and width > 1
            notes.append(Note(text + " If not, write its range." * is_guess, is_guess))
        done.append(AgeGroup(low, high, label))
    return done


def span(low: float, high: float) -> str:
    if high == inf:
        return f"{low:g} and over"
    return f"{low:g}" if high == low + 1 else f"{low:g} to {high - 1:g}"
