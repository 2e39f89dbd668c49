"""One frozen value that describes an analysis.

Its fields are the one table behind links, the command's flags and the library's keywords.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from keyword import iskeyword
from typing import Any, Literal
from urllib.parse import parse_qs, urlencode

from trendtube.errors import InputError, Remedy, quoted
from trendtube.series.settings.overrides import Selection

LINK_VERSION = "1"
NEW_DATA = "new"  # In a link to the page, which is then to set `adjust` as suits the data.
MOST_GENERATED = 2_000_000
MOST_CHANGES = 1000
SIGNALS = ("example2", "example2-paper", "example1", "staircase", "zigzag", "line", "random")
RULES = ("cv", "bic")
NOISE_KINDS = {
    "plain": "Plain",
    "long": "Long memory",
    "cycle": "Loose cycles",
    "rolling": "Rolling mean",
    "walk": "Random walk",
    "growing": "Growing spread",
    "stepping": "Calm, then wild",
    "skewed": "Skewed",
    "bursts": "With bursts",
}
PER = (
    "auto",
    "second",
    "minute",
    "hour",
    "day",
    "week",
    "month",
    "quarter",
    "year",
    "decade",
    "century",
)

Query = dict[str, list[str]]
Parser = Callable[[str], Any]
_LONGEST_TEXT = 2000
_MOST_REPEATS = 200


def _number(low: float, high: float, whole: bool = False) -> Parser:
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


def _choice(*options: str) -> Parser:
    def parse(text: str) -> str:
        if text not in options:
            raise ValueError(f"one of {', '.join(options)}")
        return text

    return parse


def _flag(text: str) -> bool:
    return _choice("0", "1")(text) == "1"


def _lambda(text: str) -> str | float:
    if text.strip().lower() in RULES:
        return text.strip().lower()
    try:
        return _number(0, 1e300)(text)
    except ValueError as error:
        raise ValueError(f"cv, bic, or {error}") from None


def _period(text: str) -> str | float:
    if text in ("auto", "none", "day", "week", "year"):
        return text
    try:
        return _number(2, 1e7)(text)
    except ValueError:
        raise ValueError("a number of samples (2 or more), day, week, year, auto or none") from None


def _corners(text: str) -> tuple[tuple[float, float], ...]:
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


def _two_ends(text: str) -> str:
    if text.count(",") != 1:
        raise ValueError("two positions with a comma between, as in 1990,2000; either may be blank")
    return text


def _zoom(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        low = high = 0.0
    if not -math.inf < low < high < math.inf:
        raise ValueError("two rising numbers, as in 100:200")
    return low, high


@dataclass(frozen=True)
class Option:
    """A setting as a flag of the command and as a keyword of the library.

    One with no `metavar` is a switch, which gives its setting the value that it `means`. `selects`
    says that reading alone needs it. Of the options that answer one `question`, one may be given.
    """

    metavar: str
    help: str
    name: str = ""  # By default, that of the setting.
    selects: bool = False
    means: str = "1"
    question: str = ""
    setting: str = ""
    repeats: bool = False

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def keyword(self) -> str:
        return self.name + "_" * iskeyword(self.name)


def _selector(metavar: str, help: str, name: str = "") -> Option:
    return Option(metavar, help, name, selects=True)


def _date_order(first: str, example: str) -> Option:
    return Option("", f"dates are written as {example}", f"{first}_first", True, first, "dates")


def _setting(default: Any, parse: Parser, label: str, stage: str, *options: Option) -> Any:
    """`stage` says what it affects: "generator", "file", "data", "fit", "best" (fit) or "view"."""
    about = {"parse": parse, "label": label, "stage": stage, "options": options}
    return field(default=default, metadata=about)


@dataclass(frozen=True)
class Settings:
    """A link leaves out what is at its default, so no name or default here may ever change."""

    source: str = _setting("generate", _choice("generate", "example", "upload"), "Source", "data")

    signal: str = _setting("example2", _choice(*SIGNALS), "Signal", "generator")
    corners: tuple[tuple[float, float], ...] | None = _setting(
        None, _corners, "Corners", "generator"
    )
    pattern: int = _setting(0, _number(0, 2**32 - 1, True), "Pattern", "generator")
    n: int = _setting(10_000, _number(10, MOST_GENERATED, True), "Points", "generator")
    sigma: float = _setting(1.0, _number(0, 1e9), "Noise", "generator")
    seed: int = _setting(0, _number(0, 2**32 - 1, True), "Seed", "generator")
    correlation: float = _setting(0.0, _number(0, 0.999), "Correlation", "generator")
    heavy_tails: bool = _setting(False, _flag, "Heavy tails", "generator")
    noise_kind: str = _setting("plain", _choice(*NOISE_KINDS), "Kind of noise", "generator")
    season: float = _setting(0.0, _number(0, 1e9), "Season height", "generator")
    season_length: int = _setting(500, _number(2, 10**6, True), "Season length", "generator")

    example: str | None = _setting(None, str, "Example", "file")
    upload: str | None = _setting(None, str, "Upload", "file")
    sheet: str | None = _setting(
        None,
        str,
        "Sheet",
        "file",
        _selector("NAME", "a workbook's sheet or an archive's file, by name or position"),
    )
    table: int | None = _setting(
        None,
        _number(1, 10**6, True),
        "Table",
        "file",
        _selector("N", "which of several tables in the file, from 1"),
    )
    encoding: str | None = _setting(
        None, str, "Encoding", "file", _selector("NAME", "the text's encoding, such as cp1251")
    )
    x: str | None = _setting(
        None, str, "x", "file", _selector("COL", 'the column of x, or "Row number"')
    )
    y: str | None = _setting(None, str, "y", "file", _selector("COL", "the column of values"))
    se: str | None = _setting(
        None,
        str,
        "Standard error",
        "file",
        _selector("COL", "a column of standard errors, for weights"),
    )
    where: tuple[str, ...] = _setting(
        (),
        str,
        "Group",
        "file",
        _selector("COL=VALUE", "keep the rows with this value; * averages all"),
    )
    order_of_dates: str | None = _setting(
        None,
        _choice("day", "month", "year"),
        "Dates",
        "file",
        _date_order("day", "31/12/99"),
        _date_order("month", "12/31/99"),
        _date_order("year", "99/12/31"),
    )
    decimal: str | None = _setting(
        None,
        _choice("point", "comma"),
        "Decimal mark",
        "file",
        _selector("point|comma", "the decimal mark"),
    )
    missing: tuple[str, ...] = _setting(
        (), str, "Missing values", "file", _selector("VALUE", "a value that means missing")
    )
    together: tuple[str, ...] = _setting(
        (),
        str,
        "Other columns",
        "file",
        Option("COL", "a column that shares the change points", "with"),
    )
    start: str | None = _setting(
        None, str, "From", "file", _selector("X", "leave out what comes before", "from")
    )
    end: str | None = _setting(
        None, str, "To", "file", _selector("X", "leave out what comes after", "to")
    )
    log: bool = _setting(
        False,
        _flag,
        "Log scale",
        "file",
        Option("", "fit the logarithm, and report percent changes"),
    )
    counts: bool = _setting(
        False,
        _flag,
        "Counts",
        "file",
        _selector("", "y counts events: zeros are data, and rows of one x add up"),
    )
    exposure: str | None = _setting(
        None,
        str,
        "Exposure",
        "file",
        Option("COL", "the population or time that y counts events out of"),
    )
    control: str | None = _setting(
        None,
        str,
        "Control",
        "file",
        Option("COL[=VALUE]", "analyse y less this column or group; on a log scale, their ratio"),
    )
    even: bool = _setting(
        False, _flag, "Evenly spaced", "file", Option("", "treat rows as evenly spaced")
    )

    order: int = _setting(
        1,
        _number(0, 2, True),
        "Order",
        "data",
        Option("0|1|2", "steps, lines (the default) or curves"),
    )
    method: str = _setting(
        "best",
        _choice("plain", "restart", "best"),
        "Method",
        "fit",
        Option("best|restart|plain", "by default restart if λ is given, and otherwise best"),
    )
    lam: float | str | None = _setting(
        None,
        _lambda,
        "λ",
        "fit",
        Option(
            "L",
            "λ, with x counted in median spacings; cv for the closest curve, or bic for the "
            "change points",
        ),
    )
    adjust: bool = _setting(
        False,
        _flag,
        "Adjusted data",
        "fit",
        Option(
            "", "give the filter and the restart the data less its season, outliers and episodes"
        ),
    )
    changes: int | None = _setting(
        None,
        _number(0, MOST_CHANGES, True),
        "Number of changes",
        "best",
        Option("K", "the best fit with this many change points", question="points"),
    )
    at: tuple[str, ...] = _setting(
        (),
        str,
        "Change points",
        "best",
        Option("X,X", "the best fit with these change points", question="points"),
    )
    intervention: str | None = _setting(
        None,
        str,
        "Intervention",
        "best",
        Option("X", "measure the effect of something that holds from this x on"),
    )
    effect: str = _setting(
        "both",
        _choice("both", "step", "slope"),
        "Kind of effect",
        "best",
        Option("both|step|slope", "what the intervention may change (default both)"),
    )
    period: str | float = _setting(
        "auto",
        _period,
        "Season",
        "best",
        Option("P", "a season: samples, or day, week, year, none, auto"),
    )
    noise: Literal["auto", "white", "ar1"] = _setting(
        "auto",
        _choice("auto", "white", "ar1"),
        "Noise model",
        "best",
        Option("auto|white|ar1", "the best fit's noise model"),
    )
    keep_outliers: bool = _setting(
        False, _flag, "Keep outliers", "best", Option("", "leave no sample out of the best fit")
    )

    per: str | None = _setting(
        None,
        _choice(*PER),
        "Slopes per",
        "view",
        Option("UNIT", "the unit of slopes, from second to century; auto suits the span"),
    )
    average: str | None = _setting(
        None,
        _two_ends,
        "Average change",
        "view",
        Option("FROM,TO", "the range of the average change; by default all the data"),
    )
    both: bool = _setting(False, _flag, "Both series", "view")
    step: int | None = _setting(None, _number(1, 10**7, True), "Step", "view")
    zoom: tuple[float, float] | None = _setting(None, _zoom, "Zoom", "view")
    residuals: bool = _setting(False, _flag, "Residuals", "view")
    hp: bool = _setting(False, _flag, "Hodrick–Prescott trend", "view")
    map: bool = _setting(False, _flag, "λ map", "view")
    reference: bool = _setting(False, _flag, "Best fit for reference", "view")

    # Not a setting: the names of the flags or keywords that were typed, defaults among them.
    stated: frozenset[str] = field(default=frozenset(), compare=False)

    @classmethod
    def from_query(cls, query: Mapping[str, Sequence[str]]) -> "Settings":
        """Check every value. Names that are not settings are left for others."""
        if list(query.get("v", [LINK_VERSION])) != [LINK_VERSION]:
            raise InputError("This link comes from a newer Trendtube. Upgrade to open it.")
        values: dict[str, Any] = {}
        for setting in _FIELDS:
            texts = [text for text in query.get(setting.name, ()) if text != ""]
            if texts:
                label, parse = setting.metadata["label"], setting.metadata["parse"]
                if len(texts) > _MOST_REPEATS or max(map(len, texts)) > _LONGEST_TEXT:
                    raise InputError(f"{label} is too long. Shorten it.")
                try:
                    parsed = tuple(map(parse, texts))
                except ValueError as error:
                    raise InputError(
                        f"{label} cannot be {quoted(texts[-1])}. Give {error}.",
                        Remedy("", setting.name, None),
                    ) from None
                values[setting.name] = parsed if setting.default == () else parsed[-1]
        return cls(**values)

    @classmethod
    def from_link(cls, link: object) -> "Settings":
        """`link` is the part of a URL after the question mark."""
        if not isinstance(link, str):
            raise InputError("The request holds no settings. Reload the page.")
        return cls.from_query(parse_qs(link))

    @classmethod
    def from_options(cls, given: Query) -> "Settings":
        """From flags or keywords, where λ alone asks for the restart."""
        at = [point for points in given.get("at", ()) for point in points.split(",")]
        settings = cls.from_query(given | {"source": ["upload"], "at": at})
        settings = replace(settings, stated=frozenset(k for k, v in given.items() if any(v)))
        fixes_points = settings.changes is not None or bool(settings.at)
        needs_best = fixes_points or settings.intervention is not None
        if not any(given.get("method", ())) and settings.lam is not None and not needs_best:
            return replace(settings, method="restart")
        if fixes_points and settings.method != "best":
            raise InputError(
                "Only the best fit takes a number of changes, or their positions.",
                Remedy("Use the best fit", "method", "best"),
                Remedy("Let λ decide", "at" if settings.at else "changes", ""),
            )
        return settings

    def to_query(self) -> Query:
        """What differs from the defaults, without the settings of another source."""
        unused = "file" if self.source == "generate" else "generator"
        query = {"v": [LINK_VERSION]}
        for setting in _FIELDS:
            value = getattr(self, setting.name)
            if value != setting.default and setting.metadata["stage"] != unused:
                query[setting.name] = list(value) if setting.default == () else [as_text(value)]
        return query

    def query_of(self, *stages: str) -> Query:
        names = names_in(*stages)
        return {name: texts for name, texts in self.to_query().items() if name in names}

    def to_link(self) -> str:
        return urlencode(self.to_query(), doseq=True, safe=":")

    def data_key(self) -> tuple[Any, ...]:
        """Equal for settings that lead to the same numbers for the solver."""
        stages = ("data", "generator" if self.source == "generate" else "file")
        return tuple(getattr(self, s.name) for s in _FIELDS if s.metadata["stage"] in stages)

    @property
    def given(self) -> frozenset[str]:
        """What the user asked for. A page always has a method and a λ, and shows what they do."""
        return self.stated | (self.to_query().keys() - {"v", "method", "lam"})

    @property
    def is_log(self) -> bool:
        return self.source != "generate" and (self.log or self.selection.is_counted)

    @property
    def rule(self) -> str | None:
        """What chooses λ: "cv", "bic" or "auto". None if λ is a number."""
        return "auto" if self.lam is None else self.lam if isinstance(self.lam, str) else None

    @property
    def selection(self) -> Selection:
        return Selection(**{part.name: getattr(self, part.name) for part in fields(Selection)})


_FIELDS = tuple(setting for setting in fields(Settings) if setting.metadata)
LABELS = {setting.name: setting.metadata["label"] for setting in _FIELDS}
OPTIONS = tuple(
    replace(option, name=option.name or s.name, setting=s.name, repeats=s.default == ())
    for s in _FIELDS
    for option in s.metadata["options"]
)


def names_in(*stages: str) -> list[str]:
    return [setting.name for setting in _FIELDS if setting.metadata["stage"] in stages]


def as_text(value: object) -> str:
    """A setting as it is typed, and as it stands in a link."""
    if isinstance(value, tuple) and not isinstance(value[0], tuple):
        return ":".join(map(as_text, value))
    if isinstance(value, tuple):
        return " ".join(f"{100 * share:.10g}:{level:.10g}" for share, level in value)
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)
