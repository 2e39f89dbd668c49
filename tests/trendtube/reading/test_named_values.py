"""Files in which each value carries its name."""

import pytest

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
