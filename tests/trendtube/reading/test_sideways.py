import pytest

YEARS = list(range(2011, 2023))
DAYS = [f"2024-03-{day:02}" for day in range(1, 13)]
VALUES = [31.5, 35, 34.8, 38, 39.9, 37.4, 42.6, 45, 44.7, 48.2, 51.6, 50.9]


def line(*cells):
    return ",".join(map(str, cells)) + "\n"


def blocks(x, between=""):
    return between.join(
        line("Year", *x[k : k + 5]) + line("Wheat", *VALUES[k : k + 5]) + line("Rye", *[2] * 5)
        for k in (0, 5, 10)
    )


@pytest.mark.parametrize("x", [YEARS, YEARS[::-1], list(range(1900, 2020, 10)), DAYS])
@pytest.mark.parametrize("between", ["", "\n"])
def test_blocks_of_x_over_values_are_one_table(read, x, between):
    series = read("Harvests\n" + blocks(x, between) + "Source: none\n")
    assert series.name == "Wheat"
    assert series.y.tolist() == [value for _, value in sorted(zip(x, VALUES, strict=True))]
    assert any("rearranged into columns" in note.text for note in series.notes)


def test_blocks_that_stand_apart_keep_their_numbers(points):
    assert points(blocks(YEARS, "\n"), table=2, where=("Year=Wheat",)) == (
        YEARS[5:10],
        VALUES[5:10],
    )


def test_a_pasted_table_with_one_cell_on_each_line(read):
    rows = zip(DAYS, VALUES, range(12), strict=True)
    text = "Date\nOpen\nVolume\n" + "".join(f"{a}\n{b}\n{c}\n" for a, b, c in rows)
    assert read(text).y.tolist() == VALUES
    assert read(text, y="Volume").y.tolist() == list(range(12))


def test_a_calendar(points):
    weeks = [(range(1, 4), 4), (range(4, 11), 0), (range(11, 13), 0)]
    text = "March 2024\nMon,Tue,Wed,Thu,Fri,Sat,Sun\n" + "".join(
        line(*[""] * skip, *days) + line(*[""] * skip, *(VALUES[day - 1] for day in days))
        for days, skip in weeks
    )
    assert points(text) == (list(range(1, 13)), VALUES)


@pytest.mark.parametrize(
    "values", [list(range(1, 25)), sorted(YEARS * 2), [k // 2 * 3 + k % 2 * 40 for k in range(24)]]
)
def test_a_lone_column_of_whole_numbers_stays_as_it_is(read, values):
    assert read("".join(map(line, values)), y="1").y.tolist() == values
