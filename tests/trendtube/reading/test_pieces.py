import pytest

from trendtube.reading.values.pieces import pieces_of, wording


@pytest.mark.parametrize(
    ("cell", "pieces"),
    [
        ("159/98", "number 159|number 98"),
        ("10-20 and -3.5e2", "number 10|number 20|number -3.5e2"),
        ("1,234.5 or 1.234,5 or 2,5", "number 1,234.5|number 1.234,5|number 2,5"),
        ("+0010,5", "number 0010|number 5"),
        ("High 4:12 pm 4.77m", "time 4:12 pm|number 4.77"),
        ("Taken: 2024-02-05 09:30, bay 2", "date 2024-02-05 09:30|number 2"),
        ("from 5. März 2024 to May 6, 2024", "date 5. März 2024|date May 6, 2024"),
        ("Fourth Quarter 2024", "quarter Fourth Quarter|year 2024"),
        ("Q3 FY24 and Oct. 2023", "quarter Q3|year FY24|month Oct|year 2023"),
    ],
)
def test_a_cell_is_taken_apart(cell, pieces):
    assert "|".join(f"{piece.kind} {piece.text}" for piece in pieces_of(cell)) == pieces


def test_cells_are_worded_alike_if_only_their_values_and_weekdays_differ():
    assert wording("Mon, run 9 of May") == wording("Friday, run 12.5 of June") != wording("run 9")
