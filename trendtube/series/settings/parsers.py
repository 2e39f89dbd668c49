"""From the text of a setting to its value.

A parser that refuses its text raises ValueError with what it would accept, worded to follow "Give".
"""

import math
import re
from collections.abc import Callable
from typing import Any

RULES = ("cv", "bic")
PLACEMENTS = ("auto", "samples", "anywhere")
_SPAN_UNITS = ("second", "minute", "hour", "day", "week", "month", "quarter", "year", "decade")

Parser = Callable[[str], Any]


def number(low: float, high: float, whole: bool = False) -> Parser:
    def parse(text: str) -> float:
        text = text.strip().replace("−", "-")
        if re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?", text):
            text = re.sub("[, ]", "", text)
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not low <= value <= high or (whole and not value.is_integer()):
            span = f"from {low:,.10g} to {high:,.10g}" if high < 1e15 else f"of {low:g} or more"
            raise ValueError(f"a {'whole ' if whole else ''}number {span}")
        return int(value) if whole else value

    return parse


def choice(*options: str) -> Parser:
    def parse(text: str) -> str:
        if text not in options:
            raise ValueError(f"one of {', '.join(options)}")
        return text

    return parse


def switch(text: str) -> bool:
    return choice("0", "1")(text) == "1"


def lam(text: str) -> str | float:
    if text.strip().lower() in RULES:
        return text.strip().lower()
    try:
        return number(0, 1e300)(text)
    except ValueError as error:
        raise ValueError(f"cv, bic, or {error}") from None


def period(text: str) -> str | float:
    if text in ("auto", "none", "day", "week", "year"):
        return text
    try:
        return number(2, 1e7)(text)
    except ValueError:
        raise ValueError("a number of samples (2 or more), day, week, year, auto or none") from None


def count_and_unit(text: str) -> tuple[float, str]:
    """Of "2 years". A bare number counts samples, and has no unit."""
    units = "|".join(_SPAN_UNITS)
    count, unit = re.findall(rf"(?s)^(.*?)(?:({units})s?|samples?)?$", text.strip().lower())[0]
    try:
        return number(1e-6 if unit else 1, 1e15, not unit)(count), unit
    except ValueError:
        raise ValueError("a number of samples, such as 12, or a span, such as 2 years") from None


def horizon(text: str) -> str:
    count_and_unit(text)
    return text.strip()


def corners(text: str) -> tuple[tuple[float, float], ...] | str:
    """Where a fit's corners may lie, or the corners of the generator's signal."""
    if ":" not in text:
        return choice(*PLACEMENTS)(text)
    try:
        pairs = [[float(n) for n in pair.split(":")] for pair in text.replace(",", " ").split()]
        shape = tuple((share / 100, level) for share, level in pairs)
        shares = [share for share, _ in shape]
        in_order = shares == sorted(set(shares)) and (shares[0], shares[-1]) == (0, 1)
        if in_order and len(shape) <= 40 and all(abs(level) < 1e9 for _, level in shape):
            return shape
    except (ValueError, IndexError):
        pass
    raise ValueError("up to 40 pairs percent:level, rising from 0 to 100, as in 0:1 50:4 100:2")


def two_ends(text: str) -> str:
    if text.count(",") != 1:
        raise ValueError("two positions with a comma between, as in 1990,2000; either may be blank")
    return text


def zoom(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        low = high = 0.0
    if not -math.inf < low < high < math.inf:
        raise ValueError("two rising numbers, as in 100:200")
    return low, high
