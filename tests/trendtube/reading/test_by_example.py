import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trendtube.errors import InputError
from trendtube.reading.marks import marks_of
from trendtube.reading.opening import open_sheet
from trendtube.series.settings import Overrides

WRAPPED = "year,heat\n,rain\n" + "".join(f"{2020 + k},{k}\n,{10 * k + 0.5}\n" for k in range(4))
RECORDS = "fee,1\nbal,2020,5\nfee,2\nfee,3\nbal,2021,7\nbal,2022,6\nfee,9\nbal,2023,8\nend\n"
PAIRS = "tag,year,kg,year,kg,year,kg\nAsh,2020,1,2021,2,2022,3\nElm,2020,4,2022,6,2023,9\n"
BLOCKS = "Year,2020,2021,2022\nRye,1,2,3\nOats,0,0,0\n\nYear,2023,2024\nRye,5,4\nOats,0,0\n"
UNEVEN = "day,1\nhum,60\nheat,5\nday,2\nheat,7\nday,3\nhum,61\nheat,6\n"
SKIES = "sky,year,v,n\nsun,FY20,800K,1\nsun,FY21,900K,2\nrain,FY22,1.5M,2\n"
BAND = "year,a,b,c\n2020,1,,\n2021,2,5,\n2022,3,6,7\n2023,,8,9\n"


@pytest.mark.parametrize(
    ("text", "cells", "name", "x", "y"),
    [
        (WRAPPED, "x=A3,A5 y=B4,B6", "rain", [2020, 2021, 2022, 2023], [0.5, 10.5, 20.5, 30.5]),
        (WRAPPED, "y=B10,B8", "rain", [1, 2, 3, 4], [30.5, 20.5, 10.5, 0.5]),
        (RECORDS, "x=B2,B5 y=C2,C5", "bal", [2020, 2021, 2022, 2023], [5, 7, 6, 8]),
        (PAIRS, "X=b3,d3; Y=$C$3,E3", "Elm", [2020, 2022, 2023], [4, 6, 9]),
        (BAND, "x=A2,A3 y=B2,C3", "y", [2020, 2021, 2022], [1, 5, 7]),
        (BLOCKS, "x=B1,C1 y=B2,C2", "Rye", [2020, 2021, 2022, 2023, 2024], [1, 2, 3, 5, 4]),
        (UNEVEN, "x=B1,B4 y=B3,B5", "heat", [1, 2, 3], [5, 7, 6]),
        (SKIES, "x=B2,B3 y=C2,C3", "v", [2020, 2021, 2022], [8e5, 9e5, 1.5e6]),
    ],
    ids=[
        "every second row",
        "upwards",
        "rows with a label",
        "along a row",
        "diagonal",
        "blocks",
        "records of uneven length",
        "a label by chance",
    ],
)
def test_the_first_two_cells_are_continued(read, text, cells, name, x, y):
    series = read(text, cells=cells)
    assert (series.axis.exact(slice(None)), series.y.tolist()) == (x, y)
    assert series.name == name
    assert not any(note.warning for note in series.notes)


@pytest.mark.parametrize(
    "cells", ["y=B2,B2", "x=A2,A3", "y=Z90,Z91", "x=A90,A91 y=B2,B3", "y=D2,A9"]
)
def test_an_example_that_leads_nowhere_can_be_undone(read, cells):
    with pytest.raises(InputError, match="first two cells of x and of y") as refusal:
        read(BAND, cells=cells)
    assert [(r.setting, r.value) for r in refusal.value.remedies] == [("cells", "")]


def test_a_fault_names_its_row_in_the_file(read):
    with pytest.raises(InputError, match='row 6: "dry" is not a number'):
        read(WRAPPED.replace("10.5", "dry"), cells="x=A3,A5 y=B4,B6")


PLACES = st.lists(st.tuples(st.sampled_from("ABCDE"), st.integers(1, 9)), min_size=4, max_size=4)


@given(st.sampled_from([WRAPPED, RECORDS, PAIRS, BAND, BLOCKS, UNEVEN]), PLACES)
def test_any_example_marks_as_many_values_as_it_uses_or_is_refused_in_words(text, places):
    cells = "x={},{} y={},{}".format(*(f"{column}{row}" for column, row in places))
    marks = marks_of(open_sheet(text.encode(), Overrides()), Overrides(cells=cells))
    roles = marks.roles(np.arange(len(marks.grid)), np.arange(marks.grid.width))
    assert marks.refusal or np.isin(roles, ["x", "y"]).sum() >= len(marks.used) >= 3
