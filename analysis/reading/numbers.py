"""Numbers as people write them, and the many ways to say that there is none."""

import re
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Strings = NDArray[Any]  # of StringDType, which NumPy's annotations lose in most operations
Mark = Literal[".", ","]

_MISSING = re.compile(
    r"""[.…*:?_\-–—−/x]* | :\s[a-z]{1,3} | \#[a-z/0]+[!?]? | \\n | <na> | [(\[][a-z]{1,2}[)\]]
    | n[./]?[ad]\.? | -?na[nt] | null | none | nil | missing | no\sdata | not\savailable
    | k\.a\.""",
    re.VERBOSE | re.IGNORECASE,
)
_CURRENCY = (
    r"(?:(?:[A-Z]{1,2})?[$€£¥₹₩₽₺₪฿¢]|USD|EUR|GBP|JPY|CHF|CNY|CAD|AUD|SEK|NOK|DKK|INR|kr\.?|zł|Kč)"
)
_NUMBER = re.compile(
    rf"""(?P<open>\()? (?P<sign>[-+])?\s* (?:{_CURRENCY}\s*)?
    (?P<late_open>\()? (?P<late_sign>[-+])?
    (?P<digits>[0-9](?:[0-9.,' ]*[0-9.,])? | [.,][0-9]+) (?P<exponent>[eE][-+]?[0-9]+)?
    (?P<last_sign>-)? \s*(?:[%‰]|{_CURRENCY})? (?P<close>\))?
    (?:\s*[*†]+ | \s[bcdeprsu]{{1,3}} | [pre] | \s*[(\[][a-zA-Z]{{1,2}}[)\]])?""",
    re.VERBOSE,
)
_PLAIN = str.maketrans("−–‒－\xa0\u202f\u2009’", "----   '", "\u200b\u200e\u200f")
_PLAIN |= {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # Full-width forms.
_GROUPED = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:(?:,\d\d)*[{other}' ]\d{{3}})+)(?:[{mark}]\d*)?",
    )
    for mark, other in (".,", ",.")
}
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CHUNK = 4096


def is_missing(cell: str) -> bool:
    return len(cell) < 16 and _MISSING.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def to_number(cell: str, mark: Mark) -> float | None:
    match = _match(cell)
    if match is None or not _GROUPED[mark].fullmatch(match["digits"]):
        return None
    opened = bool(match["open"] or match["late_open"])
    if opened != bool(match["close"]):
        return None
    digits = re.sub(rf"[^\d{mark}]", "", match["digits"]).replace(",", ".")
    value = float(digits + (match["exponent"] or ""))
    negative = opened or "-" in (match["sign"], match["late_sign"], match["last_sign"])
    return -value if negative else value


def decimal_evidence(cells: Iterable[str]) -> tuple[Mark | None, str | None]:
    """The decimal mark that most cells prove, and a cell such as 1,234 that reads either way."""
    votes: dict[Mark, int] = {".": 0, ",": 0}
    unclear = None
    for cell in cells:
        match = _match(cell) if "." in cell or "," in cell else None
        if match is None:
            continue
        if _EITHER_WAY.fullmatch(match["digits"]) and not match["exponent"]:
            unclear = unclear or cell
            continue
        fitting = [mark for mark in votes if _GROUPED[mark].fullmatch(match["digits"])]
        if len(fitting) == 1:
            votes[fitting[0]] += 1
            if votes[fitting[0]] > 200:
                break
    return (max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None), unclear


def parse(cells: Strings, mark: Mark) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The values, NaN where there is none, and which cells are neither a number nor missing."""
    values, bad = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    for start in range(0, len(cells), _CHUNK):
        part = cells[start : start + _CHUNK]
        if mark == ",":  # With a point in it, a cell fails here and takes the careful way.
            part = np.strings.replace(np.strings.replace(part, ".", "!"), ",", ".")
        try:
            values[start : start + _CHUNK] = part.astype(np.float64)
        except ValueError:
            for i, plain in enumerate(part.tolist(), start):
                try:
                    values[i] = float(plain)
                except ValueError:
                    value = to_number(cells[i], mark)
                    values[i] = np.nan if value is None else value
                    bad[i] = value is None and not is_missing(cells[i])
    infinite = np.isinf(values)
    values[infinite] = np.nan
    return values, bad | infinite


def sentinel(values: NDArray[np.float64]) -> float | None:
    """An extreme such as −999 or 9999.9, far from all other values: a likely code for missing."""
    for extreme in (values.min(), values.max()):
        others = values[values != extreme]
        coded = re.fullmatch(r"-99+(\.9+)?|-9\.9+|999+(\.9+)?|99\.9+|-32768", f"{extreme:.10g}")
        if len(others) >= 2 and (coded or abs(extreme) >= 1e20):
            gap = np.abs(others - extreme).min()
            if gap > np.ptp(others) or (extreme < 0 <= others.min()):
                return float(extreme)
    return None


def _match(cell: str) -> re.Match[str] | None:
    if len(cell) > 60:
        return None
    if cell.startswith(("'", '="')):  # How spreadsheets keep a number as text.
        cell = cell.strip("'=\"")
    return _NUMBER.fullmatch(cell if cell.isascii() else cell.translate(_PLAIN))
