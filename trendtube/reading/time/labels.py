"""Labels such as "FY21" or "H12" that are dates only where time is expected.

Elsewhere they may be codes, so a lone cell never counts as one.
"""

import re
import unicodedata

from trendtube.reading.time.date_spellings import STATUS, spelled_date

_WORDED_YEAR = re.compile(r"[^\d]{0,30}?([12]\d{3})[^\d]{0,30}")
_SHORT_YEAR = re.compile(r"(?i)(?:fy|cy) ?'?(\d\d)[a-z]?")
_ERA = re.compile(r"([SHR]) ?(\d\d?|元)(?:[./](\d\d?))?()")
_REPUBLIC = re.compile(r"()(\d{3})[/.](\d\d?)(?:[/.](\d\d?))?")  # Taiwan counts from 1912.
_IDEOGRAPH = re.compile("[ぁ-鿿]")


def as_date(label: str, beside: str = "") -> str | None:
    """The label as `spelled_date` would understand it.

    H12 may be an hour or a sample. It counts from an era only `beside` Japanese or Chinese text.
    """
    if spelled_date(label):
        return label
    text = unicodedata.normalize("NFKC", label)
    if match := _WORDED_YEAR.fullmatch(text):
        return match[1]
    if match := _SHORT_YEAR.fullmatch(text):
        return f"{19 if int(match[1]) > 50 else 20}{match[1]}"
    match = _ERA.fullmatch(text) or _REPUBLIC.fullmatch(text)
    if match is None or not _IDEOGRAPH.search(beside):
        return None
    era, year, month, day = match.groups()
    text = (
        f"{era or '民國'}{year}年" + (f"{month}月" if month else "度") + (f"{day}日" if day else "")
    )
    return text if spelled_date(text) else None


def is_remarked(label: str) -> bool:
    """Whether it is a year with a remark, as "Budget 2024" is and "Change since 1999" is not."""
    return bool(re.match(rf"(?i)\W*(({STATUS})\W+)?[12]\d{{3}}", label))


def are_dates(labels: list[str], beside: str) -> bool:
    """Whether each is a date, and no two are the same one, as two halves of a year would be."""
    dates = {as_date(label, beside) for label in set(labels)}
    return None not in dates and len(dates) == len(set(labels)) > 2
