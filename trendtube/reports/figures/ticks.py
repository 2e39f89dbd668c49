"""How the x axis is marked, between the plot coordinates `low` and `high`."""

import math

from trendtube.reports.figures.style import Json
from trendtube.series.axis import Axis
from trendtube.series.labels import MONTHS

_MOST_YEAR_TICKS = 7
_MONTHS_APART = (1, 2, 3, 6, 12, 24, 60)


def x_ticks(axis: Axis, low: float, high: float) -> Json:
    if axis.clock:
        seconds = (high - low) / 1000
        ticks = "%H:%M" + ":%S" * (seconds < 900) + ".%L" * (seconds < 15)
        return {"tickformat": ticks, "hoverformat": "%H:%M:%S" + ".%L" * (axis.step < 1)}
    if axis.is_dates:
        return {}
    if not axis.may_be_years:
        return {"hoverformat": ",.8~g", "minexponent": 7}
    plain = {"tickformat": ".8~g", "hoverformat": ".8~g", "separatethousands": False}
    return plain | (_on_the_calendar(axis, low, high) if axis.years else {})


def take_two_lines(axis: Axis, low: float, high: float) -> bool:
    """Under a few months, Plotly sets the year or the day below its ticks."""
    return axis.is_dates and not axis.clock and high - low < 200 * 86_400_000


def _on_the_calendar(axis: Axis, low: float, high: float) -> Json:
    """Over a short span Plotly would mark fractions of a year. These are whole years or months."""
    least = max(12 * (high - low) / _MOST_YEAR_TICKS, 12 * min(axis.step, 1) - 0.5)
    if least > _MONTHS_APART[-1] or (axis.step < 0.9 / 12 and high - low < 1 / 6):
        return {}
    apart = next(months for months in _MONTHS_APART if months >= least)
    months = range(math.ceil(12 * low / apart) * apart, math.floor(12 * high + 0.1) + 1, apart)
    texts = [f"{MONTHS[m % 12][:3]} " * (apart < 12) + str(m // 12) for m in months]
    return {"tickvals": [month / 12 for month in months], "ticktext": texts}
