"""Ways of writing years, dates, numbers and headers that are usual somewhere."""

import pytest

from trendtube.errors import InputError


def column(header, *columns):
    lines = (";".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *lines])


@pytest.mark.parametrize(
    "form",
    ["{}年", "{}年度", "{}년", "{} г.", "{0} [YR{0}]", "Pop_{}", "{} Actual", "Umsatz {} (€)"],
)
def test_years_with_a_word_across_the_columns(points, form):
    header = ",".join(form.format(year) for year in (2021, 2020, 2019))
    text = f"Title\nName,{header}\na,5,4,3\nb,9,7,8\n"
    assert points(text, where=("Name=b",)) == ([2019, 2020, 2021], [8, 7, 9])


YEAR_LABELS = [
    "2017|2018|2019|2020 p)", "2017|20182)|2019|2020", "2017 г.|2018 г.1)|2019 г.|2020 г.",
    "2017|2018 [note 3]|2019|2020 [provisional]", "2017|2018|2019 (est.)|2020 (est.)",
    "2017A|2018A|2019A|2020E", "2017 Actual|2018 Actual|2019 Actual|2020 Forecast",
    "FY17|FY18|FY19|FY20", "Mid-2017|Mid-2018|Mid-2019|Mid-2020", "2017.|2018.|2019.|2020.",
    "H29|H30|R1|R2", "2017年(平成29年)|2018年(平成30年)|令和元年 (2019)|令和2年 2020",
]  # fmt: skip


@pytest.mark.parametrize("labels", YEAR_LABELS)
def test_no_year_is_lost_for_its_label(points, labels):
    series = ([2017, 2018, 2019, 2020], [9, 7, 8, 5])
    across = f"地域;{labels.replace('|', ';')}\na;5;4;3;1\nb;9;7;8;5\n"
    assert points(across, where=("地域=b",)) == series
    assert points(column("年度;v", labels.split("|"), series[1])) == series


@pytest.mark.parametrize(
    ("last", "count"),
    [("2021 Outlook", 4), ("Budget 2021", 4), ("Share 2021", 3), ("2020 rank", 3)],
)
def test_a_heading_joins_the_years_only_if_it_is_the_next(read, last, count):
    assert len(read(f"Name,2018,2019,2020,{last}\na,5,4,3,1\n")) == count


def test_letters_count_from_no_era_in_other_languages(read):
    text = "Sample,R1,R2,R3\na,5,4,3\nb,9,7,8\nc,1,1,2\n"
    assert read(text, x="Row number", y="R2").y.tolist() == [4, 7, 1]


@pytest.mark.parametrize("years", ["2019,2019,2020,2020,2021,2021", "2019,,2020,,2021,"])
def test_years_over_their_parts(points, years):
    text = f"Land,{years}\n,{'Men,Women,' * 3}\na,1,2,3,4,5,6\nb,0,9,0,7,1,8\n"
    assert points(text, y="Women", where=("Land=b",)) == ([2019, 2020, 2021], [9, 7, 8])


def test_a_name_over_its_parts(read):
    text = "Year,Exports,,Imports,\n,Value,Volume,Value,Volume\n" + "".join(
        f"200{k},1{k},2{k},3{k},4{k}\n" for k in (1, 2, 3)
    )
    assert [read(text, y=f"Imports ({part})").y[0] for part in ("Value", "Volume")] == [31, 41]


@pytest.mark.parametrize(
    "text",
    [
        "年,月,値\n令和元年,11月,4\n,12月,6\n令和2年,1月,5\n",
        "年,月,日,値\n2019年,11月,1日,4\n2019年,12月,1日,6\n2020年,1月,1日,5\n",
        "項目,2019年,,2020年\n,11月,12月,1月\n米,4,6,5\n",
        "年月,値\nR1.11,4\nR1.12,6\nR2.1,5\n",
        "日期,值\n108/11/01,4\n108/12/01,6\n109/01/01,5\n",
        "time,v\n20191101:0000,4\n20191201:0000,6\n20200101:0000,5\n",
    ],
)
def test_the_same_months_in_other_layouts(points, text):
    assert points(text) == (["2019-11-01", "2019-12-01", "2020-01-01"], [4, 6, 5])


def test_rows_of_nothing_but_shortened_numbers(read):
    text = "Land,2001,2002,2003\nA,3.28M,3.3M,4M\nB,9800,10.1k,11k\nC,980M,1.01B,1.1B\n"
    lasts = [read(text, where=(f"Land={land}",)).y[-1] for land in "ABC"]
    assert lasts == [4e6, 11_000, 1.1e9]


def test_a_wide_value_that_runs_into_its_neighbour(read):
    text = (
        "Year     a     b\n2001   1.5   0.4\n2002   2.5   0.1\n2003   0.5   0.2\n2004   3.5-999.9\n"
    )
    assert read(text).y.tolist() == [1.5, 2.5, 0.5, 3.5]


