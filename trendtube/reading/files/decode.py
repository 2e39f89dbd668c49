"""Bytes to text, whatever the encoding and the line endings."""

import codecs
import re

import charset_normalizer

from trendtube.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949)]
_SAVE_AS_TABLE = "Save the table as CSV or as a workbook (xlsx, xls or ods)."
_OTHER_FORMATS = (
    (rb"%PDF", "a PDF document", _SAVE_AS_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", _SAVE_AS_TABLE),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!", "compressed", "Unpack it first."),
    (rb"(?i)\s*<(!doctype|html|\?xml|table)", "a web page or XML", _SAVE_AS_TABLE),
    (rb'\s*(\{\s*"|\[\s*[\[{])', "JSON", _SAVE_AS_TABLE),
)


def decode(raw: bytes) -> tuple[str, str | None]:
    """The text with newlines as line endings, and the code page if one had to be guessed."""
    for pattern, what, remedy in _OTHER_FORMATS:
        if re.match(pattern, raw[:200].removeprefix(codecs.BOM_UTF8)):
            raise InputError(f"The file is {what}, not a table. {remedy}")
    guessed = None
    if wide := _wide_encoding(raw):
        text = raw.decode(wide, errors="replace")
    else:
        raw = raw.removeprefix(codecs.BOM_UTF8)
        try:
            text = raw.decode()
        except UnicodeDecodeError:
            guessed = _code_page(raw)
            text = raw.decode(guessed, errors="replace")
    text = text.rstrip("\0\x1a")  # Padding, and the end mark of old DOS programs.
    if "\0" in text:
        raise InputError(f"The file holds binary data, not a table. {_SAVE_AS_TABLE}")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", ""), guessed


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(raw: bytes) -> str:
    """Judged on the words alone, as rows of digits read the same in every code page."""
    start = max(re.search(rb"[\x80-\xff]|$", raw).start() - 100, 0)  # type: ignore[union-attr]
    cells = re.split(rb"[,;\t\r\n]", raw[start : start + 200_000])
    words = b" ".join(list(dict.fromkeys(cell for cell in cells if not cell.isascii()))[:500])
    matches = charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES)
    best = matches.best()
    western = words.decode("cp1252", errors="replace")
    # A few accents and signs are too little to go on, and Western is by far the likeliest.
    if best is None or not re.search(r"[À-ÿ]{3}|[^\W\d][³¹¿œŸ£¥][^\W\d]|\ufffd|[ƒ†‡ˆ]", western):
        return "cp1252"
    return best.encoding
