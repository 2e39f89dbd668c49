"""What the name of a column says about it."""

import re

_PARTS = {
    "year": "year|years|yr|yyyy|yy|jahr|annee|année|año|ano|anno|jaar|år|rok|год"
    "|年|年份|年度|年次|년|연도",
    "quarter": "quarter|qtr|quartal|trimestre|kwartaal",
    "month": "month|mon|mo|mm|mn|mnth|monat|mois|mes|mês|mese|maand|månad|måned|miesiąc|месяц|月",
    "week": "week|wk|isoweek|woche|kw|semaine|semana",
    "day_of_year": "doy|day of year|dayofyear|yday",
    "day": "day|dd|dy|da|day of month|tag|jour|dia|día|giorno|dag|день|日",
    "hour": "hour|hr|hh|stunde|heure|hora",
    "minute": "minute|minuto",
    "second": "second|sec|ss",
}
_TEMPORAL = re.compile(
    r"(?<![a-z])(dat(e|um)|time(stamp)?|datetime|year|month|day|week(day)?|quarter|period|epoch"
    r"|unix|ts|yyyymm(dd)?|yyyyww|year(month|week)|jahr|zeit|fecha|ann[ée]e|año|дата)(?![a-z])"
    r"|日付|時間軸|日期|年月|年度|날짜|일자"
)
_ABSCISSA = re.compile(r"(x|t|sample|position|distance|depth|age|elapsed|seconds|days)( ?[(\[].*)?")
_ELAPSED = re.compile(
    r"t( ?[(\[](m?s|min|h|d)[)\]])?|sample|index|doy"
    r"|(elapsed|(second|minute|hour|day|week|month|year)s)\b.*"
)
_SCALE = re.compile(
    r"\b(dose|dosage|conc(entration)?|wave ?(length|number)|frequency|energy|angle|radius|load"
    r"|altitude|strain|lag|rank|n|nm|[kmg]?hz|ke?v|km|ms|s|min|h)\b"
)
_ITERATION = re.compile(r"((global|train|training)[ /])?(step|epoch|iter(ation)?)( ?[(\[].*)?")
_BOOKKEEPING = re.compile(
    r"(rec(ord)?|seq(uence)?|frame|batch|scan|line|run|trial|entry|counter)( ?(n|no\.?|num(ber)?))?"
    r"|(.* )?(version|revision|flags?|status|qc|qa|qn( \d+)?)|quality( level)?"
)
_UNCERTAINTY = re.compile(r"unc(ertainty)?|(s|std?|standard)\.? ?(dev(iation)?|err(or)?)\.?|std|se")
_COORDINATE = re.compile(r"lat(itude)?|lon(g|gitude)?|lng")
_VALUE = re.compile(r"(obs |observation |data )?value|y|wert|valeur|valore?|waarde")
_FREE_TEXT = re.compile(
    r"(.* )?(description|details?|memo|narrative|notes?|comments?|remarks?|message|text|reference"
    r"|payee|merchant|particulars|verwendungszweck|buchungstext|libellé|concepto)"
)
_FACT = re.compile(
    r"(.* )?(units?|sources?|notes?|type|release( date)?|updated?|frequency|currency|multiplier"
    r"|scale|adjustment|identifier|ticker|symbol|latitude|longitude|elevation|altitude|method)"
    r"|.+ (id|code)|series .+|station|site|location|.+:"
)
_FRONT_MATTER = re.compile(
    r"\b(contents?|index|toc|cover|notes?|read ?me|about|info(rmation)?|meta ?dat\w+|overview"
    r"|legend|definitions|glossary|licen[cs]e|inhalt\w*|sommaire|[íi]ndice|содержание)\b|目次|目录"
)
_IDENTIFIER = re.compile(
    r"(.* )?(id|objectid|code|index|idx|no\.?|nr\.?|row|obs|rownames|#)|unnamed: \d+"
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[%°$€£²³/].*|(yy|dd|mm)[ymdhs:. -]*|units?|utc|(in|per) .*|\d+[sdn]"
    r"|[kmcµn]?(g|m|s|l|w|wh|v|a|pa|hz|j)|[ckfth]|hpa|pp[mb]|usd|eur|gbp|deg\w*( [cf])?|percent"
    r"|(thousand|million|billion|tonne|dollar|person|count|year|day|second|meter|metre)s?( .*)?"
)


def part_of_date(name: str) -> str | None:
    plain = _plain(name)
    return next((part for part, words in _PARTS.items() if re.fullmatch(words, plain)), None)


def is_temporal(name: str) -> bool:
    return bool(_TEMPORAL.search(_plain(name)) or part_of_date(name))


def is_date(name: str) -> bool:
    """A calendar date by name. An astronomer's Julian date is a plain number."""
    plain = _plain(name)
    return bool(re.search(r"\b(date|datetime|datum|fecha|дата)\b", plain)) and "julian" not in plain


def is_week(name: str) -> bool:
    words = rf"(?<![a-z])((year|epi)?({_PARTS['week']})|yyyyww)(?![a-z])"
    return bool(re.search(words, _plain(name)))


def is_calendar_unit(name: str) -> bool:
    plain = _plain(name)
    return plain in ("timestamp", "period") or part_of_date(name) in ("day", "week", "month")


def is_abscissa(name: str) -> bool:
    return bool(_ABSCISSA.fullmatch(_plain(name))) or is_iteration(name) or is_temporal(name)


def is_elapsed(name: str) -> bool:
    """Whether the name is that of a time, or of the progress of a record or a computation."""
    return bool(_ELAPSED.fullmatch(_plain(name))) or is_iteration(name) or is_temporal(name)


def is_scale(name: str) -> bool:
    """Whether the name is that of a quantity which experiments set, such as a dose."""
    return bool(_SCALE.search(_plain(name)))


def is_iteration(name: str) -> bool:
    """Whether the name is that of a counter of a computation's progress."""
    return bool(_ITERATION.fullmatch(_plain(name)))


def may_be_minute(name: str) -> bool:
    """Names that mean the month or a minimum, except right after the hour."""
    return bool(re.fullmatch(r"(mm|mn|mi|min)( \(2\))?", _plain(name)))


def is_bookkeeping(name: str) -> bool:
    """A record number, a flag, a coordinate or an error bar: about the value, not the value."""
    about = (_BOOKKEEPING, _COORDINATE, _UNCERTAINTY, _ITERATION)
    return any(pattern.fullmatch(_plain(name)) for pattern in about)


def is_the_value(name: str) -> bool:
    return bool(_VALUE.fullmatch(_plain(name)))


def names_the_quantity(name: str) -> bool:
    return bool(re.fullmatch(r"(indicator|series|measure|variable)( name)?", _plain(name)))


def is_free_text(name: str) -> bool:
    return bool(_FREE_TEXT.fullmatch(_plain(name)))


def labels_a_fact(text: str) -> bool:
    """Whether a row that starts so says something about each column, rather than naming it."""
    return bool(_FACT.fullmatch(_plain(text)))


def is_front_matter(sheet: str) -> bool:
    """A sheet or a file that by its name describes the data."""
    return bool(_FRONT_MATTER.search(_plain(sheet)))


def is_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(_plain(name)))


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text.casefold()))


def _plain(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", name).casefold().strip()
