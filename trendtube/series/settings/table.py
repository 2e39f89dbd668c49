"""One frozen value that describes an analysis.

Its fields are the one table behind links, the command's flags and the library's keywords.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal
from urllib.parse import parse_qs, urlencode

from trendtube.errors import InputError, Remedy
from trendtube.series.settings import links, parsers
from trendtube.series.settings.links import Query
from trendtube.series.settings.options import Option, date_order, reading_option, setting
from trendtube.series.settings.overrides import Overrides
from trendtube.series.settings.parsers import choice, number, switch

MOST_GENERATED = 2_000_000
MOST_CHANGES = 1000
SIGNALS = ("example2", "example2-paper", "example1", "staircase", "zigzag", "line", "random")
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
EVERY_PERIOD = ("hour", "day", "week", "month", "quarter", "year")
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


@dataclass(frozen=True)
class Settings:
    """A link leaves out what is at its default, so no name or default here may ever change."""

    source: str = setting("generate", choice("generate", "example", "upload"), "Source", "data")

    signal: str = setting("example2", choice(*SIGNALS), "Signal", "generator")
    # One name with two meanings, told apart by the value: see `shape` and `placement`.
    corners: tuple[tuple[float, float], ...] | str | None = setting(
        None,
        parsers.corners,
        "Corners",
        "generator",
        Option(
            "auto|samples|anywhere",
            "where a corner may lie; auto is anywhere if x is no time, and is uneven or repeats",
        ),
    )
    pattern: int = setting(0, number(0, 2**32 - 1, True), "Pattern", "generator")
    n: int = setting(10_000, number(10, MOST_GENERATED, True), "Points", "generator")
    sigma: float = setting(1.0, number(0, 1e9), "Noise", "generator")
    seed: int = setting(0, number(0, 2**32 - 1, True), "Seed", "generator")
    correlation: float = setting(0.0, number(0, 0.999), "Correlation", "generator")
    heavy_tails: bool = setting(False, switch, "Heavy tails", "generator")
    noise_kind: str = setting("plain", choice(*NOISE_KINDS), "Kind of noise", "generator")
    season: float = setting(0.0, number(0, 1e9), "Season height", "generator")
    season_length: int = setting(500, number(2, 10**6, True), "Season length", "generator")

    example: str | None = setting(None, str, "Example", "file")
    upload: str | None = setting(None, str, "Upload", "file")
    sheet: str | None = setting(
        None,
        str,
        "Sheet",
        "file",
        reading_option("NAME", "a sheet or an archive's file, by name or position; * for all"),
    )
    table: int | None = setting(
        None,
        number(1, 10**6, True),
        "Table",
        "file",
        reading_option("N", "which of several tables in the file, from 1"),
    )
    cells: str | None = setting(
        None,
        str,
        "Cells",
        "file",
        reading_option(
            "A5:F120",
            "the table's range, with the header first; A5 runs to the end; "
            "or an example of the first x and the first values, as in 'x=A2 y=B2,B4'",
        ),
    )
    encoding: str | None = setting(
        None, str, "Encoding", "file", reading_option("NAME", "the text's encoding, such as cp1251")
    )
    x: str | None = setting(
        None, str, "x", "file", reading_option("COL", 'the column of x, or "Row number"')
    )
    y: str | None = setting(None, str, "y", "file", reading_option("COL", "the column of values"))
    se: str | None = setting(
        None,
        str,
        "Standard error",
        "file",
        reading_option("COL", "a column of standard errors, for weights"),
    )
    where: tuple[str, ...] = setting(
        (),
        str,
        "Group",
        "file",
        reading_option("COL=VALUE", "keep the rows with this value; * averages all"),
    )
    order_of_dates: str | None = setting(
        None,
        choice("day", "month", "year"),
        "Dates",
        "file",
        date_order("day", "31/12/99"),
        date_order("month", "12/31/99"),
        date_order("year", "99/12/31"),
    )
    decimal: str | None = setting(
        None,
        choice("point", "comma"),
        "Decimal mark",
        "file",
        reading_option("point|comma", "the decimal mark"),
    )
    missing: tuple[str, ...] = setting(
        (), str, "Missing values", "file", reading_option("VALUE", "a value that means missing")
    )
    together: tuple[str, ...] = setting(
        (),
        str,
        "Other columns",
        "file",
        Option("COL", "a column that shares the change points", "with"),
    )
    start: str | None = setting(
        None, str, "From", "file", reading_option("X", "leave out what comes before", "from")
    )
    end: str | None = setting(
        None, str, "To", "file", reading_option("X", "leave out what comes after", "to")
    )
    log: bool = setting(
        False,
        switch,
        "Log scale",
        "file",
        Option("", "fit the logarithm, and report percent changes"),
    )
    counts: bool = setting(
        False,
        switch,
        "Counts",
        "file",
        reading_option("", "y counts events: zeros are data, and rows of one x add up"),
    )
    exposure: str | None = setting(
        None,
        str,
        "Exposure",
        "file",
        reading_option("COL", "the population or time that y counts events out of"),
    )
    every: str | None = setting(
        None,
        choice(*EVERY_PERIOD),
        "Period",
        "file",
        reading_option("|".join(EVERY_PERIOD), "gather the rows into these periods"),
    )
    combine: str | None = setting(
        None,
        choice("sum", "mean", "count"),
        "Combination",
        "file",
        reading_option(
            "sum|mean|count", "of each period's rows; by default mean, or sum of counts"
        ),
    )
    split: str | None = setting(None, str, "Split by", "file")  # An overview of kinds of event.
    age: str | None = setting(
        None,
        str,
        "Age",
        "file",
        reading_option("COL", "a column of age groups: standardise the rate, per 100,000"),
    )
    standard: str | None = setting(
        None,
        choice("us2000", "esp2013", "who2000", "segi1960"),
        "Standard population",
        "file",
        reading_option("us2000|esp2013|who2000|segi1960", "the ages' weights (default us2000)"),
    )
    control: tuple[str, ...] = setting(
        (),
        str,
        "Control",
        "file",
        Option("COL[=VALUE]", "analyse y less this column or group; on a log scale, their ratio"),
    )
    synthetic: bool = setting(
        False,
        switch,
        "Weighted controls",
        "file",
        Option("", "weight one or more controls to match y before the intervention"),
    )
    even: bool = setting(
        False, switch, "Evenly spaced", "file", Option("", "treat rows as evenly spaced")
    )

    order: int = setting(
        1,
        number(0, 2, True),
        "Order",
        "data",
        Option("0|1|2", "steps, lines (the default) or curves"),
    )
    method: str = setting(
        "best",
        choice("plain", "restart", "best"),
        "Method",
        "fit",
        Option("best|restart|plain", "by default restart if λ is given, and otherwise best"),
    )
    lam: float | str | None = setting(
        None,
        parsers.lam,
        "λ",
        "fit",
        Option(
            "L",
            "λ, with x counted in median spacings; cv for the closest curve, or bic for the "
            "change points",
        ),
    )
    adjust: bool = setting(
        False,
        switch,
        "Adjusted data",
        "fit",
        Option(
            "", "give the filter and the restart the data less its season, outliers and episodes"
        ),
    )
    changes: int | None = setting(
        None,
        number(0, MOST_CHANGES, True),
        "Number of changes",
        "best",
        Option("K", "the best fit with this many change points", exclusive_group="points"),
    )
    at: tuple[str, ...] = setting(
        (),
        str,
        "Change points",
        "best",
        Option("X,X", "the best fit with these change points", exclusive_group="points"),
    )
    flat: str | None = setting(
        None,
        choice("first", "last", "both"),
        "Flat side",
        "best",
        Option("first|last|both", "that segment of the best fit has no slope"),
    )
    direction: str | None = setting(
        None,
        choice("rising", "falling"),
        "Direction",
        "best",
        Option("rising|falling", "no segment of the best fit slopes the other way"),
    )
    intervention: str | None = setting(
        None,
        str,
        "Intervention",
        "best",
        Option("X", "measure the effect of something that holds from this x on"),
    )
    until: str | None = setting(
        None,
        str,
        "Effect until",
        "best",
        Option("X", "the last x over which the intervention's effect is summed"),
    )
    effect: str = setting(
        "both",
        choice("both", "step", "slope"),
        "Kind of effect",
        "best",
        Option("both|step|slope", "what the intervention may change (default both)"),
    )
    ahead: str | None = setting(
        None,
        parsers.horizon,
        "Projection",
        "best",
        Option("N", 'project N samples past the data, or a span such as "2 years"'),
    )
    period: str | float = setting(
        "auto",
        parsers.period,
        "Season",
        "best",
        Option("P", "a season: samples, or day, week, year, none, auto"),
    )
    noise: Literal["auto", "white", "ar1"] = setting(
        "auto",
        choice("auto", "white", "ar1"),
        "Noise model",
        "best",
        Option("auto|white|ar1", "the best fit's noise model"),
    )
    keep_outliers: bool = setting(
        False, switch, "Keep outliers", "best", Option("", "leave no sample out of the best fit")
    )

    per: str | None = setting(
        None,
        choice(*PER),
        "Slopes per",
        "view",
        Option("UNIT", "the unit of slopes, from second to century; auto suits the span"),
    )
    average: str | None = setting(
        None,
        parsers.two_ends,
        "Average change",
        "view",
        Option("FROM,TO", "the range of the average change; by default all the data"),
    )
    details: bool = setting(
        False, switch, "Details", "view", Option("", "add intervals and p-values to the table")
    )
    both: bool = setting(False, switch, "Both series", "view")
    crude: bool = setting(False, switch, "Crude rate", "view")
    step: int | None = setting(None, number(1, 10**7, True), "Step", "view")
    zoom: tuple[float, float] | None = setting(None, parsers.zoom, "Zoom", "view")
    residuals: bool = setting(False, switch, "Residuals", "view")
    hp: bool = setting(False, switch, "Hodrick–Prescott trend", "view")
    map: bool = setting(False, switch, "λ map", "view")
    reference: bool = setting(False, switch, "Best fit for reference", "view")

    # Not a setting: the names of the flags or keywords that were typed, defaults among them.
    stated: frozenset[str] = field(default=frozenset(), compare=False)

    @classmethod
    def from_query(cls, query: Mapping[str, Sequence[str]]) -> "Settings":
        """Parse and validate every value. Names that are not settings are ignored."""
        return cls(**links.parse(query, _FIELDS))

    @classmethod
    def from_link(cls, link: object) -> "Settings":
        """`link` is the part of a URL after the question mark."""
        if not isinstance(link, str):
            raise InputError("The request holds no settings. Reload the page.")
        settings = cls.from_query(parse_qs(link))
        # As with any setting that takes one value, the last one counts.
        return settings if settings.synthetic else replace(settings, control=settings.control[-1:])

    @classmethod
    def from_options(cls, given: Query) -> "Settings":
        """From flags or keywords. Giving λ and no method selects the restart."""
        at = [point for points in given.get("at", ()) for point in points.split(",")]
        settings = cls.from_query(given | {"source": ["upload"], "at": at})
        settings = replace(settings, stated=frozenset(k for k, v in given.items() if any(v)))
        if settings.shape:
            raise InputError(
                f"Corners takes no positions here. Give one of {', '.join(parsers.PLACEMENTS)}.",
                Remedy("", "at", None),
            )
        fixes_points = settings.changes is not None or bool(settings.at)
        has_shape = settings.flat or settings.direction or settings.corners
        needs_best = fixes_points or settings.intervention or settings.ahead or has_shape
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
        query = links.write(self, (s for s in _FIELDS if s.metadata["stage"] != unused))
        return query | ({} if self.placement == "auto" else {"corners": [self.placement]})

    def query_of(self, *stages: str) -> Query:
        names = names_in(*stages) + ["corners"] * ("best" in stages and not self.shape)
        return {name: texts for name, texts in self.to_query().items() if name in names}

    def to_link(self) -> str:
        return urlencode(self.to_query(), doseq=True, safe=":")

    def data_key(self) -> tuple[Any, ...]:
        """A cache key, equal for settings that give the solver the same data."""
        stages = ("data", "generator" if self.source == "generate" else "file")
        key = tuple(getattr(self, s.name) for s in _FIELDS if s.metadata["stage"] in stages)
        return key + (self.intervention,) * self.synthetic  # The date decides the weights.

    @property
    def given(self) -> frozenset[str]:
        """The settings that the user gave. A link always has a method and λ, which don't count."""
        others = {"v", "method", "lam"} | ({"corners"} if self.shape else set())
        return self.stated | (self.to_query().keys() - others)

    @property
    def shape(self) -> tuple[tuple[float, float], ...] | None:
        """The corners of the user's own signal, for the generator."""
        return self.corners if isinstance(self.corners, tuple) else None

    @property
    def placement(self) -> str:
        """Where the best fit's corners may lie."""
        return self.corners if isinstance(self.corners, str) else "auto"

    @property
    def is_log(self) -> bool:
        return self.source != "generate" and (self.log or self.overrides.is_counted)

    @property
    def rule(self) -> str | None:
        """What chooses λ: "cv", "bic" or "auto". None if λ is a number."""
        return "auto" if self.lam is None else self.lam if isinstance(self.lam, str) else None

    @property
    def overrides(self) -> Overrides:
        return Overrides(**{part.name: getattr(self, part.name) for part in fields(Overrides)})


_FIELDS = tuple(s for s in fields(Settings) if s.metadata)
LABELS = {s.name: s.metadata["label"] for s in _FIELDS}
OPTIONS = tuple(
    replace(option, name=option.name or s.name, setting=s.name, repeats=s.default == ())
    for s in _FIELDS
    for option in s.metadata["options"]
)


def names_in(*stages: str) -> list[str]:
    return [s.name for s in _FIELDS if s.metadata["stage"] in stages]
