"""Numbers that are left over, an x that is lost or far off, and a constant y are all told."""

import pytest

ROWS = "".join(f"{2001 + k},{k * k}.5\n" for k in range(8))
TABLE = "Year,v\n" + ROWS


def warnings(series):
    return [note for note in series.notes if note.warning]


@pytest.mark.parametrize(
    ("text", "said", "row"),
    [
        (TABLE.replace("2004", "2104"), "x jumps from 2008 to 2104 (row 5)", 4),
        (TABLE.replace("2004", "2003"), "such as cells B4 and B5", 3),
        (TABLE.replace("2004", ""), "1 row with no x left out (first: row 5)", 4),
        ("Year,v\n2001,7\n2002,7\n2003,7\n", '"v" is 7 at all 3 points', None),
        ("Area,2011,2012,2013,2014 rank,2014\nA,1,2,3,9,5\n", '"2014 rank" is left out', 0),
    ],
)
def test_what_does_not_add_up_is_told_with_its_row(read, text, said, row):
    [warning] = warnings(read(text))
    assert said in warning.text
    assert warning.row == row


@pytest.mark.parametrize(
    "text",
    [
        f"Report 12 of 2020\nStation,4711\n\n{TABLE}Total,144\nSource: 3 surveys\n",
        "dose,v\n" + "".join(f"{10**k},{k}.5\n" for k in range(6)),
        "dose,v\n" + "".join(f"{k // 2},{k}.5\n" for k in range(12)),
        TABLE + "2008,49.5\n",
    ],
    ids=["titles, facts and totals", "tenfold doses", "replicates", "a row given twice"],
)
def test_a_sound_reading_gets_no_warning(read, text):
    assert warnings(read(text)) == []


def test_sorted_measurements_are_doubted_as_x(read):
    text = "weight,height\n" + "".join(
        f"{w},{150 + k * k % 7}\n" for k, w in enumerate((51.3, 52.9, 58.4, 59.1, 66.7, 71.2, 83.6))
    )
    assert "looks like measurements" in warnings(read(text))[0].text
    assert warnings(read(text, x="weight")) == []


def test_a_number_that_dwarfs_the_rest_is_told_and_can_be_left_out(read):
    pulses = "".join(f"{70 + k % 5}.5\n" for k in range(12))
    (warning,) = (note for note in read(f"1713432610.000\n{pulses}").notes if note.warning)
    assert "1713432610 in row 1" in warning.text
    series = read(f"1713432610.000\n{pulses}", missing=(warning.remedies[0].value,))
    assert series.y.max() == 74.5
    assert not any(note.warning for note in series.notes + read(f"9000\n{pulses}").notes)
