"""Finding the names of the columns, and the table itself among others."""

import pytest

from trendtube.errors import InputError

DAYS = ["2020-01-01", "2020-01-02", "2020-01-03", "2020-01-04"]
BODY = "2020-01-01,1.5,7.5\n2020-01-02,2.5,9.5\n2020-01-03,4.5,8.5\n2020-01-04,3.5,6.5\n"
FLOW, LEVEL = [1.5, 2.5, 4.5, 3.5], [7.5, 9.5, 8.5, 6.5]
TABLE = "Date,Flow,Level\n" + BODY


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Date,Flow,Level\nStation,A1,A2\nUnit,m3/s,m\nLatitude,52.5,52.6\n", "Level (m)"),
        (
            "Title,Flow,Level\nKey,AB,CD\nPrefix,,\nUnit,%,m\nRelease date,17-01-2024,17-01-2024\n"
            "Next release,1 May 2024,1 May 2024\nImportant notes,,\n",
            "Level (m)",
        ),
        (",Flow,Level\nSeries Type,Trend,Raw\nNo. Obs,4,4\nSeries ID,A81L,A82C\n", "Level"),
        ("Unit:,m3/s,m\nMultiplier:,1,1\nCurrency:,NA,NA\nTime Period,Flow,Level\n", "Level"),
        ("Owner,us,them\nSource,a,b\nUnit,m,m\nWhen,Flow,Level\n", "Level"),
    ],
)
def test_facts_about_each_column_are_not_its_name(read, header, name):
    series = read(header + BODY, y="Level")
    assert (series.name, series.y.tolist()) == (name, LEVEL)


def test_the_name_of_x_on_a_row_of_its_own(read, points):
    text = "Price,Close,High\nTicker,ACME,ACME\nDate,,\n" + BODY
    assert points(text, x="Date", y="High") == (DAYS, LEVEL)
    assert read(text).name == "Close (ACME)"


def test_a_long_line_above_the_header_adds_no_columns(read):
    with pytest.raises(InputError, match=r'Pick one of "Date", "Flow", "Level"\.'):
        read("LOG,site,model,1234,v2,4567\n" + TABLE, y="z")


@pytest.mark.parametrize("remarked", [1, 3])
@pytest.mark.parametrize("gap", [" ", "    "])
@pytest.mark.parametrize("header", ["year mm rain", "year mm rain remark"])
def test_a_remark_after_the_last_rows(points, header, gap, remarked):
    rows = [f"2020 {k + 1} {y}" + " Provisional" * (k >= 4 - remarked) for k, y in enumerate(FLOW)]
    x, y = points("\n".join([header, *rows]).replace(" ", gap), y="rain")
    assert (x[-1], y) == ("2020-04-01", FLOW)


@pytest.mark.parametrize("separator", [",", "\t", ";", " "])
def test_a_header_without_a_name_for_the_first_column(points, separator):
    text = ("Flow,Level\n" + BODY).replace(",", separator)
    assert points(text, y="Level") == (DAYS, LEVEL)


@pytest.mark.parametrize("label", ["r{}", '"{}"'])
def test_row_names_are_neither_x_nor_y(points, label):
    rows = [f"{label.format(k * k + 5)} {2000 + k} {y}" for k, y in enumerate(FLOW)]
    assert points("\n".join(["year v", *rows])) == ([2000, 2001, 2002, 2003], FLOW)


def test_a_decimal_comma_in_every_row_is_not_taken_for_row_names(read):
    with pytest.raises(InputError, match="a comma inside a cell"):
        read("when,v\n2020-01-01,1,5\n2020-01-02,2,5\n2020-01-03,4,5\n")


def test_a_header_without_a_name_for_the_last_column(points):
    assert points(("Date,Flow\n" + BODY).replace(",", "\t"), y="Flow") == (DAYS, FLOW)


PLACE = "lat,lon,height,offset,zone\n52.5,13.4,38.0,0,GMT\n"
SMALLER = "Year,Mean\n2017,1\n2018,2\n2019,4\n"


@pytest.mark.parametrize(
    "tables", [(PLACE, TABLE), (TABLE, SMALLER), (SMALLER, TABLE), (PLACE, TABLE, SMALLER)]
)
@pytest.mark.parametrize(("separator", "blank"), [(",", "\n"), (",", ",,\n"), (" ", "\n")])
def test_of_several_tables_the_largest_is_read(read, tables, separator, blank):
    series = read(blank.join(tables).replace(",", separator))
    assert (series.name, series.y.tolist()) == ("Flow", FLOW)
    told = [note.text[:18] for note in series.notes]
    assert told == ["There are 2 tables"] * (SMALLER in tables)  # One row of facts is no series.


def test_errors_in_a_later_table_count_rows_from_the_top(read):
    with pytest.raises(InputError, match='row 6: "bad"'):
        read(f"{PLACE}\n{TABLE}".replace(",2.5,", ",bad,"))


def test_the_same_header_over_new_rows_continues_the_table(points):
    pages = [f"Year,Month,v\n2020,{m},{m}\n2020,{m + 1},{m + 1}\n2020,{m + 2},0\n" for m in (1, 4)]
    assert points("\n".join(pages))[1] == [1, 2, 0, 4, 5, 0]


def test_the_same_header_over_the_same_dates_is_another_table(read):
    series = read(f"Upstream\n{TABLE}\nDownstream\n{TABLE.replace('.5', '.25')}")
    assert (series.y.tolist(), series.notes[0].text[:18]) == (FLOW, "There are 2 tables")


def test_positions_count_empty_columns(points):
    text = "".join(f",{line.replace(',', ',,', 1)}\n" for line in TABLE.splitlines())
    assert points(text, x="2", y="5") == (DAYS, LEVEL)
    with pytest.raises(InputError, match='Column "3" is empty'):
        points(text, y="3")


def test_positions_in_a_markdown_table(points):
    text = "".join(f"| {line.replace(',', ' | ')} |\n" for line in TABLE.splitlines())
    assert points(text, y="3") == (DAYS, LEVEL)


def test_a_number_sign_may_name_the_first_column(read):
    rows = "".join(f"{k},2023-10-2{k} 12:00,5{k}.5,,\n" for k in range(1, 6))
    series = read(f'"Plot Title: 7"\n"#","Date Time","Temp, °F","Attached","End"\n{rows}')
    assert (series.axis.name, series.name) == ("Date Time", "Temp, °F")


def test_a_unit_keeps_its_own_brackets(read):
    assert read("Year,Change\n,in (%)\n2001,1.5\n2002,2\n2003,4\n").name == "Change (in (%))"


def test_a_bare_value_takes_the_name_of_its_indicator(read):
    text = "Country,Indicator Name,2001,2002,2003\nPeru,GDP per head,1,2,4\nChad,GDP per head,2,3,5"
    assert read(text, where=("Country=Peru",)).name == "GDP per head"


def test_names_stay_over_their_columns_where_one_in_the_middle_has_none(read):
    rows = "".join(f"{2020 + k}    {k + 7:2}     {k + 1.5:6}     {k + 2.5:6}\n" for k in range(4))
    assert read("Year           Night      Later\n" + rows, y="Night").y.tolist() == [
        1.5,
        2.5,
        3.5,
        4.5,
    ]
