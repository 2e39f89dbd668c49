"""Many series from one table."""

from collections.abc import Iterator
from dataclasses import replace

from trendtube.analysis.problem import read_problem
from trendtube.analysis.result import Result
from trendtube.analysis.settings import Settings
from trendtube.errors import InputError
from trendtube.reading.plan import make_plan
from trendtube.reading.tables import groups
from trendtube.reading.tables.table import Table


def fit_groups(
    table: Table, settings: Settings, by: list[str]
) -> Iterator[tuple[dict[str, str], Result | InputError]]:
    """A result or an error for each combination of the `by` columns; with none, for the whole."""
    if not by:
        yield {}, fit_whole(table, settings)
        return
    plan = make_plan(table, settings.selection, labels=tuple(by))
    columns = list(dict.fromkeys(plan.table.column(name) for name in by))
    # Whatever is wrong with x as a whole is one error, not one for each group.
    plan.x.parse(plan.table, settings.order_of_dates, settings.decimal)
    for values in groups.combinations(plan.table, plan.rows, columns):
        group = {column.name: value for column, value in zip(columns, values, strict=True)}
        where = (*settings.where, *(f"{name}={value}" for name, value in group.items()))
        try:
            yield group, fit_whole(table, replace(settings, where=where))
        except InputError as error:
            yield group, error


def fit_whole(table: Table, settings: Settings) -> Result:
    result = Result(read_problem(table, settings), settings)
    _ = result.pieces, result.lam  # Parts are lazy, and their errors belong to this series.
    return result
