"""A range of cells overrules the layout, in the command and in Python alike."""

import pytest

import cli
import trendtube
from tests.trendtube.reading.test_workbooks import xlsx
from trendtube.errors import InputError

SHEET = [
    ["Run", 7, 8, 9],
    ["", "t", "a", "b"],
    *(["", t, t * t, -t] for t in range(1, 6)),
    ["", 99, 55, -15],
]
TEXT = "\n".join(",".join(map(str, row)) for row in SHEET)


@pytest.mark.parametrize("content", [TEXT, xlsx({"Data": SHEET})], ids=["text", "workbook"])
@pytest.mark.parametrize("cells", ["B2:C7", "$b$2:$c$7", "C7:B2"])
def test_the_range_is_the_table(points, content, cells):
    assert points(content, cells=cells) == ([1, 2, 3, 4, 5], [1, 4, 9, 16, 25])


def test_a_first_cell_alone_runs_to_the_end(points):
    assert points(TEXT, cells="B2", y="b")[1] == [-1, -2, -3, -4, -5, -15]


def test_a_row_of_numbers_can_be_made_the_header(points):
    text = "Plate 7\nDose,0.5,1,2,4\nResponse,5,6,8,9\n"
    assert points(text, cells="A2") == ([0.5, 1, 2, 4], [5, 6, 8, 9])


def test_a_range_that_starts_in_the_data_warns(read):
    assert any("Row 3 looks like data" in note.text for note in read(TEXT, cells="B3:C7").notes)


@pytest.mark.parametrize(
    ("cells", "said"), [("5A", "such as A5:F120"), ("A90", "the 8 rows and 4 columns")]
)
def test_a_bad_range_is_explained(read, cells, said):
    with pytest.raises(InputError, match=said):
        read(TEXT, cells=cells)


def test_the_command_and_python_take_it(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(TEXT)
    assert cli.main(["read", str(path), "--cells", "B2:C5"]) == 0
    assert capsys.readouterr().out == "x,y\n1,1.0\n2,4.0\n3,9.0\n"
    assert trendtube.read(path, cells="B2:C5").tolist() == [1, 4, 9]


def test_a_blank_line_as_the_header_leaves_the_columns_unnamed(points):
    assert points("Title\n\n1,5\n2,6\n3,8\n", cells="A2") == ([1, 2, 3], [5, 6, 8])
