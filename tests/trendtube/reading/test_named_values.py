"""Text that is no table: each value carries its name, or stands in a line of words."""

import pytest

from trendtube.errors import InputError

DAYS = ["2024-03-01", "2024-03-02", "2024-03-03", "2024-03-04"]
WEIGHTS = [81.5, 81.25, 80.0, 80.5]


@pytest.mark.parametrize(
    "record",
    [
        'ts={0} msg="weighed, then left" weight={1}\n',
        "{0} weight={1} unit=kg\n",
        "[{0}] weight={1}\n",
        "date={0}, weight={1}\n",
        "date={0};weight={2}\n",
        "weight={1}&date={0}\n",
        "Date: {0}\nWeight: {1} kg\n\n",
        "Date: {0}\nWeight: {2}\nMood: good, rested\n",
        "- date: {0}\n  weight: {1}\n",
        "[{0}]\nweight = {1}\n\n",
        "{0}: {1}\n",
        "Weight = {1}\nDate = {0}\n---\n",
    ],
)
def test_each_name_is_a_column(points, record):
    records = (
        record.format(x, y, str(y).replace(".", ",")) for x, y in zip(DAYS, WEIGHTS, strict=True)
    )
    assert points("".join(records)) == (DAYS, WEIGHTS)


def test_a_record_that_lacks_a_name_has_a_gap_there(points):
    pairs = "t=1 a=5 b=2\nt=2 b=3\nt=3 b=4 a=7\nt=4 a=8\n"
    blocks = pairs.replace("\n", "\n\n").replace(" ", "\n").replace("=", ": ")
    for text in (pairs, blocks):
        assert points(text, y="a") == ([1, 3, 4], [5, 7, 8])


@pytest.mark.parametrize(
    ("heading", "row"),
    [("date,note,v\n", "{0},unit=kg,{1}\n"), ("Site: A\nUnit: kg\nBy: scale\n", "{0}, {1}\n")],
)
def test_a_table_with_such_pairs_in_it_stays_a_table(points, heading, row):
    rows = (row.format(x, y) for x, y in zip(DAYS, WEIGHTS, strict=True))
    assert points(heading + "".join(rows)) == (DAYS, WEIGHTS)


@pytest.mark.parametrize(
    "line", ["('{0}', {1}),\n", "On {0} the scale in room B2 said that I weigh {1} kg.\n"]
)
def test_values_are_picked_out_of_lines_worded_alike_with_a_warning(read, line):
    series = read("".join(line.format(x, y) for x, y in zip(DAYS, WEIGHTS, strict=True)))
    assert (series.axis.exact(slice(None)), series.y.tolist()) == (DAYS, WEIGHTS)
    assert any(note.warning and "picked out" in note.text for note in series.notes)


def test_prose_with_numbers_in_it_is_still_no_table(read):
    with pytest.raises(InputError, match="numbers only among words"):
        read("This is version 2 of the data.\nIt was made in 2020 by us.\nSee page 3 for more.\n")


def test_row_numbers_beside_years_are_no_months(points):
    printed = "  year sales\n1 2011     3\n2 2012     5\n3 2013     4\n"
    assert points(printed) == ([2011, 2012, 2013], [3, 5, 4])
    months = "month   sales\n11 2011     3\n12 2011     5\n01 2012     4\n"
    assert points(months)[0] == ["2011-11-01", "2011-12-01", "2012-01-01"]


def test_the_comma_after_a_label_is_no_decimal_mark(points):
    form = "".join(f"Date:,2024-01-0{day}\nDepth:,{day}5\n" for day in (1, 2, 3))
    assert points(form, cells="x=B1 y=B2,B4")[1] == [15, 25, 35]
