"""What the reader made of each cell of a file, so that a wrong reading is plain to see."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from trendtube import limits
from trendtube.errors import InputError, Note, counted
from trendtube.reading import account
from trendtube.reading.extract import extract, points_of
from trendtube.reading.files.grid import Grid, Whole
from trendtube.reading.opening import Opened
from trendtube.reading.plan import Plan, make_plan
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import Table
from trendtube.reading.values.cells import is_value
from trendtube.series.settings import Overrides


@dataclass(frozen=True, eq=False)
class Marks:
    """As far as the reading got: perhaps a table, a plan, and the table's rows that are `used`."""

    grid: Grid
    table: Table | None = None
    plan: Plan | None = None
    used: Whole | None = None
    warnings: tuple[Note, ...] = ()
    refusal: Note | None = None

    @property
    def doubted_rows(self) -> list[int]:
        notes = filter(None, (self.refusal, *self.warnings))
        return [note.row for note in notes if note.row is not None]

    @property
    def place_of_interest(self) -> tuple[int, int]:
        """The row that is in doubt, or else the first that is used; and the first column of y."""
        row = column = 0
        if self.plan and len(rows := self.plan.rows if self.used is None else self.used):
            row, column = (int(np.ravel(part)[0]) for part in self.plan.y.locate(rows[:1]))
        return [*self.doubted_rows, row][0], column

    def roles(self, rows: Whole, columns: Whole) -> NDArray[np.str_]:
        """For these cells, in rising order: header, x, y, other, skipped or stray."""
        roles = np.full((len(rows), len(columns)), "skipped" if self.table else "other", "U7")
        if self.table is None:
            return roles
        layout, inside = self.table.layout, np.isin(columns, self.table.layout.columns)
        for others in self.table.sibling_rows:
            roles[np.isin(rows, others) & ~np.isin(rows, layout.body)] = "other"
        roles[np.ix_(np.isin(rows, layout.body), inside)] = "other"
        strays = set(account.left_over(self.table).rows)
        for k, r in enumerate(rows.tolist()):
            if r in strays:
                roles[k] = "stray"
            elif r in layout.head:
                is_remark = r > (layout.header or 0) and all(map(is_value, self.grid.row(r)[-1:]))
                roles[k, inside] = "skipped" if is_remark else "header"

        def mark(column: Column, of_table: Whole, role: str) -> None:
            r, j = np.broadcast_arrays(*column.locate(of_table))
            shown = np.isin(r, rows, kind="table") & (columns[0] <= j) & (j <= columns[-1])
            roles[np.searchsorted(rows, r[shown]), j[shown] - columns[0]] = role

        if plan := self.plan:
            for column, role in ((plan.y, "y"), *((part, "x") for part in plan.x.columns)):
                if self.used is not None and len(self.used) < len(plan.rows):
                    mark(column, plan.rows, "skipped")
                mark(column, plan.rows if self.used is None else self.used, role)
        return roles

    @property
    def account(self) -> str:
        """What is used, and where the rest belongs."""
        table, plan = self.table, self.plan
        if table is None or plan is None or self.used is None:
            return ""
        left = account.left_over(table)
        taken = {plan.y, plan.se, plan.exposure, plan.age, *plan.x.columns}
        others = sum(
            column.kind == "number" and column not in taken for column in plan.table.columns
        )
        unused = [
            counted(count, *nouns)
            for count, *nouns in (
                (len(plan.rows) - len(self.used), "gap or total", "gaps and totals"),
                (
                    len(plan.table) - len(plan.rows),
                    "value of other groups",
                    "values of other groups",
                ),
                (others, "other column of numbers", "other columns of numbers"),
                (max(len(table.siblings) - 1, 0), "other table"),
                (
                    left.lines - len(left.rows),
                    "line of titles or notes",
                    "lines of titles and notes",
                ),
                (left.numbers, "number left over", "numbers left over"),
            )
            if count
        ]
        rest = f"Not used: {', '.join(unused)}." if unused else "Nothing is left over."
        if table.layout.example:
            rest = "They follow the pattern of the example."
        return f"{counted(len(self.used), 'value is', 'values are')} used. {rest}"


def marks_of(opened: Opened, overrides: Overrides) -> Marks:
    marks = Marks(opened.grid)
    try:
        marks = replace(marks, table=(table := opened.table(overrides.cells)))
        marks = replace(marks, plan=(plan := make_plan(table, overrides)))
        marks = replace(marks, used=points_of(plan, []).rows)
        is_unpicked = any(group.chosen is None for group in plan.groups)
        notes = account.in_rows(table) if is_unpicked else extract(plan).notes
    except InputError as error:
        limits.checkpoint()  # A lack of time is no fault of the file.
        return replace(marks, refusal=Note(str(error), row=error.row))
    return replace(marks, warnings=tuple(note for note in notes if note.warning))
