"""One cell's date, as far as the cell alone can tell."""

import datetime
import re
import unicodedata
from typing import NamedTuple

_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro janner styczen stycznia январь января",
    "february februar fevrier febrero febbraio februari fevereiro luty lutego февраль февраля",
    "march marz maerz mrz mars marzo maart mrt marco marts marzec marca март марта",
    "april avril abril aprile kwiecien kwietnia апрель апреля",
    "may mai mayo maggio mei maio maj maja маи мая",
    "june juni juin junio giugno junho czerwiec czerwca июнь июня",
    "july juli juillet julio luglio julho lipiec lipca июль июля",
    "august aout agosto augustus augusti sierpien sierpnia август августа",
    "september septembre septiembre settembre setembro wrzesien wrzesnia сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika октябрь октября",
    "november novembre noviembre novembro listopad listopada ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudzien "
    "grudnia декабрь декабря",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] not in ("jui", "list")
}
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|of|de|at|t|[年月日년월일]|月[份末分]|г"
)
# Hours east of UTC. Names that several zones share, such as IST, are left out.
_ZONES = {
    **dict.fromkeys(("z", "utc", "gmt", "ut", "wet"), 0),
    **{"bst": 1, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
    **{"jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
}
_TIME = re.compile(
    r"""(?<![\d:])(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?
    \s*(?:(?P<half>[ap])\.?m\b\.?)? \s*(?P<zone>[a-z]{1,4}\b)?
    \s*(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)? (?:\s*[\[(][a-z_/ ]+[\])])?""",
    re.VERBOSE,
)
_COMPACT = re.compile(
    r"(\d{4})(-?)(\d\d)\2(\d\d)(?:[t _:]?(\d\d)(?::?(\d\d):?(\d\d)?)?(z|[-+][\d:]+)?)?"
)
_UNTIL = re.compile(r"\s+(?:-|to|bis)\s+|/(?=\d{4}-\d\d-)|(?<=:\d\d)-(?=\d\d?:\d\d(?: ?[ap]m)?$)")
STATUS = (
    r"est(imated?)?|prov(isional|isoire)?|prel(im(inary)?)?|rev(ised)?|proj(ected|ection)?"
    r"|forecast|actual|budget|final|vorlaufig|速報値?|確報値?"
)
_FLAG = re.compile(
    rf"""(?<=[\d年月년])(\s*[*†]+ | \s*[(\[][a-z]{{1,2}}\d{{0,4}}[)\]] | \s*\[note\ ?\d+]
    | \s?[bpref] | \s?[a-z]\) | \s*[(\[]?({STATUS})\.?[)\]]?)$
    | ((?<=\d{{4}})|(?<=г\.))\s?(\d\)|\(\d\)|\[\d])$""",
    re.VERBOSE,
)
_PERIOD = re.compile(
    r"(?P<year>\d{4})[-_ /:.]*(?P<kind>[mqhswkt])[- ]?(?P<count>\d\d?)(?:[-d](?P<day>\d\d?))?"
)
_PERIOD_FIRST = re.compile(
    r"(?:(?P<kind>[qhw])(?P<count>\d\d?)[-_ /']+|(?P<early>\d)(?P<late>[qh])[-_ /']*)"
    r"(?:fy ?)?(?P<year>\d{4}|\d\d)"
)
_YEAR = re.compile(
    r"""(?:fy|cy|yr|y|x|f)?[ _]?([12]\d{3})
    (?:\s?(?:年度?末?|년도?|г\.|года?|р\.|рік|r?\.|rok|\[yr\d{4}]))?""",
    re.VERBOSE,
)
_EASTERN_QUARTER = re.compile(r"(\d{4}) ?[年년] ?第? ?([1-4一二三四]) ?(?:季度?|四半期|분기)")
# The year before each era's first, and its last year. Only Japan's are also known by a letter.
_ERAS = {
    **dict.fromkeys(("明治", "m"), (1867, 45)),
    **dict.fromkeys(("大正", "t"), (1911, 15)),
    **dict.fromkeys(("昭和", "昭", "s"), (1925, 64)),
    **dict.fromkeys(("平成", "平", "h"), (1988, 32)),
    **dict.fromkeys(("令和", "令", "r"), (2018, 99)),
    **dict.fromkeys(("民國", "民国"), (1911, 199)),
}
_ERA_YEAR = re.compile(
    rf"({'|'.join(_ERAS)})\.? ?(\d{{1,3}}|元)(?:\(\d{{4}}\))?(?= ?年|[./-]\d\d?[./-]\d\d?\b)"
)
# A year given both ways, as in 2000年(平成12年) or 平成12年 (2000).
_YEAR_AGAIN = re.compile(
    rf"(?<=\d{{4}}年) ?\(({'|'.join(_ERAS)}) ?(\d+|元)年?\)|(?<=[年度])\s*\(?[12]\d{{3}}年?\)?"
)
_MONTHS_IN = {"m": 1, "q": 3, "k": 3, "t": 3, "h": 6, "s": 6}


class DateFields(NamedTuple):
    """Three numbers. In form "ymd" they are year, month and day; a missing month or day is 0.

    In form "??y" the first two are day and month in either order, and in form "???" the year has
    two digits and might also come first. `months` is the length of a period such as a quarter.
    """

    form: str
    first: int
    second: int
    third: int
    seconds: float = 0.0
    utc_offset: float | None = None
    months: int = 1
    is_interval: bool = False


def month_number(text: str) -> int | None:
    """1 for January. The name may have a flag, as in "July (p)"."""
    text = _folded(text)
    text = (re.sub(r"\s*([*†]+|\([a-z]\))$", "", text) if text[-1:] in "*†)" else text).rstrip(".")
    numbered = re.fullmatch(r"(0?[1-9]|1[0-2]) ?[月월]", text)
    return int(numbered[1]) if numbered else _MONTHS.get(text)


def seconds_of_day(cell: str) -> float | None:
    """The time in a cell that holds nothing else. Of 14:00-15:00, the start."""
    if ":" not in cell or len(cell) >= 40:
        return None
    start, *end = re.split(r"\s*(?:-|\bto\b)\s*", _folded(cell), maxsplit=1)
    is_interval = end and _TIME.fullmatch(end[0])
    match = _TIME.fullmatch(start if is_interval else _folded(cell))
    clock = match and _clock(match, most_hours=99)
    if not clock:
        return None
    return _with_half_of_end(clock[0], start, end[0]) if is_interval else clock[0]


def _with_half_of_end(seconds: float, start: str, end: str) -> float:
    """The start of an interval in seconds. In 1:00-2:00 pm, the "pm" holds for the start too."""
    ending = _TIME.fullmatch(end)
    clock = ending and ending["half"] and _clock(ending, most_hours=12)
    if not clock or re.search(r"[ap]\.?m\b", start):
        return seconds
    return (clock[0] - (clock[0] - seconds) % 43_200) % 86_400


def spelled_date(cell: str) -> DateFields | None:
    if not 4 <= len(cell) <= 80:
        return None
    text = _folded(cell).strip("'=\"")
    text = _YEAR_AGAIN.sub("", text) if "年" in text else text
    if (era := _ERA_YEAR.match(text)) is not None:
        (before, last), year = _ERAS[era[1]], 1 if era[2] == "元" else int(era[2])
        text = f"{before + year}{text[era.end() :]}" if 1 <= year <= last else text
    return _moment(text) or _start_of_interval(text)


def _start_of_interval(text: str) -> DateFields | None:
    ends = _UNTIL.split(text)
    start = _moment(ends[0]) if len(ends) == 2 else None
    if start and (_moment(ends[1]) or _TIME.fullmatch(ends[1])):
        return start._replace(seconds=_with_half_of_end(start.seconds, *ends), is_interval=True)
    return None


def _moment(text: str) -> DateFields | None:
    if compact := _COMPACT.fullmatch(text):
        year, _, month, day, hour, minute, second, zone = compact.groups()
        clock = f" {hour}:{minute or '00'}:{second or '00'}{zone or ''}" if hour else ""
        text = f"{year}-{month}-{day}{clock}"
    time = _TIME.search(text) if ":" in text else None
    if time is None:
        return _calendar_day(_FLAG.sub("", text))
    instant = _clock(time, most_hours=24)
    day_part = _calendar_day(f"{text[: time.start()]} {text[time.end() :]}".strip(" ,_"))
    if instant is None or day_part is None:
        return None
    return day_part._replace(seconds=instant[0], utc_offset=instant[1])


def _folded(text: str) -> str:
    text = text.casefold()
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKD", re.sub("[−–‑]", "-", text).rstrip("⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾,"))
    return unicodedata.normalize("NFC", "".join(c for c in text if not unicodedata.combining(c)))


def _clock(time: re.Match[str], most_hours: int) -> tuple[float, float | None] | None:
    hour, minute = int(time["hour"]), int(time["minute"])
    second = float((time["second"] or "0").replace(",", "."))
    if hour > (12 if time["half"] else most_hours) or minute > 59 or second >= 61:
        return None
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"] == "p")
    offset = None
    if time["sign"]:
        if int(time["hours"]) > 14:  # No zone lies so far off: this is the end of an interval.
            return None
        offset = (3600 * int(time["hours"]) + 60 * int(time["minutes"] or 0)) * float(
            time["sign"] + "1"
        )
    elif time["zone"]:
        if time["zone"] not in _ZONES:
            return None
        offset = 3600.0 * _ZONES[time["zone"]]
    return 3600 * hour + 60 * minute + second, offset


def _calendar_day(text: str) -> DateFields | None:
    if year := _YEAR.fullmatch(text):
        return DateFields("ymd", int(year[1]), 0, 0)
    if quarter := _EASTERN_QUARTER.fullmatch(text):
        return _period(int(quarter[1]), "q", "1234一二三四".index(quarter[2]) % 4 + 1, None)
    if period := _PERIOD.fullmatch(text):
        return _period(int(period["year"]), period["kind"], int(period["count"]), period["day"])
    if period := _PERIOD_FIRST.fullmatch(text):
        kind, count = period["kind"] or period["late"], period["count"] or period["early"]
        return _period(int(period["year"]), kind, int(count), None)
    if not re.fullmatch(r"\w[\w\s,./'-]*", text):
        return None
    digits = re.findall(r"[0-9]+", text)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not _FILLER.fullmatch(word)]
    if any(len(number) not in (1, 2, 4) for number in digits) or len(words) > 1:
        return None
    if words:
        return _with_month_name(_MONTHS.get(words[0]), digits)
    long, values = [len(number) == 4 for number in digits], [int(number) for number in digits]
    if long == [True, False, False]:
        return (
            DateFields("ymd", values[0], values[1], values[2]) if values[1] and values[2] else None
        )
    if long == [False, False, True]:
        return DateFields("??y", values[0], values[1], values[2])
    if long == [False, False, False] and len(digits[2]) == 2:
        return DateFields("???", values[0], values[1], values[2])
    if long == [True, True] and values[1] == values[0] + 1:
        return DateFields("ymd", values[0], 0, 0)
    if long in ([True, False], [False, True]) and 1000 <= max(values) < 3000:
        # Month 0 becomes 100, so that the year 1999/00 stays apart from a bare 1999.
        return DateFields("ymd", max(values), min(values) or 100, 0)
    return None


def _with_month_name(month: int | None, digits: list[str]) -> DateFields | None:
    if month is None or not 1 <= len(digits) <= 2:
        return None
    values = [int(number) for number in digits]
    if len(values) == 1:
        return DateFields("ymd", values[0], month, 0)
    day, year = values if values[0] <= 31 else values[::-1]
    return DateFields("ymd", year, month, day) if day else None


def _period(year: int, kind: str, count: int, day: str | None) -> DateFields | None:
    if kind == "w":
        try:
            date = datetime.date.fromisocalendar(year + 2000 * (year < 100), count, int(day or 1))
        except ValueError:
            return None
        return DateFields("ymd", date.year, date.month, date.day)
    month = _MONTHS_IN[kind] * (count - 1) + 1
    spelled = DateFields("ymd", year, month, int(day or 0), months=_MONTHS_IN[kind])
    return spelled if 1 <= month <= 12 else None
