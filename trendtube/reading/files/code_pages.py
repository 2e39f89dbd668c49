"""Which code page a file is in, when it is not Unicode and does not say.

A header of two words is too little for statistics. So each kind of evidence in turn keeps the code
pages that it favours, and statistics choose only among those that are left.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import charset_normalizer

WESTERN = "cp1252"


class CodePage(NamedTuple):
    """`letters` matches those beyond ASCII that everyday text is written in."""

    title: str
    languages: str
    letters: str


def _between(encoding: str, first: int, last: int) -> str:
    """The East Asian standards put their few thousand common characters in one block."""
    pairs = (code.to_bytes(2) for code in range(first, last + 1) if code % 256 >= 0x40)
    return "".join(c for pair in pairs if len(c := pair.decode(encoding, "replace")) == 1)


@cache
def code_pages() -> dict[str, CodePage]:
    """Where the evidence is even, the earlier is taken."""
    kanji, hanzi = _between("cp932", 0x889F, 0x9872), _between("gb2312", 0xB0A1, 0xD7F9)
    hangul, traditional = _between("euc_kr", 0xB0A1, 0xC8FE), _between("big5", 0xA440, 0xC67E)
    return {
        WESTERN: CodePage("Western", "en de fr es it pt nl sv da nb no fi is ca", "À-ÿŒœŠšŽž"),
        "cp1250": CodePage("Central European", "pl cs sk hu sl hr ro bs sq", "À-ž"),
        "cp1251": CodePage("Cyrillic", "ru uk be bg sr mk kk", "А-яЁёІіЇїЄєЎўЈјЉљЊњЋћЂђ"),
        "cp932": CodePage("Japanese", "ja", f"ぁ-ー々{kanji}"),
        "cp949": CodePage("Korean", "ko", hangul),
        "cp936": CodePage("Simplified Chinese", "zh", hanzi),
        "cp950": CodePage("Traditional Chinese", "zh-tw zh-hk zh-mo zh-hant", traditional),
        "cp1253": CodePage("Greek", "el", "Ά-ώ"),
        "cp1254": CodePage("Turkish", "tr az", "ÇçĞğİıÖöŞşÜüÂâÎîÛû"),
        "cp1255": CodePage("Hebrew", "he", "א-ת"),
        "cp1256": CodePage("Arabic", "ar fa ur", "ء-يپچژگک"),
        "cp1257": CodePage("Baltic", "lt lv et", "Ā-žÄäÖöÕõÜü"),
        "cp874": CodePage("Thai", "th", "ก-๎"),
    }


_LATIN = (WESTERN, "cp1250", "cp1254", "cp1257")
# Each has the letters of one above, and is taken only if it does better than all of those.
_RARER = {
    "koi8-r": "cp1251", "cp866": "cp1251", "iso8859-2": "cp1250", "euc_jp": "cp932",
    "gb18030": "cp936", "cp850": WESTERN, "mac-roman": WESTERN,
}  # fmt: skip
_PUNCTUATION = "\xa0–—‘’“”„…«»−°µ、。，．・：（）％／～　℃０-ｚ"
_SYMBOLS = "¹²³€£¥¢§©®™±×÷·•´†‡‰№ºª¼½¾¿¡"
_SLACK = 0.02  # Faults for each byte. A long text has a few in any reading.
_HEADER_WORDS = """
    année période quantité température größe umsätze año período país mês preço città quantità
    år måned månad värde päivä määrä
    sprzedaż wartość ilość miesiąc dzień średni zamknięcie przychód ogółem województwo
    počet měsíc množství čas tržby průměr období množstvo érték hónap idő hőmérséklet količina
    değer yıl satış sayı kapanış sıcaklık mėnuo reikšmė vērtība mēnesis
    дата год месяц день время период цена значение сумма количество объем объём курс продаж
    выручка температура регион итого всего рік місяць ціна кількість стойност
    ημερομηνία έτος μήνας τιμή ποσό σύνολο αξία
    תאריך שנה חודש מחיר ערך סכום כמות تاريخ سنة شهر سعر قيمة عدد วันที่ เดือน ราคา จำนวน
    日付 年月 年度 時間 時刻 日時 終値 始値 価格 金額 売上 数量 合計 気温 人口 件数
    日期 时间 年份 月份 收盘 开盘 价格 金额 销售 销量 数值 合计 温度 地区 指标
    收盤 開盤 價格 銷售 數量 數值 溫度 地區
    날짜 일자 일시 연도 년도 시간 시점 종가 가격 금액 매출 수량 합계 기온 지역
