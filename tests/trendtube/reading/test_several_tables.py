import pytest

from trendtube.errors import InputError, Question

YEARS, FIRST, SECOND = [2001, 2002, 2003, 2004], [1.5, 2.5, 4.5, 3.5], [7.5, 9.5, 8.5, 6.5]


def rows(*columns, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize("separator", [",", "   "])
@pytest.mark.parametrize(
    "between",
    ["\n", "\n\n% Second method\n% Year,Flow\n\n", "# Downstream\n", "Downstream\n", "Year,Flow\n"],
)
def test_sections_over_the_same_dates_are_not_averaged(read, separator, between):
    text = f"Year,Flow\n{rows(YEARS, FIRST)}{between}{rows(YEARS, SECOND)}".replace(",", separator)
    assert read(text).y.tolist() == FIRST
    assert read(text).notes[0].text.startswith("There are 2 tables")
    second = read(text, table=2)
    assert (second.name, second.y.tolist(), second.notes) == ("Flow", SECOND, ())


def test_tables_are_named_by_what_differs_in_their_titles(read):
    text = "% This file has two parts\n" + "".join(
        f"% Mean flow as it was measured by {way}\nYear,Flow\n{rows(YEARS, y)}\n"
        for way, y in (("gauge", FIRST), ("radar", SECOND))
    )
    assert read(text).notes[0].text == 'There are 2 tables: 1 "… gauge", 2 "… radar".'
    assert read(text, table=2).summary.endswith("table 2 of 2")


def test_the_same_dates_again_with_nothing_between(read):
    years, flows = list(range(2001, 2007)) * 2, [1, 2, 4, 3, 5, 6, 9, 8, 7, 9, 8, 6]
    text = f"Year,Flow\n{rows(years, flows)}"
    assert read(text).y.tolist() + read(text, table=2).y.tolist() == flows
    labelled = f"Year,Dose,Flow\n{rows(years, [0.5] * 6 + [1.5] * 6, flows)}"
    assert read(labelled, y="Flow", where=("Dose=1.5",)).y.tolist() == flows[6:]


def test_a_heading_may_stand_over_the_values(read):
    text = f"Year,Flow\n,Level\n{rows(YEARS, FIRST)},Change in %\n{rows(YEARS, SECOND)}"
    assert (read(text).y.tolist(), read(text, table=2).y.tolist()) == (FIRST, SECOND)


def test_annual_figures_under_the_header_of_the_monthly_ones(read):
    months = rows(range(200101, 200105), FIRST, FIRST)
    text = f",a,b\n{months}\nAnnual\n,a,b\n{rows(YEARS, SECOND, FIRST)}"
    assert (read(text).y.tolist(), read(text, table=2).y.tolist()) == (FIRST, SECOND)


def test_a_list_of_names_is_not_the_table_for_being_longer(read):
    pages = rows([f"Page {k}" for k in "abcdefgh"], range(9, 1, -1), "31415926")
    assert read(f"Year,Flow\n{rows(YEARS, FIRST)}\nTitle,Views,Users\n{pages}").name == "Flow"


def test_sections_under_one_header_of_years(read):
    text = "Age,2001,2002,2003\nMen,,,\nYoung,1,2,3\nOld,4,5,6\nWomen,,,\nYoung,7,8,9\nOld,3,2,1\n"
    assert '1 "Men", 2 "Women"' in read(text, where=("Age=Old",)).notes[0].text
    assert read(text, where=("Age=Old",), table=2).y.tolist() == [3, 2, 1]


def test_blank_lines_between_groups_part_no_tables(read):
    text = f"Year,Site,Flow\n{rows(YEARS, 'aaaa', FIRST)}\n{rows(YEARS, 'bbbb', SECOND)}"
    assert read(text, where=("Site=b",)).y.tolist() == SECOND


@pytest.mark.parametrize("between", ["\n", "", "# From: 20230301\n"])
def test_a_name_or_a_number_picks_the_table(read, between):
    text = f"Year,Flow\n{rows(YEARS, FIRST)}{between}Day,Level,Rain\n{rows('1234', SECOND, FIRST)}"
    assert read(text).name == "Level"
    assert read(text, y="flow").y.tolist() == read(text, table=1).y.tolist() == FIRST
    with pytest.raises(InputError, match='holds 2 tables: 1 "Year, Flow", 2 "Day, Level, Rain"'):
        read(text, table=3)


@pytest.mark.parametrize("header", ["Date,a,Date,b", "Date,a,,Day,b"])
def test_tables_side_by_side_keep_their_own_dates(points, header):
    early, late = ([f"{year}-01-0{k}" for k in range(1, 5)] for year in (2001, 2009))
    gap = [[""] * 4] * header.count(",,")
    text = f"{header}\n{rows(early, FIRST, *gap, late, SECOND)}"
    assert (points(text), points(text, y="b")) == ((early, FIRST), (late, SECOND))


@pytest.mark.parametrize("length", [8, 3000])
@pytest.mark.parametrize("third", ["", "Points"])
def test_settings_to_the_left_of_the_data(points, length, third):
    settings = [f"Length,{length},{third}", "Step,5e-01,", ",,", "Source,CH1,", "Scale,2.0,"]
    x, y = [k / 2 - 1 for k in range(length)], [k % 7 / 4 for k in range(length)]
    assert points(rows(settings + [",,"] * (length - 5), x, y)) == (x, y)


@pytest.mark.parametrize(
    "text",
    [
        "Site,Year,v\n" + rows(["a", "", "", "", "b", "", "", ""], YEARS * 2, FIRST + SECOND),
        f"Site,Year,v\na,,\n{rows([''] * 4, YEARS, FIRST)}b,,\n{rows([''] * 4, YEARS, SECOND)}",
        "Site,Code,Year,v\n" + rows(["a,A", *",,,", "b,B", *",,,"], YEARS * 2, FIRST + SECOND),
    ],
)
def test_a_group_that_is_named_once(read, text):
    with pytest.raises(Question, match='"Site": "a", "b"\\. Which'):
        read(text)
    assert read(text, where=("Site=b",)).y.tolist() == SECOND


@pytest.mark.parametrize("times", [YEARS, [f"2020-01-0{k}" for k in "1234"]])
def test_a_date_that_is_given_once_for_its_groups(points, times):
    text = "Year,Site,v\n" + rows(
        times, "aaaa", [f"{a}\n,b,{b}" for a, b in zip(FIRST, SECOND, strict=True)]
    )
    assert points(text, where=("Site=b",)) == (times, SECOND)


def test_groups_within_groups_that_are_named_once(read):
    text = "Land,Sex,2001,2002,2003\nA,m,1,2,3\n,f,4,5,6\nB,m,7,8,9\n,f,3,2,1\n"
    assert read(text, where=("Land=B", "Sex=f")).y.tolist() == [3, 2, 1]


def test_a_remark_is_not_filled_down(read):
    text = "Event,Year,v\n" + rows(
        ["Start", "", "", "War", "", "", ""], range(2001, 2008), "1352467"
    )
    assert (len(read(text)), read(text).notes) == (7, ())
