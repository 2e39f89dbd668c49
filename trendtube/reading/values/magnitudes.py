"""Numbers shortened with K, M and B, where one column uses more than one of them."""

import re
from decimal import Decimal

import numpy as np

from trendtube.reading.values import numbers
from trendtube.reading.values.numbers import Mark, Numbers, Strings

_POWERS = {
    word: power
    for power, words in {
        3: "k tsd thousand тыс 千",
        4: "万 萬 만",
        6: "m mn mm mio mln million млн",
        8: "亿 億 억",
        9: "b bn mrd mld billion млрд",
        12: "t tn tr trn trillion трлн 兆 万亿",
    }.items()
    for word in words.split()
}


def split(cell: str) -> tuple[str, int]:
    """The number, and the power of ten that its ending stands for."""
    body = cell.rstrip(".)$€£ \xa0")
    ending = numbers.unit_suffix(body.removeprefix("(")) or ""
    is_metres = ending in ("m", "mm") and re.fullmatch(r"[-\d.,]+ mm?", body)
    power = 9 if ending == "G" else 0 if is_metres else _POWERS.get(ending.casefold(), 0)
    if not power:
        return cell, 0
    return body.removesuffix(ending).rstrip() + ")" * cell.endswith(")"), power


def as_exponent(cell: str) -> str:
    """3.28e6 for 3.28M."""
    number, power = split(cell.strip()) if cell[-1:].isalpha() else (cell, 0)
    return f"{number}e{power}" if power else cell


def are_mixed(cells: list[str]) -> bool:
    """One ending throughout is a unit like any other: K may be kelvin."""
    sizes: dict[int, list[float]] = {}
    for number, power in map(split, cells):
        if value := numbers.to_number(number, ".") or numbers.to_number(number, ","):
            sizes.setdefault(power, []).append(abs(value))
    bare = sizes.pop(0, [])
    if len(sizes) != 1 or not bare:
        return len(sizes) > 1
    # Beside 1.2K, a bare 950 fits. Beside 294K, a bare 293 has only lost its unit.
    ((power, shortened),) = sizes.items()
    usual, written = np.log10(np.median(bare)), np.log10(min(shortened))
    return bool(abs(usual - written - power) < abs(usual - written))


def parse(cells: Strings, mark: Mark) -> Numbers:
    parts = [split(cell) for cell in cells.tolist()]
    parsed = numbers.parse(np.array([number for number, _ in parts], cells.dtype), mark)
    for k, (_, power) in enumerate(parts):
        if power:  # In decimal, so that 1.1M is 1100000 and no hair more.
            parsed.values[k] = Decimal(str(parsed.values[k])).scaleb(power)
    return parsed