"""
_HEADER_WORD = re.compile("|".join(_HEADER_WORDS.split()))


def likeliest(raw: bytes, known: Iterable[str] = ()) -> dict[str, str]:
    """The code pages that the evidence leaves, the best first, each with a word as it reads there.

    `known` are names that the user says the file holds.
    """
    words, pages = _words(raw), code_pages()
    texts = {page: words.decode(page, "replace") for page in (*pages, *_RARER)}
    if named := [name for name in known if not name.isascii()]:
        texts = _best(texts, lambda page, _: sum(_holds(raw, name, page) for name in named))
    slack = int(_SLACK * sum(byte > 127 for byte in words))
    texts = _best(texts, lambda page, text: _plausibility(page, text) - 2 * (page in _RARER), slack)
    texts = _best(texts, lambda page, _: page in pages)
    best = _by_statistics(words, list(texts))
    readings = {page: texts[page].partition("\n")[0].strip('" ') for page in (best, *texts)}
    return {p: word for p, word in readings.items() if p == best or texts[p] != texts[best]}


def is_mostly_utf8(raw: bytes) -> bool:
    """As when a line was added in another program. Code pages seldom fit UTF-8 by chance."""
    cells = _words(raw).decode(errors="replace").split("\n")
    return 3 * sum("\ufffd" in cell for cell in cells) <= len(cells)


def of_language(tag: str) -> str | None:
    """The code page that Windows uses for a language such as ru or zh-TW."""
    parts = tag.casefold().replace("_", "-").split("-")
    spoken = {code: name for name, page in code_pages().items() for code in page.languages.split()}
    return spoken.get("-".join(parts[:2])) or spoken.get(parts[0])


def titled(encoding: str) -> str:
    page = code_pages().get(encoding)
    return f"{page.title} ({encoding})" if page else encoding


def _words(raw: bytes) -> bytes:
    """The cells beyond ASCII, a line each. Rows of digits read the same in every code page."""
    first = re.search(rb"[\x80-\xff]|$", raw).start()  # type: ignore[union-attr]
    start = raw.rfind(b"\n", max(first - 10_000, 0), first) + 1 or max(first - 10_000, 0)
    cells = re.split(rb"[,;\t\r\n]", raw[start : start + 200_000])
    return b"\n".join(list(dict.fromkeys(c[:400] for c in cells if not c.isascii()))[:500])


def _best(
    texts: dict[str, str], merit: Callable[[str, str], float], slack: float = 0
) -> dict[str, str]:
    merits = {page: merit(page, text) for page, text in texts.items()}
    ranked = sorted(merits, key=lambda page: -merits[page])
    return {page: texts[page] for page in ranked if merits[page] >= merits[ranked[0]] - slack}


def _holds(raw: bytes, name: str, page: str) -> bool:
    for form in {name, name.lower(), name.upper(), name.capitalize()}:
        try:
            if unicodedata.normalize("NFC", form).encode(page) in raw:
                return True
        except UnicodeEncodeError:
            continue
    return False


def _plausibility(page: str, text: str) -> float:
    """Common header words count for a reading, and what no writer would put counts against it."""
    letters = code_pages()[_RARER.get(page, page)].letters
    odd = [
        rf"[^\0-\x7f{letters}{_PUNCTUATION}{_SYMBOLS}]",
        rf"(?<=[A-Za-z{letters}])[¹³£¥§©®±¼½¾](?=[A-Za-z])|[{_SYMBOLS}](?=[{letters}])",
        rf"[{_SYMBOLS}](?=[{_SYMBOLS}])|(?<=[{letters}])[°µ«„](?=[{letters}])",
        r"(?<=[a-z])[¿¡]|[ךםןףץςة](?=[^\W\d])",  # These only begin, and only end, a word.
    ]
    if _RARER.get(page, page) in _LATIN:  # Accents are the exception among Latin letters.
        odd.append(r"[À-ž](?=[À-ž]{3})|(?<![A-Za-zÀ-ž])[À-ž]{2,3}(?![A-Za-zÀ-ž])")
    else:  # Other scripts do not mix with Latin letters within a word.
        odd.append(rf"(?<=[a-z])[{letters}]|[{letters}](?=[a-z])")
    faults = len(re.findall("|".join(odd), text))
    faults += sum(
        a.islower() and b.isupper() and not (a + b).isascii() and a != "µ"
        for a, b in pairwise(text)
    )
    faults -= len(text) < len(text.encode(page, "replace")) * 0.6  # Pairs seldom fit by chance.
    return 3 * len(set(_HEADER_WORD.findall(text.lower()))) - faults


def _by_statistics(words: bytes, pages: list[str]) -> str:
    """A few accents and signs are too little to go on, and Western is by far the likeliest."""
    if len(pages) == 1 or pages[0] == WESTERN:
        return pages[0]
    match = charset_normalizer.from_bytes(words, cp_isolation=pages).best()
    # It calls cp936 by another name, so the readings are compared.
    alike = (
        p for p in pages if match and match.coherence and words.decode(p, "replace") == str(match)
    )
    return next(alike, pages[0])
