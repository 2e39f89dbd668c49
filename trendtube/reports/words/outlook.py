"""Where the series is heading, in words."""

import numpy as np

from trendtube.analysis.methods.method import Method
from trendtube.analysis.outlook import FAR, Outlook
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.formats import spoken
from trendtube.reports.words.amounts import digits_for
from trendtube.reports.words.positions import at
from trendtube.series.labels import label_at

PROCEDURE = (
    "Projections average the generalised least-squares predictions of a line in stationary, "
    "random-walk and damped-trend noise, weighted by restricted likelihood, with the season added."
)


def heading(outlook: Outlook) -> str:
    ends = (float(row[-1]) for row in (outlook.value, outlook.low, outlook.high))
    width = float(min(outlook.high[-1] - outlook.low[-1], 10 * np.abs(outlook.value[-1]) or np.inf))
    value, low, high = (spoken(end, digits_for(end, 3 * width)) for end in ends)
    when = at(outlook.axis, label_at(outlook.axis, len(outlook.axis) - 1))
    return f"It is projected to be {value} {when}{f' ({low} to {high})' * (low != high)}."


def track_record(outlook: Outlook) -> list[Note]:
    if (test := outlook.backtest) is None:
        return [Note("The series is too short to try the projection on its own last stretch.")]
    last, inside = "value", "It lay" if test.inside else "It did not lie"
    if test.count > 1:
        last, inside = f"{test.count:,} values", f"Of the {test.count:,}, {test.inside:,} lay"
    return [
        Note(
            f"Projecting the last {last} from those before, the same method was off by "
            f"{spoken(test.error)}{' on average' * (test.count > 1)}, against "
            f"{spoken(test.error_of_no_change)} for “no change”. {inside} in the 95% interval."
        )
    ]


def cautions(method: Method, outlook: Outlook) -> list[Note]:
    n = len(method.trend)
    if len(outlook.value) <= max(FAR * n, 1):
        return []
    text = (
        f"The projection runs {counted(len(outlook.value), 'sample')} past only {n:,}. So far "
        "ahead, changes that the data has never shown may well come."
    )
    return [Note(text, True, (Remedy("Project less far", "ahead", str(int(FAR * n))),))]
