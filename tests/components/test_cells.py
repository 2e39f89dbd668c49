"""The window on an upload's own cells."""

import pytest

from components.explore.cells import ROWS
from tests.components.test_routes import upload
from tests.trendtube.reading.test_folds import FOLDED

BODY = "".join(f"{2001 + k},{k}.5,{k * k}\n" for k in range(5))
FILE = f"<b>A title</b>\nYear,a,b\n{BODY}Total,12.5,30\n"


@pytest.fixture
def cells(client):
    return lambda link, **corner: client.post("/api/cells", json={"link": link, **corner}).json


def test_each_cell_has_its_role_and_its_own_text(client, cells):
    reply = cells(upload(client, FILE))
    assert [row["roles"] for row in reply["rows"]] == [
        ["skipped"] * 3,
        ["header"] * 3,
        *[["x", "y", "other"]] * 5,
        ["skipped"] * 3,
    ]
    assert reply["rows"][0]["texts"] == ["<b>A title</b>"]
    assert reply["account"].startswith("5 values are used. Not used: 1 other column")


def test_what_a_click_sets_is_read_and_exported(client, cells):
    link = upload(client, FILE)
    reply = cells(link)
    assert reply["columns"][2]["y"] == [False, {"y": "b"}]
    link += f"&y=b&cells={reply['rows'][4]['ending']}"
    assert [row["roles"][2] for row in cells(link)["rows"][2:6]] == ["y", "y", "y", "skipped"]
    assert "--cells A2:C5" in str(client.post("/api/view", json={"link": link}).json)


def test_a_refused_file_opens_at_its_fault_with_the_header_in_sight(client, cells):
    link = upload(
        client, "t,v\n" + "".join(f"{t},{'oops' if t == 300 else t}\n" for t in range(500))
    )
    reply = cells(link)
    numbers = [row["number"] for row in reply["rows"]]
    assert (numbers[0], len(numbers), reply["doubted"]) == (0, ROWS + 1, [301])
    assert 301 in numbers
    assert cells(link, top=10**6, left=0)["rows"][-1]["number"] == 500


@pytest.mark.parametrize(
    ("text", "doubt"), [(FILE, ""), (FILE.replace("2003", "2303"), "1"), ("t,v\n1,2\n", "1")]
)
def test_the_page_learns_whether_the_reading_is_in_doubt(client, text, doubt):
    view = client.post("/api/view", json={"link": upload(client, text)}).json
    assert view["sidebar"]["file-cells"]["data-doubt"] == doubt


def test_data_that_is_no_file_has_no_cells(cells):
    assert "error" in cells("")


def test_a_table_set_in_parts_is_marked_in_each(client, cells):
    link = upload(client, FOLDED["in parts"][0])
    [[_, [[_, as_one], _]]] = cells(link)["warnings"]
    assert cells(f"{link}&y={as_one['y']}")["rows"][1]["roles"] == ["x", "y", "x", "y"]
