import pytest

from tests.trendtube.reading.test_archives import zipped
from tests.trendtube.reading.test_workbooks import xlsx
from trendtube.errors import InputError, Question


def month(number, header=("Date", "Takings")):
    days = [[f"2024-{number:02}-{day:02}", number + day / 8] for day in range(1, 6)]
    return [[f"Shop, month {number}"], list(header), *days, ["Total", 99]]


MONTHS = {"March": month(3), "April": month(4), "May": month(5)}
TAKINGS = [number + day / 8 for number in (3, 4, 5) for day in range(1, 6)]


def as_files(sheets):
    texts = ("\n".join(",".join(map(str, row)) for row in rows) for rows in sheets.values())
    return zipped({f"{name}.csv": text for name, text in zip(sheets, texts, strict=True)})


@pytest.mark.parametrize("save", [xlsx, as_files])
def test_a_series_that_goes_on_in_the_next_sheet_warns_and_can_be_read_whole(read, save):
    content = save(MONTHS)
    [warning] = [note for note in read(content).notes if note.warning]
    whole, alone = (read(content, sheet=remedy.value) for remedy in warning.remedies)
    assert (whole.y.tolist(), alone.y.tolist()) == (TAKINGS, TAKINGS[:5])
    assert not any(note.warning for note in whole.notes + alone.notes)


def test_in_a_small_file_the_series_is_looked_for_under_any_name(read):
    sheets = {"Archive": month(3), "Stock": month(1, ("Date", "Items")), "Current": month(4)}
    [warning] = [note.text for note in read(xlsx(sheets)).notes if note.warning]
    assert 'go on in "Current"' in warning


@pytest.mark.parametrize(("x", "cell"), [("Day", "{}"), ("Time", "0{}:00")])
def test_files_whose_names_complete_x_are_sequels(read, x, cell):
    table = [[x, "v"], *([cell.format(k), k % 4] for k in range(1, 10))]
    dated, sites = (
        as_files(dict.fromkeys(n, table)) for n in (["2024_01", "2024_02"], ["Ash", "Elm"])
    )
    assert ["seems to go on" in note.text for note in read(dated).notes if note.warning] == [True]
    assert not any(note.warning for note in read(sites).notes)


def test_files_that_all_fail_alike_say_why(read):
    with pytest.raises(InputError, match=r'"b\.xml": The file is a web page or XML'):
        read(zipped(dict.fromkeys(["a.xml", "b.xml"], "<?xml version='1.0'?><v>1</v>")))


def test_sheets_with_other_columns_are_left_out_by_name(read):
    sheets = {"About": [["Kept by the shop"]], "Stock": month(1, ("Date", "Items")), **MONTHS}
    series = read(xlsx(sheets), sheet="*")
    assert series.y.tolist() == TAKINGS
    [warning] = [note.text for note in series.notes if note.warning]
    assert '"Stock"' in warning


def test_files_go_by_name_and_each_has_its_own_columns_and_decimal_mark(read):
    files = {
        "day 10.csv": "v,w\n5.125,0\n6.125,0\n7.125,0\n8.125,0\n",
        "day 9.csv": "w;v\n0;1,125\n0;2,125\n0;3,125\n",
    }
    series = read(zipped(files), sheet="*", y="v", x="Row number")
    assert series.y.tolist() == [k + 0.125 for k in (1, 2, 3, 5, 6, 7, 8)]


def test_sheets_whose_times_lie_between_each_other_are_no_sequels(read):
    runs = {f"Run {k}": [["Time", "v"], *([t + k / 10, t] for t in range(9))] for k in (1, 2)}
    assert not any(note.warning for note in read(xlsx(runs)).notes)


def test_sheets_over_the_same_dates_are_groups(read):
    second = [*month(3)[:2], *([day, 2 * value] for day, value in month(3)[2:])]
    content = xlsx({"Site 1": month(3), "Site 2": second})
    assert not any(note.warning for note in read(content).notes)
    with pytest.raises(Question, match='told apart by "Sheet"'):
        read(content, sheet="*")
    assert read(content, sheet="*", where=("Sheet=Site 2",)).y[0] == 2 * TAKINGS[0]


def test_forms_are_stacked_whole_for_an_example_to_run_through(read):
    def form(day):
        return [
            [f"Return for 2024-04-0{day}"],
            ["Item", "Count"],
            ["Trips", 9],
            ["Fares", day],
            ["Buses", 4],
        ]

    content = xlsx({f"Sheet{day}": form(day) for day in (1, 2, 4)})
    assert any("seems to go on" in note.text for note in read(content).notes if note.warning)
    series = read(content, sheet="*", cells="x=A2 y=B5,B11")
    assert series.axis.exact(slice(None)) == ["2024-04-01", "2024-04-02", "2024-04-04"]
    assert series.y.tolist() == [1, 2, 4]


def test_an_example_runs_through_stacked_tables_that_are_set_in_halves(read):
    def halves(base):
        return [["Day", "Litres"] * 2, *([d, base + d, d + 3, base + d + 3] for d in (1, 2, 3))]

    content = xlsx({"Oct 23": halves(100), "Nov 23": halves(200)})
    series = read(content, sheet="*", cells="x=E2+A2 y=B2,B3,D2")
    assert series.y.tolist() == [*range(101, 107), *range(201, 207)]
    assert series.axis.exact(slice(None))[5:7] == ["2023-10-06", "2023-11-01"]


def test_like_tables_are_stacked_whatever_their_titles_and_the_other_sheets(read):
    def run(k):
        return [
            [f"Exported 2024-03-01 10:1{k}"],
            ["Time (s)", "v"],
            *([t, t * k] for t in range(9)),
        ]

    others = {name: month(1, ("Date", name)) for name in ("Stock", "Prices", "Staff")}
    content = xlsx({"Run 1": run(1), "Run 2": run(2), **others})
    assert not any(note.warning for note in read(content).notes)
    assert read(content, sheet="*", where=("Sheet=Run 2",)).y.tolist() == [*range(0, 18, 2)]
