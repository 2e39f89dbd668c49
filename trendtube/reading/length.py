"""Refusing a series of too many points before its file is parsed.

Rows are not points: some are titles or gaps, share an x, or belong to another group. So the reader
first reads an excerpt, as it would the whole, and counts what share of its rows become points.
"""

from collections.abc import Callable

import numpy as np

from trendtube import limits
from trendtube.errors import InputError
from trendtube.reading.extract import check_group_chosen, points_of
from trendtube.reading.files.excerpts import LongTable
from trendtube.reading.files.grid import Grid
from trendtube.reading.plan import Plan, make_plan
from trendtube.reading.tables.groups import may_be_category
from trendtube.reading.tables.table import Table
from trendtube.series.settings import Overrides

_END_ROWS = 1000  # Titles and footnotes lie within these.
_STRETCHES = 500
_STRETCH_ROWS = 10


def check(long: LongTable, table_in: Callable[[list[Grid]], Table], overrides: Overrides) -> None:
    """Where the excerpt leaves a doubt, the points are counted after parsing.

    Titles and footnotes cost rows only once, so the two ends are also read alone. What the
    stretches between them add to that gives the share of rows that are `lost`. Twice that share,
    for safety, is then assumed of the `unseen` rows.
    """
    first, *stretches, last = _sample(long.rows)
    try:
        table = table_in(long.excerpt([first, *stretches, last]))
        varying = [column for column in table.columns if len(set(column.sample)) > 1]
        if not varying:
            raise limits.too_many_points(is_dated=False)
        x = _x_of(plan := make_plan(table, overrides))
        x_at_ends = _x_of(make_plan(table_in(long.excerpt([first, last])), overrides))
    except limits.TooManyPoints:
        raise
    except InputError:
        limits.checkpoint()
        return
    seen, sampled = len(np.unique(x)), sum(map(len, stretches))
    lost = 1 - (seen - len(np.unique(x_at_ends))) / sampled
    unseen = long.rows - len(first) - sampled - len(last)
    others = [column for column in varying if column not in plan.x.columns]
    may_be_grouped = len(others) > 1 and any(map(may_be_category, others))
    # An x that is out of order may repeat far apart, as in one group after another.
    is_sorted = (x[1:] >= x[:-1]).all() or (x[1:] <= x[:-1]).all()
    is_sure = is_sorted or not (lost or may_be_grouped)
    if is_sure and seen + unseen * (1 - 2 * lost) > limits.POINTS:
        raise limits.too_many_points(x.dtype.kind == "M", may_be_grouped)


def _sample(rows: int) -> list[range]:
    """Both ends, and stretches between. They are jittered, lest they miss gaps that recur."""
    end = min(_END_ROWS, rows // 10)
    step = max((rows - 2 * end) // _STRETCHES, 2 * _STRETCH_ROWS)
    starts = np.arange(end, rows - end - step, step)
    starts += np.random.default_rng(0).integers(step - _STRETCH_ROWS, size=len(starts))
    stretches = [range(start, start + _STRETCH_ROWS) for start in starts.tolist()]
    return [range(end), *stretches, range(rows - end, rows)]


def _x_of(plan: Plan) -> np.ndarray:
    """The x of each row that has a value, in the file's order."""
    check_group_chosen(plan)
    return points_of(plan, []).x