def test_of_several_quantities_by_year_y_picks_one(points):
    text = "Name,Pop2019,Pop2020,Pop2021,Born2019,Born2020,Born2021\na,5,4,3,1,2,4\nb,9,7,8,0,1,1\n"
    assert points(text, y="born", where=("Name=a",)) == ([2019, 2020, 2021], [1, 2, 4])


def test_beside_a_time_columns_named_by_year_stay_columns(points):
    text = "Week,Sales 2019,Sales 2020,Sales 2021\n1,5,4,3\n2,9,7,8\n3,1,1,2\n"
    assert points(text) == ([1, 2, 3], [5, 9, 1])


@pytest.mark.parametrize("units", [",2015=100,,", ",EUR,EUR,EUR", "Unit,%,%,%", ",'000,'000,'000"])
def test_a_units_row_under_dates(read, units):
    text = f"Item,Jan 2021,Feb 2021,Mar 2021\n{units}\nTea,1,2,4\nRice,3,4,8\n"
    series = read(text, where=("Item=*",))
    assert (series.y.tolist(), series.name) == ([2, 3, 6], f"Value ({units.split(',')[1]})")


@pytest.mark.parametrize(
    ("cells", "x"),
    [
        (["S64.1.7", "H1.1.8", "R1.5.7"], ["1989-01-07", "1989-01-08", "2019-05-07"]),
        (["H31/04/30", "R01/05/01", "R02/01/06"], ["2019-04-30", "2019-05-01", "2020-01-06"]),
        (
            ["平成31年4月30日", "令和元年5月1日", "令和２年１月６日"],
            ["2019-04-30", "2019-05-01", "2020-01-06"],
        ),
        (["平成31年3月", "平成31年4月", "令和元年5月"], ["2019-03-01", "2019-04-01", "2019-05-01"]),
        (["昭和63年度", "平成元年度", "平成2年度"], [1988, 1989, 1990]),
        (
            ["2020年第4季度", "2021年第一季度", "2021年2季度"],
            ["2020-10-01", "2021-01-01", "2021-04-01"],
        ),
        (["2019年", "2020年", "2021年"], [2019, 2020, 2021]),
    ],
)
def test_east_asian_dates(points, cells, x):
    assert points(column("時点;値", cells, [4, 6, 5])) == (x, [4, 6, 5])


@pytest.mark.parametrize(
    ("cells", "y"),
    [
        (["820.50K", "1.10M", "-", "1.02B"], [820_500, 1_100_000, 1_020_000_000]),
        (["950", "1.2k", "987", "15k"], [950, 1200, 987, 15_000]),
        (["$1.5 bn", "($300 m)", "-$2.25 bn"], [1.5e9, -3e8, -2.25e9]),
        (["820,5 Tsd.", "1,1 Mio.", "2 Mrd."], [820_500, 1_100_000, 2e9]),
        (["9500万", "1.2亿", "1.25亿"], [9.5e7, 1.2e8, 1.25e8]),
        (["293 K", "294 K", "290 K"], [293, 294, 290]),
        (["2.5M"] * 1001 + ["900K"] + ["1.5M"] * 1000, [2.5e6] * 1001 + [9e5] + [1.5e6] * 1000),
        (["900"] * 1001 + ["1.1K"] + ["950"] * 1000, [900] * 1001 + [1100] + [950] * 1000),
    ],
)
def test_numbers_shortened_with_a_letter(points, cells, y):
    assert points(column("t;v", range(len(cells)), cells))[1] == y


@pytest.mark.parametrize(
    "cells", [["294 K", "293", "290 K"], ["5 m", "7 mm", "6 m"], ["800 m", "5k", "400 m"]]
)
def test_a_unit_is_not_taken_for_a_multiple(read, cells):
    with pytest.raises(InputError, match="row 3"):
        read(column("t;v", range(3), cells))


BODY = "\n  2001     1     0.31  0.09\n  2001     2     0.12  0.08\n  2001     3    -0.25  0.07\n"


@pytest.mark.parametrize("mark", ["%", "#", "##", "//", ";"])
@pytest.mark.parametrize(
    "lines",
    [
        ["Gaps are blank", "", "Year, Month,  Offset, Err."],
        ["Year Month Offset Err", "Values are in mm"],
        ["Made by the station", "Year,Month,Offset,Standard error"],
        ["   Jan   Feb   Mar   Apr", "  1.25  1.50  2.75  3.00", "", "Year  Month  Offset  Err"],
    ],
)
def test_the_header_among_comments(points, mark, lines):
    text = "".join(f"{mark} {line}\n" for line in lines) + BODY
    assert points(text, y="Offset") == (
        ["2001-01-01", "2001-02-01", "2001-03-01"],
        [0.31, 0.12, -0.25],
    )


@pytest.mark.parametrize(
    "prose", ["Readings of the station", "Gaps are left blank", "Mean sea level anomaly"]
)
def test_prose_names_no_columns(read, prose):
    assert read(f"# {prose}{BODY}", y="3").name == "Column 3"
