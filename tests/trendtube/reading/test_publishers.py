"""Habits of statistical offices and instruments that are easily misread."""

import io
import json

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from tests.trendtube.reading.test_shapes import MONTHS
from trendtube.errors import InputError

YEARS = list(range(2001, 2007))
Y = [3.5, 4.5, 6.5, 5.5, 8.5, 9.5]


def each(pattern, *columns):
    return "".join(pattern.format(*row) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        pytest.param(
            ",Output,,,Output\n" + each("{},{},,2013M0{},9{}", YEARS, Y, range(1, 7), Y),
            {"y": "2"},
            id="unnamed dates side by side",
        ),
        pytest.param(
            ",Barley,Oats\n,($/t),($/t)\n,BRL_FD,OAT_ML\n" + each("{},1{},{}", YEARS, Y, Y),
            {"y": "Oats"},
            id="names, units and codes",
        ),
        pytest.param(
            ",Output,Staff\nYear,Tonnes,Persons\n1981-1990,900,500\n1991-2000,860,470\n"
            + each("{},1{},{}", YEARS, Y, Y),
            {"y": "Staff"},
            id="averages above the years",
        ),
        pytest.param(
            "Area,2001,2002,2003 old basis,2003 new basis,2004,2005,2006\n"
            "A,3.5,4.5,6.5,6.5,5.5,8.5,9.5\n",
            {},
            id="a year on two bases",
        ),
        pytest.param(
            "Year,Site,Elevation,Reading\n"
            + each("{},Mill,140.5,{}", YEARS, Y)
            + each("{},Dock,12.2,1{}", YEARS, Y),
            {"where": ("Site=Mill",)},
            id="a column that describes the group",
        ),
        pytest.param(
            "Year,v\n" + each("{}{},{}", YEARS, ["", "", "", "", 3, 3], Y),
            {},
            id="a footnote's digit after the year",
        ),
        pytest.param(
            "Gain,2,Year,v\nMode,fast,2001,3.5\nRange,10,2002,4.5\n"
            + each(",,{},{}", YEARS[2:], Y[2:])
            + "Total,,12021,38\n",
            {},
            id="a total under a margin of settings",
        ),
        pytest.param(
            "Channels\t2\t\nSamples\t6\t6\t\nStep\t1.0\t1.0\t\n***End***\t\t\t\n"
            "X_Value\tYear\tLoad\tComment\n" + each("\t{}\t{}", YEARS, Y),
            {"y": "Load"},
            id="empty first and last columns",
        ),
        pytest.param(
            json.dumps({"dataSets": [{"year": x, "v": y} for x, y in zip(YEARS, Y, strict=True)]}),
            {},
            id="a key that SDMX also uses",
        ),
        pytest.param(
            "時間軸コード,value\n" + each("{}000000,{}", YEARS, Y), {}, id="e-Stat's years"
        ),
    ],
)
def test_the_yearly_series_is_found(points, text, choices):
    assert points(text, **choices) == (YEARS, Y)


def test_a_raised_digit_in_a_workbook_is_no_part_of_the_number(points):
    book, out = openpyxl.Workbook(), io.BytesIO()
    raised = TextBlock(InlineFont(vertAlign="superscript"), "3")
    for row in (["Year", "v"], [2001, 5], [CellRichText("2004", raised), 6], [2009, 8]):
        book.active.append(row)
    book.save(out)
    assert points(out.getvalue()) == ([2001, 2004, 2009], [5, 6, 8])


@pytest.mark.parametrize(
    ("codes", "months"),
    [(("0101", "0202", "0303"), (1, 2, 3)), (("0103", "0406", "0709"), (1, 4, 7))],
)
def test_e_stat_codes_months_and_quarters(points, codes, months):
    x, _ = points("time_code,value\n" + each("202000{},{}", codes, Y[:3]))
    assert x == [f"2020-0{month}-01" for month in months]


def test_a_week_53_that_iso_lacks_stays_apart(points):
    x, y = points("YEAR,WEEK,RATE\n2014,52,3\n2014,53,4\n2015,1,6\n2015,2,5\n")
    assert (x, y) == (["2014-12-21", "2014-12-28", "2015-01-04", "2015-01-11"], [3, 4, 6, 5])


def test_years_across_may_open_far_apart(points):
    years = [1, 1000, 1500, 1700, *range(1820, 1826)]
    text = f"People\n,{','.join(map(str, years))}\nAlder,{','.join(map(str, range(10)))}\n"
    assert points(text) == (years, list(range(10)))


@pytest.mark.parametrize(
    ("head", "tail"),
    [(f"Year {MONTHS.replace(',', ' ')} Dec\n", " 1.5"), (" " * 30 + "Crates Stored\n\n", "")],
    ids=["a further Dec", "a title and no header"],
)
def test_a_grid_keeps_all_its_months(points, head, tail):
    y = [940_000 + 1700 * k for k in range(48)]
    rows = ("  ".join(map(str, [2011 + k, *y[12 * k :][:12]])) + tail for k in range(4))
    assert points(head + "\n".join(rows))[1] == y


def test_a_year_may_head_its_months_in_a_row_of_its_own(points):
    months = each("{},{}", MONTHS.split(","), range(12))
    x, _ = points(f"Period,Sales\n2020,\n{months}2021,\n{months}")
    assert (len(x), x[0], x[-1]) == (24, "2020-01-01", "2021-12-01")


def test_rows_with_a_word_for_x_can_be_left_out(points):
    text = "Year,Quarter,v\n" + "".join(
        each(f"{year},Q{{}},{{}}", range(1, 5), Y[:4]) + f"{year},Year,20\n"
        for year in (2020, 2021)
    )
    with pytest.raises(InputError, match="row 6") as refusal:
        points(text)
    assert points(text, missing=(refusal.value.remedies[0].value,))[1] == 2 * Y[:4]


def test_named_lists_with_their_own_x_are_not_mixed(points):
    def series(first, level):
        return [
            {"x": 1700006400000 + 86_400_000 * (first + 2 * k), "y": level + k} for k in range(6)
        ]

    x, y = points(json.dumps({"units": series(0, 5000), "price": series(1, 20)}))
    assert (x[:2], y[:2]) == (["2023-11-15", "2023-11-17"], [5000, 5001])
