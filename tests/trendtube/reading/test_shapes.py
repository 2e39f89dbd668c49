import pytest

from trendtube.errors import InputError, Question

LONG = "Country,Code,Year,Value\n" + "".join(
    f'"{name}",{name[:2]},{2000 + k},{base + k * k}\n'
    for name, base in (("Chad", 10), ("Korea, Rep.", 20))
    for k in range(4)
)
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
GRID = f"Year,{MONTHS},Annual\n" + "".join(
    f"{2000 + k},{','.join(str(12 * k + m) for m in range(12))},{k}.5\n" for k in range(3)
)


def test_a_long_table_asks_which_group(points):
    with pytest.raises(Question, match='2 series, told apart by "Country"') as asked:
        points(LONG)
    assert points(LONG, where=(asked.value.remedies[1].value,))[1] == [20, 21, 24, 29]
    assert points(LONG, where=("country=chad",))[1] == [10, 11, 14, 19]


def test_groups_can_be_averaged(points):
    assert points(LONG, where=("Country=*",))[1] == [15, 16, 19, 24]


def test_an_unknown_group_lists_the_near_ones(points):
    with pytest.raises(InputError, match=r'no value "Korea"\. Pick one of "Korea, Rep\."'):
        points(LONG, where=("Country=Korea",))


def test_two_category_columns_are_asked_in_turn(points):
    rows = [
        f"{2000 + k},{sex},{age},{k}" for k in range(3) for sex in "FM" for age in ("old", "young")
    ]
    table = "\n".join(["Year,Sex,Age,v", *rows])
    with pytest.raises(Question, match='by "Age"'):
        points(table, where=("Sex=F",))
    assert points(table, where=("Sex=F", "Age=old"))[1] == [0, 1, 2]


def test_numbered_groups_are_groups(points):
    rows = [f"{store},2020-01-0{k},{store * k}.5" for store in (7, 8) for k in range(1, 5)]
    table = "\n".join(["store,date,sales", *rows])
    with pytest.raises(Question, match='by "store"'):
        points(table)
    assert points(table, where=("store=7",))[1] == [7.5, 14.5, 21.5, 28.5]


def test_unexplained_repeats_are_averaged_with_their_weight(read):
    series = read("x,y\n1,1\n2,2\n2,4\n2,9\n3,5\n")
    assert (series.y.tolist(), series.weights.tolist()) == ([1, 5, 5], [1, 3, 1])
    assert "averaged" in series.notes[0].text


def test_standard_errors_weigh_the_average(read):
    series = read("x,y,se\n1,1,1\n2,0,1\n2,5,0.5\n3,5,2\n", se="se")
    assert (series.y.tolist(), series.weights.tolist()) == ([1, 4, 5], [1, 5, 0.25])
    with pytest.raises(InputError, match='row 3: "0" is not a positive standard error'):
        read("x,y,se\n1,1,1\n2,0,0\n3,5,2\n", se="se")


@pytest.mark.parametrize(
    ("header", "first"),
    [
        ("2000,2001,2002,2003", 2000),
        ("2000 [YR2000],2001 [YR2001],2002 [YR2002],2003 [YR2003]", 2000),
        ("1/22/20,1/23/20,1/24/20,1/25/20", "2020-01-22"),
        ("2020Q1,2020Q2,2020Q3,2020Q4", "2020-01-01"),
    ],
)
@pytest.mark.parametrize("title", ["", "Source,Somebody\n\nUpdated,2019-07-10\n\n"])
def test_time_across_the_columns(points, header, first, title):
    table = f"{title}Name,Code,{header}\nChad,TD,1,2,,4\nPeru,PE,5,6,7,8\n"
    x, y = points(table, where=("Name=Chad",))
    assert (x[0], y) == (first, [1, 2, 4])
    with pytest.raises(Question, match='by "Name"'):
        points(table)


def test_one_row_across_needs_no_choice(points):
    assert points("Year,2000,2001,2002\nSales,5,7,6\n") == ([2000, 2001, 2002], [5, 7, 6])


def test_a_bad_cell_across_is_named_by_its_own_column(points):
    with pytest.raises(InputError, match='Column "2001", row 2: "bad"'):
        points("Name,2000,2001,2002,2003\nChad,1,bad,3,4\nPeru,1,2,3,4\n", where=("Name=Chad",))


