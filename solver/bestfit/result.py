"""What `detect` returns."""

from dataclasses import dataclass, field

import numpy as np

from solver.bestfit.inference.effect import Effect
from solver.compiled import Floats, Indices


@dataclass(frozen=True)
class Change:
    """One change point. `low` and `high` are the samples that bound its 95% interval.

    `jump` is the step in level, or 0 at a corner. A jump's index is the first sample after it.
    `p_value` is of a change near this point, against none there.
    """

    index: int
    slope_change: float
    jump: float
    low: int
    high: int
    p_value: float | None = None


@dataclass(frozen=True)
class Segment:
    """The trend from sample `start` to sample `end`: its slope per unit of x, and a 95% range."""

    start: int
    end: int
    slope: float
    slope_low: float
    slope_high: float


@dataclass(frozen=True)
class Episode:
    """A departure that returns, from sample `start` to sample `end`, and its mean size."""

    start: int
    end: int
    size: float


@dataclass(frozen=True)
class Noise:
    """What was found around the trend. docs/best-fit.md lists the values of each field.

    `memory` is the kind of autocorrelation, and `spread` how the variance changes. Unless `shape`
    is "lines", the trend only outlines the series, and its intervals have no true trend to cover.
    """

    memory: str = "none"
    memory_length: float = 0.0
    spread: str = "constant"
    tails: str = "normal"
    shape: str = "lines"
    season_follows_level: bool = False
    season_drifts: bool = False


@dataclass(frozen=True, eq=False)
class Segmentation:
    """The best piecewise linear description of a series.

    Attributes:
        change_points: The 0-based samples at which the trend changes.
        trend: The least-squares trend at each sample, without the season.
        segments: The straight pieces, in order.
        warnings: Reasons for caution, in words.
        changes: Details of each change point.
        band: Half the width of the trend's 95% band at each sample.
        season: The seasonal term at each sample; zeros if none was fitted.
        outliers: The samples that were left out of the fit.
        sigma: The standard deviation of the noise, at the mean weight.
        correlation: The AR(1) coefficient allowed for; 0 under white noise.
        p_value: Of any change against one straight line, allowing for the search and the noise.
        episodes: Short departures that return. Like the outliers, they were left out.
        noise: The noise's autocorrelation, variance and tails.
        hidden_slope_change: With no change found, how large a change of slope could be missed.
        hidden_step: Likewise, how large a step.
        average: The trend's rise over the whole series, per unit of x, with a 95% range.
        effect: Of an intervention, which is then among the changes. `detect` takes none.
        change_probability: For each sample, the probability that the trend changes there.
    """

    change_points: Indices
    trend: Floats
    segments: tuple[Segment, ...]
    warnings: tuple[str, ...]
    changes: tuple[Change, ...]
    band: Floats
    season: Floats
    outliers: Indices
    sigma: float
    correlation: float
    p_value: float | None = None
    episodes: tuple[Episode, ...] = ()
    noise: Noise = Noise()
    hidden_slope_change: float = 0.0
    hidden_step: float = 0.0
    average: Segment | None = None
    effect: Effect | None = None
    change_probability: Floats = field(default_factory=lambda: np.empty(0))
