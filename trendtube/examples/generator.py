"""The signal generator's presets, and the series that settings describe."""

from dataclasses import dataclass

import numpy as np

from solver import signals
from trendtube.series.axis import Axis
from trendtube.series.series import Series, Truth
from trendtube.series.settings import Settings


@dataclass(frozen=True)
class Preset:
    """`seed` is a draw that shows the preset's point at `lam`."""

    title: str
    shape: signals.Shape | None
    lam: float
    seed: int
    story: str


PRESETS = {
    "example2": Preset(
        "Paper, example 2",
        signals.EXAMPLE_2,
        130_000,
        7,
        "Two turns the same way in a row: the filter tends to invent a third between them.",
    ),
    "example2-paper": Preset(
        "Example 2 at the paper’s λ",
        signals.EXAMPLE_2,
        20_000,
        107,
        "One lucky draw that matches the paper’s figure. At this λ most draws have more false "
        "points.",
    ),
    "example1": Preset(
        "Paper, example 1",
        signals.EXAMPLE_1,
        130_000,
        2,
        "The turns alternate, and the filter copes.",
    ),
    "staircase": Preset(
        "Longer staircase",
        signals.STAIRCASE,
        100_000,
        1,
        "Four turns the same way. The restart works inwards from the ends.",
    ),
    "zigzag": Preset(
        "Zigzag", signals.ZIGZAG, 130_000, 1, "Drag the middle corner up to make a staircase."
    ),
    "line": Preset(
        "Straight line",
        signals.LINE,
        150_000,
        1,
        "Nothing changes. Lower λ and noise makes corners.",
    ),
    "random": Preset("Random corners", None, 130_000, 1, "Three to five turns, up or down."),
}
OPENING = Settings(method="plain", lam=PRESETS["example2"].lam, seed=PRESETS["example2"].seed)


def shape_of(settings: Settings) -> signals.Shape:
    preset = PRESETS[settings.signal].shape
    return settings.shape or preset or signals.random_shape(settings.pattern)


def draw(settings: Settings) -> signals.Signal:
    return signals.generate(
        shape_of(settings),
        settings.n,
        settings.sigma,
        settings.seed,
        correlation=settings.correlation,
        heavy_tails=settings.heavy_tails,
        season=settings.season,
        period=settings.season_length,
        steps=settings.order == 0,
        kind=settings.noise_kind,
    )


def generated_series(settings: Settings) -> Series:
    signal = draw(settings)
    axis = Axis(np.arange(1.0, settings.n + 1), "sample")
    # The true trend is piecewise linear, so it is no truth for the knots of curves.
    corners = signal.corners if settings.order < 2 else None
    period = settings.season_length if settings.season else None
    return Series(axis, signal.y, "y", truth=Truth(signal.trend, corners, period))
