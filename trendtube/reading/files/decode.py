"""Bytes to text, whatever the encoding and the line endings."""

import codecs
import re
from collections.abc import Iterable

from trendtube.errors import InputError, Remedy, quoted
from trendtube.reading.files import code_pages

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAVE_AS_TABLE = "Save the table as CSV or as a workbook (xlsx, xls or ods)."
_OTHER_FORMATS = (
    (rb"%PDF", "a PDF document", _SAVE_AS_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", _SAVE_AS_TABLE),
    (rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd", "compressed", "Unpack it, or pack it as zip or gzip."),
    (rb"(?i)\s*<(!doctype|html|\?xml|table)", "a web page or XML", _SAVE_AS_TABLE),
)
_NOT_FOR_FILES = re.compile(r"idna|punycode|.*escape|utf-7|undefined|charmap")
_LET_IT_GUESS = Remedy("Work out the encoding", "encoding", "")


class NoTable(InputError):
    """The file is of another kind altogether. Among several files it is passed over."""


def decode(
    raw: bytes, encoding: str | None = None, known: Iterable[str] = ()
) -> tuple[str, dict[str, str]]:
    """The text with newlines as line endings, and `code_pages.likeliest` if it came to guessing."""
    for pattern, what, remedy in _OTHER_FORMATS:
        if re.match(pattern, raw[:200].removeprefix(codecs.BOM_UTF8)):
            raise NoTable(f"The file is {what}, not a table. {remedy}")
    guesses = {}
    if encoding is not None:
        text = _as_told(raw, encoding)
    elif wide := _wide_encoding(raw):
        text = raw.decode(wide, errors="replace")
    else:
        raw = raw.removeprefix(codecs.BOM_UTF8)
        try:
            text = raw.decode()
        except UnicodeDecodeError:
            guesses = {} if code_pages.is_mostly_utf8(raw) else code_pages.likeliest(raw, known)
            text = raw.decode(next(iter(guesses), "utf-8"), errors="replace")
    text = text.rstrip("\0\x1a")  # Padding, and the end mark of old DOS programs.
    if "\0" in text and encoding is not None:
        raise InputError(f"The file is not in {quoted(encoding)}. Pick another.", _LET_IT_GUESS)
    if "\0" in text:
        raise NoTable(f"The file holds binary data, not a table. {_SAVE_AS_TABLE}")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", ""), guesses


def _as_told(raw: bytes, encoding: str) -> str:
    try:
        if not _NOT_FOR_FILES.fullmatch(codecs.lookup(encoding[:40]).name):
            return raw.removeprefix(codecs.BOM_UTF8).decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line:,} is not in the encoding {quoted(encoding)}. Pick another.", _LET_IT_GUESS
        ) from None
    except (LookupError, ValueError):
        pass
    raise InputError(
        f"There is no encoding {quoted(encoding)}. Give one such as utf-8, cp1251 or shift_jis.",
        _LET_IT_GUESS,
    )


def _wide_encoding(raw: bytes) -> str | None:
    """With no mark, by where the zero bytes fall: a table is mostly digits."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:4096]
    zeros = [head[k::4].count(0) / max(len(head[k::4]), 1) for k in range(4)]
    if zeros[3] == 1 and zeros[2] > 0.9 > zeros[0]:
        return "utf-32-le"
    if zeros[0] == 1 and zeros[1] > 0.9 > zeros[3]:
        return "utf-32-be"
    even, odd = (zeros[0] + zeros[2]) / 2, (zeros[1] + zeros[3]) / 2
    if max(even, odd) > 0.5 and min(even, odd) < 0.05:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
