"""How a season changes over the years: with the level, slowly of its own accord, or not at all."""

import math
from dataclasses import replace

import numpy as np

from solver.bestfit.season.spectrum import periodogram
from solver.bestfit.season.term import SeasonalTerm, joint_season, running_level
from solver.bestfit.trend.points import Points
from solver.bestfit.trend.series import StandardizedSeries
from solver.compiled import Floats

_MATERIAL = 1.5  # The least ratio of levels over which a season's growth matters.
_CLEARLY = 5.0  # Standard errors.
_FEWEST_CYCLES = 8
_PENALTY = 3.0  # For each parameter, in twice the log likelihood. Akaike's would be 2.
_MOST_HARMONICS = 24  # A drift is looked for in the first ones.


def with_changes(
    series: StandardizedSeries,
    seasons: list[SeasonalTerm],
    season: Floats,
    points: Points,
    zero: Floats | None,
) -> tuple[list[SeasonalTerm], Floats]:
    """The terms and their sum, given the fixed ones, which were fitted beside these points.

    `zero` is where the data's own zero lies in the series, if the season may follow the level.
    """
    if not seasons:
        return seasons, season
    level = running_level(series.minus(season), seasons)
    if zero is not None and _follows_level(series, season, level, zero):
        heights = (level - zero) / np.mean(level - zero)
        seasons = [replace(term, heights=heights) for term in seasons]
        season = joint_season(series, seasons, points)
    if series.x[-1] < _FEWEST_CYCLES * seasons[0].period:
        return seasons, season
    spectrum = periodogram(series.x, series.sqrt_weights * (series.y - season - level))
    seasons = [term.drifting(series.x, _knots(*spectrum, term, len(series))) for term in seasons]
    drifts = any(term.knots > 1 for term in seasons)
    return seasons, joint_season(series, seasons, points) if drifts else season


def _knots(power: Floats, span: float, term: SeasonalTerm, n: int) -> int:
    """Through how many knots the pattern should drift; 1 for a fixed one.

    A pattern that drifts leaves power in the periodogram beside each harmonic. That is compared
    with the power half way between harmonics, so the noise may have any smooth spectrum.
    """
    cycles = span / term.period
    if cycles < _FEWEST_CYCLES:
        return 1
    harmonics = np.arange(1, min(term.harmonics, _MOST_HARMONICS) + 1)[:, None]
    offsets = np.arange(1, int(cycles / 2) + 1)

    def beside(side: int) -> Floats:
        at, last = np.rint(harmonics * cycles + side * offsets).astype(np.int64), len(power) - 1
        return power[np.maximum(last - np.abs(last - at), 0)]  # Beyond the last, they fold back.

    bands = (beside(-1) + beside(1)) / 2
    between = bands[:, len(offsets) // 2 :].mean(axis=1, keepdims=True)
    sizes = np.minimum(term.width - 2 * harmonics + 2, 2)  # The fastest may be a cosine alone.
    ratios = bands[:, : int(cycles / 6)] / np.maximum(between, 1e-300)
    # Each further offset takes two more knots. No two stand closer than three cycles.
    gains = np.cumsum(2 * (sizes * ratios).sum(axis=0) - 2 * _PENALTY * term.width)
    return 2 * int(gains.argmax()) + 3 if gains.max() > 2 * math.log(n) else 1


def _follows_level(series: StandardizedSeries, season: Floats, level: Floats, zero: Floats) -> bool:
    """Whether the season's height is nearer to a share of the level than to a constant."""
    rest = np.diff((series.weights > 0) * (series.y - season - level))
    level = level - zero
    if level.min() <= 0 or level.max() < _MATERIAL * level.min() or not season.any():
        return False
    # In differences, where the noise has little autocorrelation.
    swing = np.diff(season * (level / level.mean() - 1))
    share = float(swing @ rest / (swing @ swing))
    return share > max(0.5, _CLEARLY * float(rest.std() / np.linalg.norm(swing)))
