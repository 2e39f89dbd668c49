"""Lengths of time as values: a pace of 5:32, or a lap of 1:02:09.5."""

import re

import numpy as np

from trendtube import limits
from trendtube.reading.values import numbers
from trendtube.reading.values.numbers import Numbers, Strings

_DURATION = re.compile(r"(?:([0-9]{1,4}):)?([0-9]{1,4}):([0-5][0-9](?:[.,][0-9]+)?)")


def is_duration(cell: str) -> bool:
    return _DURATION.fullmatch(cell) is not None


def parse(cells: Strings) -> Numbers:
    """1:05:30 is 65.5 minutes. 5:30 is 5.5, whether it means minutes or hours."""
    values, bad = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    for k, cell in enumerate(limits.watched(cells.tolist())):
        if match := _DURATION.fullmatch(cell):
            hours, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0"))
            values[k] = 60 * hours + minutes + seconds / 60
        else:
            bad[k] = not numbers.is_missing(cell)
    return Numbers(values, bad, np.zeros(len(cells), bool))
