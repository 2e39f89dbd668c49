"""Where the series is heading, in words."""

from trendtube.analysis.methods.method import Method
from trendtube.analysis.outlook import FAR, Outlook
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.formats import number, spoken
from trendtube.reports.words.amounts import digits_for, is_dust
from trendtube.reports.words.positions import at
from trendtube.series.labels import label_at

PROCEDURE = (
    "Projections average the generalised least-squares predictions of a line in stationary, "
    "random-walk and damped-trend noise, weighted by restricted likelihood, with the season added."
)


def heading(method: Method, outlook: Outlook) -> str:
    value, low, high = (float(row[-1]) for row in (outlook.value, outlook.low, outlook.high))
    when = at(outlook.axis, label_at(outlook.axis, len(outlook.axis) - 1))
    if is_dust(high - low, method.problem.series.y):
        return f"It is projected to be {number(value, 7)} {when}."
    margin = min(high - value, value - low) or high - low
    middle, *ends = (
        spoken(end, digits_for(end, 6 * max(margin, abs(end - value))))
        for end in (value, low, high)
    )
    return f"It is projected to be {middle} {when} ({' to '.join(ends)})."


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
