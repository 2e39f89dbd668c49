"""The numbers of y and of its standard error, and what must be said about doubtful cells."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from trendtube.errors import InputError, Note, Remedy, counted, listed, printable, quoted
from trendtube.reading.files.grid import Whole
from trendtube.reading.plan import Plan
from trendtube.reading.tables.column import Column
from trendtube.reading.tables.table import OPPOSITES, Table
from trendtube.reading.values import durations, numbers

_ANY_WORD = "*"


def values_of(plan: Plan, column: Column, rows: Whole, notes: list[Note]) -> NDArray[np.float64]:
    """NaN where a cell is missing, by its own words or by the user's."""
    parsed = plan.table.numbers(column, plan.overrides.decimal)
    values, bad, bounded = parsed.values[rows], parsed.bad[rows], parsed.bounded[rows]
    for code in map(str.strip, plan.overrides.missing):
        if not numbers.is_bound(code) and (number := numbers.to_number(code, ".")) is not None:
            values[(values == number) & ~bounded] = np.nan
        named = bad.copy() if code == _ANY_WORD else bad | bounded
        cells = column.cells(rows[named])
        if code.endswith("*"):
            named[named] = np.strings.startswith(cells, code[:-1])
        else:
            meant = {
                cell: printable(cell).strip() == printable(code) for cell in set(cells.tolist())
            }
            named[named] = [meant[cell] for cell in cells.tolist()]
        values[named], bad[named], bounded[named] = np.nan, False, False
    if bad.any():
        raise _not_numbers(plan, column, rows[bad])
    if (huge := np.abs(values) > 1e150).any():
        raise plan.table.fault(
            column,
            rows[huge.argmax()],
            "is too large to compute with. Correct it, or treat it as missing.",
            Remedy("Treat it as missing", "missing", repr(float(values[huge.argmax()]))),
        )
    if bounded.any():
        notes.append(_bounds_warning(column.cells(rows[bounded]).tolist()))
    notes += plan.table.kept(("units", column.name), lambda: _on_units(column))
    if plan.overrides.decimal is None:
        notes += plan.table.kept(("thousands", column.name), lambda: _on_points(column, parsed))
        notes += plan.table.kept(("commas", column.name), lambda: _on_commas(plan.table, column))
    return values


def weights_of(plan: Plan, column: Column, rows: Whole, notes: list[Note]) -> NDArray[np.float64]:
    errors = values_of(plan, column, rows, notes)
    if (unusable := ~((errors > 1e-100) & (errors < 1e100))).any():
        raise plan.table.fault(
            column,
            rows[unusable.argmax()],
            "is not a positive standard error. Give one for every value, or do without the column.",
        )
    return errors**-2.0


def sentinel_warnings(y: NDArray[np.float64]) -> list[Note]:
    if not len(y) or (code := numbers.sentinel(y)) is None:
        return []
    text, count = f"{code:.10g}", int((y == code).sum())
    why = "and no other value is negative" if code in (-1, -9) else "far from all other values"
    return [
        Note(
            f"{text} occurs {'once' if count == 1 else f'{count:,} times'}, {why}. "
            "It may be a code for missing.",
            warning=True,
            remedies=(
                Remedy(f"Treat {text} as missing", "missing", repr(code).removesuffix(".0")),
            ),
        )
    ]


def _on_units(column: Column) -> list[Note]:
    """How durations, and debits among credits, became numbers."""
    if opposite := OPPOSITES.get(column.suffix):
        is_mixed = np.strings.endswith(column.cells(), opposite).any()
        return [Note(f"Amounts in {opposite} count as negative.")] * bool(is_mixed)
    if column.floats or not column.holds_durations:
        return []
    by_colons = {c.count(":"): c for c in column.sample[::-1] if durations.is_duration(c)}
    cell = by_colons[min(by_colons)]
    value = durations.parse(np.array([cell])).values[0]
    unit = " minutes" if 2 in by_colons else ", in the unit of its first part"
    # Beside 7:05:00, 7:30 may as well be hours and minutes.
    return [Note(f"{quoted(cell)} is read as {value:.4g}{unit}.", warning=len(by_colons) > 1)]


def _on_points(column: Column, parsed: numbers.Numbers) -> list[Note]:
    """Say so if 1.729 is a thousand and more only by what other columns hold."""
    mark, unclear = numbers.decimal_evidence(column.written_sample)
    value = numbers.to_number(unclear, ",") if unclear and "." in unclear else None
    if mark or unclear is None or value is None or value not in parsed.values:
        return []
    text = f"{quoted(unclear)} is read as {value:g}, as the file seems to use decimal commas."
    return [Note(text, remedies=(Remedy("The point marks decimals", "decimal", "point"),))]


def _on_commas(table: Table, column: Column) -> list[Note]:
    """Where commas part the cells and other columns have decimal points, 12,5 may be a pair."""
    cell = next((cell for cell in column.written_sample if "," in cell), None)
    if table.grid.separator != "," or not cell or numbers.decimal_evidence([cell])[0] != ",":
        return []
    numeric = (other for other in table.columns[1:50] if other.kind == "number")
    if all(numbers.decimal_evidence(other.written_sample)[0] != "." for other in numeric):
        return []
    text = (
        f"{quoted(cell)} is read with a decimal comma, though other columns have points. "
        "If it is two numbers, pick one by example."
    )
    return [Note(text, True, (Remedy("The comma marks decimals", "decimal", "comma"),))]


def _not_numbers(plan: Plan, column: Column, rows: Whole) -> InputError:
    """One remedy must do for all such cells, or the user would meet them one by one."""
    fault = partial(plan.table.fault, column, rows[0])
    first, *others = dict.fromkeys(column.cells(rows).tolist())
    if column.suffix and (numbers.unit_suffix(first) or numbers.is_number(first)):
        return fault(
            f"is not in {quoted(column.suffix)}, as most cells are. "
            "Write them all in one unit, or pick another column."
        )
    # The page's box parts its codes at semicolons.
    if not others and ";" not in first and len(first) <= 60:
        return fault(
            "is not a number. Correct it, treat it as missing, or pick another column.",
            Remedy(f"Treat {quoted(first, 20)} as missing", "missing", first),
        )
    these = f"these {len(rows):,} cells" if len(rows) > 1 else "it"
    nor = f", nor {'is' if len(others) == 1 else 'are'} {listed(others, 3)}" if others else ""
    return fault(
        f"is not a number{nor}. Correct them, treat them as missing, or pick another column.",
        Remedy(f"Treat {these} as missing", "missing", _ANY_WORD),
    )


def _bounds_warning(cells: list[str]) -> Note:
    codes = set(cells) if len(set(cells)) == 1 else {f"{cell[0]}*" for cell in cells}
    return Note(
        f"{counted(len(cells), 'cell gives', 'cells give')} only a bound, such as "
        f"{quoted(cells[0])}. The bound is taken as the value.",
        warning=True,
        remedies=tuple(Remedy(f"Treat {c} as missing", "missing", c) for c in sorted(codes)),
    )
