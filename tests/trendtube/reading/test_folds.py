"""One series set in several columns is told, and the remedy reads it whole."""

import numpy as np
import pytest


def lines(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).lstrip()


def headed(stub, stem, first, count):
    return ",".join([stub, *(f"{stem}{k}" for k in range(first, first + count))])


def values(first, count):
    return [k + 0.5 for k in range(first, first + count)]


def spans(first, count, unit):
    return np.datetime_as_string(np.datetime64(first, unit) + np.arange(count)).tolist()


FOLDED = {
    "in parts": (
        lines("Year,v,Year,v", ([1990 + k, k + 0.5, 1994 + k, k + 4.5] for k in range(4))),
        list(range(1990, 1998)),
    ),
    "a decade a row": (
        lines(headed("Decade", "", 0, 10), ([1950 + k, *values(k, 10)] for k in (0, 10, 20))),
        list(range(1950, 1980)),
    ),
    "a day a row": (
        lines(
            headed("Date", "H", 1, 24),
            ([f"2024-03-0{d + 1}", *values(24 * d, 24)] for d in range(3)),
        ),
        [f"{hour}:00:00" for hour in spans("2024-03-01", 72, "h")],
    ),
    "a month a row": (
        lines(
            headed("Year,Month", "D", 1, 31),
            (
                [2023, m, *values(first, days), *[""] * (31 - days)]
                for m, first, days in ((1, 0, 31), (2, 31, 28), (3, 59, 31))
            ),
        ),
        spans("2023-01-01", 90, "D"),
    ),
    "wrapped lines": (lines("", (values(8 * k, 8) for k in range(9))), list(range(1, 73))),
}


@pytest.mark.parametrize("layout", FOLDED)
def test_a_folded_series_warns_and_its_remedy_unfolds_it(read, points, layout):
    text, x = FOLDED[layout]
    [warning] = [note for note in read(text).notes if "may be one series" in note.text]
    whole, alone = (remedy.value for remedy in warning.remedies)
    assert warning.warning
    assert points(text, y=whole) == (x, values(0, len(x)))
    assert not any(note.warning for y in (whole, alone) for note in read(text, y=y).notes)


@pytest.mark.parametrize(
    "text",
    [
        lines(headed("t", "ch", 1, 8), ([t, *range(t, 800, 100)] for t in range(12))),
        lines("Year,v,Year,v", ([1990 + k, k, 1991 + k, 2 * k] for k in range(4))),
        lines("Year,a,Year,b", ([1990 + k, k, 1994 + k, 2 * k] for k in range(4))),
    ],
    ids=["channels at their own levels", "years that overlap", "other names"],
)
def test_separate_series_are_left_in_peace(read, text):
    assert not any(note.warning for note in read(text).notes)


def test_an_even_first_column_is_the_x_of_unnamed_values_that_run_on(read, points):
    values = [50 + k + k % 3 for k in range(30)]
    text = "".join(
        f"{400 + 4 * k} {' '.join(map(str, values[k : k + 5]))}\n" for k in range(0, 30, 5)
    )
    [warning] = [note for note in read(text).notes if note.warning]
    assert points(text, y=warning.remedies[0].value) == (list(range(400, 520, 4)), values)
