import pytest

from analysis.errors import InputError, Question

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
