import json

import pytest

from components.overview import run
from components.shell import build_app
from tests.components.test_routes import upload

PANEL = "land,year,v\n" + "".join(
    f"{land},{x},{base + abs(x - corner)}\n"
    for land, base, corner, start in (
        ("Chad", 10, 2000, 1990),
        ("Peru", 35, 2010, 1995),
        ("Fiji", -40, 2005, 1990),
    )
    for x in range(start, 2021)
)


def ask(client, route, link, **body):
    return client.post(f"/api/{route}", json={"link": link} | body).json


def test_any_worker_carries_on_a_run_and_exports_it(client, config):
    link, other = upload(client, PANEL) + "&log=1", build_app(config).server.test_client()
    assert ask(client, "view", link)["overview"]["names"] == ["Chad", "Peru", "Fiji"]
    cards = ask(client, "overview/cards", link, series=[0])["cards"]
    cards += ask(other, "overview/cards", link, series=[1, 2])["cards"]
    assert cards == ask(client, "overview/cards", link, series=[0, 1, 2])["cards"]
    assert [card["row"].get("main_change") for card in cards[:2]] == [2000, 2010]
    lines = ask(other, "overview/export/series.csv", link, cards=cards)["text"].splitlines()
    assert "A log scale needs positive values" in lines[3]
    report = ask(other, "overview/export/report.html", link, cards=cards)["text"]
    assert "trendtube fit a.csv --by land --log" in report
    assert link.split("=")[2][:32] not in report


def test_an_index_is_100_where_all_have_begun(client):
    link = upload(client, PANEL)
    figure = ask(client, "overview/overlay", link, series=[0, 1], indexed=True)["figure"]
    assert [trace["y"][trace["x"].index(1995)] for trace in figure["data"]] == pytest.approx(
        [100] * 4
    )
    assert [label["text"] for label in figure["layout"]["annotations"]] == ["Chad", "Peru"]
    refused = ask(client, "overview/overlay", link, series=[0, 2], indexed=True)
    assert '"Fiji" is not above zero at 1990' in refused["error"]


@pytest.mark.parametrize(
    ("route", "body", "said"),
    [
        ("cards", {"series": [3]}, "must name 1 to 200"),
        ("cards", {"series": "all"}, "must name 1 to 200"),
        ("overlay", {"series": [0] * 9}, "must name 1 to 8"),
        ("export/series.csv", {"cards": [{}] * 3}, "do not belong"),
        ("export/report.html", {"cards": []}, "do not belong"),
    ],
)
def test_every_value_is_checked(client, route, body, said):
    assert said in ask(client, f"overview/{route}", upload(client, PANEL), **body)["error"]


def test_the_limit_is_stated_and_one_series_can_still_be_picked(client, monkeypatch):
    monkeypatch.setattr(run, "MOST_SERIES", 2)
    link = upload(client, PANEL)
    assert "holds 3 series, and the overview shows at most 2" in json.dumps(
        ask(client, "view", link)["message"]
    )
    assert "figure" in ask(client, "view", link + "&where=land=Peru")


def test_a_deleted_file_has_no_cards(client):
    stored = client.post("/api/uploads?name=a.csv", data=PANEL).json
    link = f"source=upload&upload={stored['id']}"
    assert ask(client, "overview/cards", link, series=[0])["cards"]
    client.delete(f"/api/uploads/{stored['id']}", json=stored)
    assert "was deleted" in ask(client, "overview/cards", link, series=[0])["error"]