def test_a_year_by_month_grid(points):
    x, y = points(GRID)
    assert (x[0], x[-1], y) == ("2000-01-01", "2002-12-01", list(range(36)))
    assert points(GRID, y="jan-dec") == (x, y)
    assert points(GRID, y="Annual") == ([2000, 2001, 2002], [0.5, 1.5, 2.5])


def test_a_month_by_year_grid(points):
    rows = [f"{name},{m},{m + 12},{m + 24}" for m, name in enumerate(MONTHS.split(","))]
    assert points("\n".join(["Month,2000,2001,2002", *rows])) == points(GRID)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("fetched,date,v", "2024-01-01,2020-01-0{k},{v}"),
        ("date,year,month,weekday,v", "2020-01-0{k},2020,1,{k},{v}"),
        ("date,decimal,v", "2020-0{k}-15,2020.{k},{v}"),
        ("id,date,station_id,v", "{k},2020-01-0{k},1234,{v}"),
        ("date,unix time,v", "2020-01-0{k},15778{k}0000,{v}"),
        ("date,latitude,v", "2020-01-0{k},52.5,{v}"),
    ],
)
def test_defaults_skip_what_is_not_measured(read, header, row):
    series = read("\n".join([header, *(row.format(k=k, v=k * k % 5) for k in range(1, 6))]))
    assert (series.axis.name, series.name) == ("date", "v")


def test_measurements_alone_are_counted_by_row(points):
    rows = [f"{(k * 37) % 11 + k / 50},{k // 2}" for k in range(20)]
    assert points("\n".join(["left,right", *rows]))[0] == list(range(1, 21))


def test_the_year_may_stand_anywhere_in_a_grid(points):
    rows = [line.split(",") for line in GRID.splitlines()]
    assert points("\n".join(",".join(row[1:] + row[:1]) for row in rows)) == points(GRID)
    assert points("".join(f"Oslo,{line}\n" for line in GRID.splitlines())) == points(GRID)


@pytest.mark.parametrize(
    "labels", ["1,2,3,4,5,6,7,8,9,10,11,12", "DJF,JFM,FMA,MAM,AMJ,MJJ,JJA,JAS,ASO,SON,OND,NDJ"]
)
def test_other_labels_over_a_grid(points, labels):
    assert points(GRID.replace(MONTHS, labels)) == points(GRID)


@pytest.mark.parametrize(("separator", "width"), [(" ", 1), (" ", 7), (",", 1)])
@pytest.mark.parametrize("yearly", [False, True])
def test_a_grid_with_no_header(points, separator, width, yearly):
    rows = [[2000 + k, *range(12 * k, 12 * k + 12), *[12 * k + 5.5] * yearly] for k in range(3)]
    lines = [separator.join(f"{cell:{width}}" for cell in row) for row in rows]
    text = "\n".join([f"2000{separator}2002", *lines, "  -99.99", "Index 3.4 by us", "made 2003"])
    assert points(text) == points(GRID)


@pytest.mark.parametrize(
    "header",
    [
        ",2020,,,2021,\nItem,Q2,Q3,Q4,Q1,Q2",
        "Title\n\nItem,2020,2020,2020,2021,2021\n,Q2,Q3,Q4,Q1,Q2",
        ",,2020,,,2021\nItem,II,III,IV,I,II",
        "Item,Q2,Q3,Q4,Q1,Q2\n,2020,2020,2020,2021,2021",
        ",2020,,,2021,\nItem,Apr,Jul,Oct,Jan,Apr",
    ],
)
def test_years_over_their_parts(points, header):
    x, y = points(f"{header}\nSales,1,2,3,5,4\nCost,2,3,4,6,9\n", where=("Item=Cost",))
    assert x == ["2020-04-01", "2020-07-01", "2020-10-01", "2021-01-01", "2021-04-01"]
    assert y == [2, 3, 4, 6, 9]


