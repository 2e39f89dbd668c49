"""The series that come with the dashboard."""

from dataclasses import dataclass, field
from pathlib import Path

from trendtube.errors import InputError, listed, quoted


@dataclass(frozen=True)
class Example:
    title: str
    file: str
    source: str
    opens_with: dict[str, str] = field(default_factory=dict)
    licence: str = "Public domain"

    @property
    def path(self) -> Path:
        return Path(__file__).with_name("data") / self.file


EXAMPLES = {
    "employment": Example(
        "US employment",
        "us_employment.csv",
        "U.S. Bureau of Labor Statistics, Current Employment Statistics, seasonally adjusted, as "
        "of November 2018, via vega_datasets.",
    ),
    "gdp": Example(
        "US real GDP",
        "us_economy.csv",
        "Federal Reserve Bank of St. Louis (FRED) and U.S. Bureau of Labor Statistics, as of "
        "December 2009, via statsmodels.",
        {"log": "1"},
    ),
    "co2": Example(
        "Mauna Loa CO₂",
        "mauna_loa_co2.csv",
        "C. D. Keeling and T. P. Whorf (2004), Carbon Dioxide Information Analysis Center, via "
        "statsmodels. Monthly means of the weekly values.",
        {"adjust": "1"},
    ),
    "nile": Example(
        "Flow of the Nile",
        "nile.csv",
        "Yearly flow at Aswan, as analysed by G. W. Cobb (1978), via statsmodels.",
    ),
    "limit": Example(
        "A new speed limit (made up)",
        "speed_limit.csv",
        "Generated, not measured: monthly crashes in two cities, with a season and 1.8 times "
        "Poisson’s variance. In the first, the true rate falls by 20% in January 2017.",
        {"where": "city=With the limit", "exposure": "residents", "intervention": "2017-01"}
        | {"adjust": "1"},
    ),
    "fertiliser": Example(
        "A fertiliser trial (made up)",
        "fertiliser.csv",
        "Generated, not measured: four plots at each of eight rates of nitrogen. The true yield "
        "rises from 4 t/ha until 135 kg/ha, and then stays at 8.05.",
        {"flat": "last"},
    ),
}


def find_example(name: str | None) -> Example:
    if name not in EXAMPLES:
        raise InputError(
            f"There is no example {quoted(name or '')}. Pick one of {listed(EXAMPLES)}."
        )
    return EXAMPLES[name]
