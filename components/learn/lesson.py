"""What a lesson is made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from solver import signals
from trendtube.analysis.result import Result
from trendtube.reports.figures.style import Json
from trendtube.reports.figures.trend import Look
from trendtube.reports.formats import number
from trendtube.series.settings import Settings

Values = Mapping[str, float]


@dataclass(frozen=True)
class Dial:
    name: str
    label: str
    low: float
    high: float
    step: float
    start: float
    readout: Callable[[float, Result], str]


@dataclass(frozen=True)
class Lesson:
    """`observe` says what the live fit shows; `explanation` and `formula` hold for every fit.

    `chart` draws a second figure, under that of the trend.
    """

    slug: str
    title: str
    instruction: str
    dials: tuple[Dial, ...]
    settings: Callable[[Values], Settings]
    observe: Callable[[Result], str]
    explanation: str
    formula: str
    seed: int = 1
    look: Callable[[Result], dict[str, Any]] = field(default=lambda _: {})
    chart: Callable[[Result, Look], Json] | None = None


def lambda_dial(low: float, high: float, start: float) -> Dial:
    return Dial("lam", "Stiffness λ", low, high, 0.02, start, lambda _, result: number(result.lam))


def lam_of(values: Values) -> float:
    return float(f"{10 ** values['lam']:.3g}")


def signal(shape: signals.Shape, n: int, sigma: float, **more: Any) -> Settings:
    return replace(Settings(corners=shape, n=n, sigma=sigma, method="plain"), **more)