def test_yearly_totals_among_the_quarters_are_left_out(points):
    text = ",2019,2020,,,,,2021\n,,Q1,Q2,Q3,Q4,Year,Q1\nSales,9,1,2,3,4,10,5\n"
    assert points(text)[1] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("header", "row", "x"),
    [
        ("Wall time,Step,v", "17000000{k:02}.5,{k}00,{v}", "Wall time"),
        ("epoch,step,v", "{third},{k}50,{v}", "step"),
        ("TIMESTAMP,RECORD,v", "2020-01-{k:02},5{k:02},{v}", "TIMESTAMP"),
        ("date,version,v", "2020-01-{k:02},1.{k},{v}", "date"),
        ("date,level,v", "2020-01-{k:02},{third},{v}", "date"),
        ("date,lat,lon,v", "2020-01-{k:02},52.{k},13.{k},{v}", "date"),
    ],
)
def test_defaults_skip_counters_and_flags(read, header, row, x):
    rows = [row.format(k=k, third=k // 5, v=k * k % 7 + 0.5) for k in range(1, 15)]
    series = read("\n".join([header, *rows]))
    assert (series.axis.name, series.name) == (x, "v")


def test_a_column_called_value_is_y(read):
    assert read("year,build,value\n2001,1.2,5\n2002,1.7,7\n2003,2.9,6\n").name == "value"


def test_a_count_is_y_when_it_is_the_measurement(read):
    rows = [f"2020-01-{k:02},{k % 3},{k}" for k in range(1, 15)]
    assert read("\n".join(["date,goals,record", *rows])).name == "goals"


@pytest.mark.parametrize(("name", "shops"), [("Description", 9), ("What", 14)])
def test_free_text_is_no_category(read, name, shops):
    rows = [
        f"2020-01-{k // 3 + 1:02},Shop {min(k, shops - 1 + k % 2)},{k % 7}.5,{k}" for k in range(30)
    ]
    series = read("\n".join([f"Date,{name},Amount,Balance", *rows]), y="Balance")
    assert series.y.tolist() == list(range(1, 30, 3))


def test_a_description_that_names_whole_series_is_a_category(points):
    with pytest.raises(Question, match='by "Description"'):
        points(LONG.replace("Country", "Description"))


def test_quantities_may_name_groups(points):
    rows = [f"{2000 + k},{term} years,{k}.{term}" for k in range(3) for term in (5, 7)]
    text = "\n".join(["Year,Term,Yield", *rows])
    with pytest.raises(Question, match='by "Term"'):
        points(text)
    assert points(text, where=("Term=7 years",))[1] == [0.7, 1.7, 2.7]


def test_a_mostly_blank_category_is_asked_last(points):
    text = "Province,Country,2000,2001,2002\n,Chad,1,2,3\n,Peru,4,5,6\n"
    text += "Yukon,Canada,7,8,9\nQuebec,Canada,2,4,8\n"
    with pytest.raises(Question, match='by "Country"'):
        points(text)
    assert points(text, where=("Country=Peru",))[1] == [4, 5, 6]
    with pytest.raises(Question, match='by "Province"'):
        points(text, where=("Country=Canada",))


def test_a_dated_title_over_years_that_come_before_the_names(points):
    text = "2019-07-10,Updated\n\n2003,2002,2001,2000,Name\n1,2,4,3,Chad\n5,6,7,8,Peru\n"
    assert points(text, where=("Name=Chad",)) == ([2000, 2001, 2002, 2003], [3, 4, 2, 1])


@pytest.mark.parametrize(
    ("above", "name"),
    [
        ("", "Value by month"),
        ("Rain at Kew (mm)\n", "Rain at Kew (mm)"),
        ("# Rain at Kew\n# Updated daily\n", "Rain at Kew"),
        ("From https://example.org/rain\n", "Value by month"),
    ],
)
def test_a_grid_of_months_is_named_by_its_title_and_not_by_its_columns(read, above, name):
    assert read(above + GRID).name == read(above + GRID, y="Jan-Dec").name == name


def test_a_grid_of_quarters_is_not_named_by_its_columns(read):
    text = "Year,Q1,Q2,Q3,Q4\n" + "".join(f"{2000 + k},1,{k},3,4\n" for k in range(4))
    assert read(text).name == "Value by quarter"


def test_actual_and_estimated_years_over_one_row_or_down_a_column_of_dates(points):
    expected = ([2021, 2022, 2023, 2024], [1, 2, 4, 7])
    assert points("Item,2021A,2022A,2023E,2024E\nSales,1,2,4,7\n") == expected
    assert points("date,v\n2021A,1\n2022A,2\n2023A,4\n2024E,7\n") == expected


@pytest.mark.parametrize("total", ["Total", "Insgesamt", "Totaal", "Итого"])
def test_months_down_and_years_across_with_a_total(read, total):
    rows = "".join(
        f"{month};{k + 7};{k + 4};{k + 1}\n" for k, month in enumerate(("Jan", "Feb", "Mar"))
    )
    assert read(f"Monat;2024;2023;2022\n{rows}{total};24;15;6\n").y.tolist() == [*range(1, 10)]
