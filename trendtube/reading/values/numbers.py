"""Numbers as people write them, and the many ways to say that there is none."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Literal, NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from trendtube import limits

Strings = NDArray[Any]  # of StringDType, which NumPy's annotations lose in most operations
Mark = Literal[".", ","]

_MISSING = re.compile(
    r"""[.…*:?_\-–—−/x]* | :\s[a-z]{1,3} | \\n | <na> | [(\[][a-z]{1,2}[)\]]
    | \#(n/?[abdv]|[a-z/0¡]+[!?]|\#+)
    | n[./]?[ad]\.? | -?na[nt] | null | none | nil | missing | no\sdata | not\savailable
    | k\.a\.""",
    re.VERBOSE | re.IGNORECASE,
)
_CURRENCY = (
    r"(?:(?:[A-Z]{1,2})?[$€£¥₹₩₽₺₪฿¢]|USD|EUR|GBP|JPY|CHF|CNY|CAD|AUD|SEK|NOK|DKK|INR|kr\.?|zł|Kč)"
)
# After a value: ± 2, (0.4) or [1 to 9]. A lone whole number in brackets is likelier a label's.
_MARGIN = (
    r"\s*(?:±|\+/-)\s*[0-9][0-9.,]*%?|\s+[(\[](?![0-9]+[)\]])[-±]?[0-9](?:[-0-9.,;%\s]|to)*[)\]]"
)
_NUMBER = re.compile(
    rf"""(?:[<>≤≥]=?\s*)? (?P<open>\()? (?P<sign>[-+])?\s* (?:{_CURRENCY}\s*)?
    (?P<late_open>\()? (?P<late_sign>[-+])?
    (?P<digits>[0-9](?:[0-9.,' ]*[0-9.,])? | [.,][0-9]+) (?P<exponent>[eE][-+]?[0-9]+)?
    (?P<last_sign>-)? \s*(?:[%‰]|{_CURRENCY})? (?P<close>\))?
    (?:\s*[*†\#]+ | (?<!\b10)\s*⁽?[¹²³⁴-⁹][⁰¹²³⁴-⁹,]*⁾? | \s*\[(?i:note)\s?\d+\]
    | (?P<margin>{_MARGIN})
    | \s[bcdeprsu]{{1,3}} | [pre] | \s*[(\[][a-zA-Z]{{1,2}}[)\]])?""",
    re.VERBOSE,
)
_PLAIN = str.maketrans("−–‒－\xa0\u202f\u2009’", "----   '", "\u200b\u200e\u200f")
_PLAIN |= {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # Full-width forms.
_GROUPED = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:{lakhs}[{other}' ]\d{{3}})+)(?:[{mark}]\d*)?",
    )
    for mark, other, lakhs in ((".", ",", r"(?:,\d\d)*"), (",", ".", ""))
}
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_EITHER_WAY_LINE = re.compile(rf"\n(-?{_EITHER_WAY.pattern})(?=\n)")
_MARKED_LINE = re.compile(rf"\n(?!-?{_EITHER_WAY.pattern}\n)([^\n.,]*[.,].*)")
_QUANTITY = re.compile(r"(.*\d)\s*((?:[^\W\d_]|°)(?:[^\W\d_]|[/°·]){0,11}(?:[23]|/s|/h)?)")
_CODE = re.compile(r"-99+(\.9+)?|-9\.9+|99+(\.9+)?|-(777+|888+)|-32768")
_CHUNK = 4096
_LONGEST = 60  # Characters of a number.


class Numbers(NamedTuple):
    """NaN where there is none. A `bad` cell is no number; a `bounded` one is such as <1."""

    values: NDArray[np.float64]
    bad: NDArray[np.bool_]
    bounded: NDArray[np.bool_]


def is_missing(cell: str) -> bool:
    return len(cell) < 16 and _MISSING.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def has_margin(cell: str) -> bool:
    return bool((match := _match(cell)) and match["margin"])


def is_bound(cell: str) -> bool:
    return cell.startswith(("<", ">", "≤", "≥", "＜", "＞"))


def unit_suffix(cell: str) -> str | None:
    """The unit in a cell such as 512 MiB."""
    match = _QUANTITY.fullmatch(cell) if len(cell) <= _LONGEST else None
    return match[2] if match and is_number(match[1]) else None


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


def mark_beside(written: Strings, stored: Strings) -> Mark:
    """The mark of the text in a column of stored numbers. Among 1.2 and 1.3, "1,250" is 1.25."""
    mark, unclear = decimal_evidence(telling_cells(written))
    if mark is not None or unclear is None:
        return mark or "."
    is_small = np.median(np.abs(stored[:_CHUNK].astype(np.float64))) < 30 * min(
        abs(to_number(unclear, ".") or 0), abs(to_number(unclear, ",") or 0)
    )
    return "," if is_small == ("," in unclear) else "."


def telling_cells(cells: Strings) -> list[str]:
    """The cells that may show the decimal mark, with one example of the ambiguous kind, 1,234."""
    text = "\n".join(["", *cells.tolist(), ""])
    unclear = _EITHER_WAY_LINE.search(text)
    rest = _MARKED_LINE.findall(text)
    return [unclear[1], *rest] if unclear else rest


def parse(cells: Strings, mark: Mark) -> Numbers:
    values, (bad, bounded) = np.full(len(cells), np.nan), np.zeros((2, len(cells)), bool)
    for start in range(0, len(cells), _CHUNK):
        limits.checkpoint()
        part = cells[start : start + _CHUNK]
        if mark == ",":  # With a point in it, a cell fails here and takes the careful way.
            part = np.strings.replace(np.strings.replace(part, ".", "!"), ",", ".")
        try:
            values[start : start + _CHUNK] = _floats(part)
        except ValueError:
            for i, plain in enumerate(part.tolist(), start):
                try:
                    values[i] = float(plain)
                except ValueError:
                    value = to_number(cells[i], mark)
                    values[i] = np.nan if value is None else value
                    bad[i] = value is None and not is_missing(cells[i])
                    bounded[i] = value is not None and is_bound(plain)
    infinite = np.isinf(values)
    values[infinite] = np.nan
    return Numbers(values, bad | infinite, bounded)


def _floats(cells: Strings) -> NDArray[np.float64]:
    """As `astype`, and rounded alike. Plain numbers go through orjson, in a third of the time."""
    width = int(np.strings.str_len(cells).max()) + 1
    if width <= _LONGEST:
        padded = cells.astype(f"S{width}").view(np.uint8)
        padded[width - 1 : -1 : width] = ord(",")
        listed = padded.tobytes().replace(b"\0", b" ")
        if not listed.translate(None, b"0123456789.-+eE, "):
            with suppress(orjson.JSONDecodeError):
                if len(values := orjson.loads(b"[%b]" % listed)) == len(cells):
                    return np.fromiter(values, np.float64, len(cells))
    return cells.astype(np.float64)


def checked(values: NDArray[np.float64]) -> Numbers:
    """Wrap values that are already numbers, marking infinities as bad."""
    infinite = np.isinf(values)
    return Numbers(np.where(infinite, np.nan, values), infinite, np.zeros(len(values), bool))


def sentinel(values: NDArray[np.float64]) -> float | None:
    """An extreme such as −999 or 9999.9, far from all other values: a likely code for missing."""
    for extreme in (values.min(), values.max()):
        others = values[values != extreme]
        if len(others) < 2:
            continue
        only_negative = extreme < 0 <= others.min()
        if _CODE.fullmatch(f"{extreme:.10g}") or abs(extreme) >= 1e20:
            if only_negative or np.abs(others - extreme).min() > np.ptp(others):
                return float(extreme)
        elif extreme in (-1, -9) and only_negative and _would_stand_out(others):
            return float(extreme)
    return None


def _would_stand_out(values: NDArray[np.float64]) -> bool:
    """Whether −1 would be an odd value here, as it is not among small whole numbers."""
    return len(values) >= 8 and bool(np.median(values) >= 10 or (values % 1 != 0).mean() > 0.5)


def _match(cell: str) -> re.Match[str] | None:
    if len(cell) > _LONGEST:
        return None
    if cell.startswith(("'", '="')):  # How spreadsheets keep a number as text.
        cell = cell.strip("'=\"")
    return _NUMBER.fullmatch(cell if cell.isascii() else cell.translate(_PLAIN))
