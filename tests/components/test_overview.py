import json
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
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


def test_a_run_is_told_its_threshold_of_significance(client):
    found = ask(client, "overview/discoveries", "", changes=[0.04, 1, 0.02, 0], effects=[])
    assert found["changes"] == {"tested": 4, "count": 2, "threshold": 0.025}
    assert found["effects"]["tested"] == 0


def cards_of(client, settings="", **series):
    """Each series is a table's rows from 1990 on."""
    rows = (f"{k},{x},{y}\n" for k, values in series.items() for x, y in enumerate(values, 1990))
    heading = "land,year,v" + ",people" * ("people" in settings)
    link = upload(client, f"{heading}\n{''.join(rows)}") + settings
    return link, ask(client, "overview/cards", link, series=list(range(len(series))))["cards"]


def test_a_card_tells_the_greater_part_of_a_change_within_the_range(client):
    t = np.arange(40) + np.random.default_rng(0).normal(0, 0.01, 40)
    after = np.arange(40) >= 20
    link, cards = cards_of(
        client, "&start=2000", turns=after * (2 - 3 * (t - 20)) + t, steps=after * (t / 2 - 50) + t
    )
    assert [(card["line"], card["up"]) for card in cards] == [
        ("2010: +1 → −2 a year", False),
        ("2010: a step of −40", False),
    ]
    assert ask(client, "view", link)["overview"]["bins"][cards[0]["bins"][0]] == "2010"
    assert cards[0]["ends"] == ["2000", "2029"]


def test_an_intervention_is_drawn_and_told_but_not_counted_as_a_change(client):
    t = np.arange(30)
    level = 100 * np.exp(np.random.default_rng(0).normal(0, 0.001, 30))
    settings = "&log=1&intervention=2005&effect=step&noise=white"
    link, cards = cards_of(client, settings, a=level * np.where(t < 15, 1, 0.8), b=level)
    card = cards[0]
    assert (card["line"], card["up"], card["rule"]) == ("−20 on average (−20%)", False, "50.0")
    assert card["bins"] == card["marks"] == []
    assert float(card["without"].rpartition(",")[2]) < 5  # It stays at the top.
    assert "For all: Noise model: white." in json.dumps(ask(client, "view", link)["sidebar"])


def test_rates_side_by_side_are_per_one_number(client):
    rare, common = (["20,1000000"] * 12, ["20,1000"] * 12)
    link, cards = cards_of(client, "&y=v&exposure=people", rare=rare, common=common)
    assert ask(client, "view", link)["overview"]["title"].endswith("per 100,000 people")
    assert [card["range"][0] for card in cards] == ["2", "2,000"]
    figure = ask(client, "overview/overlay", link, series=[1, 0])["figure"]
    assert [trace["y"][0] for trace in figure["data"]] == pytest.approx([2000, 2] * 2)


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
        (
            "discoveries",
            {"changes": [0.5, -1], "effects": []},
            "changes are not a list of p-values",
        ),
        ("discoveries", {"changes": [], "effects": ["0.5"]}, "effects are not a list of p-values"),
        ("discoveries", {}, "changes are not a list of p-values"),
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


def test_a_slow_batch_is_cut_short_and_a_slow_series_is_a_failure(client, config, monkeypatch):
    link = upload(client, PANEL)
    # The request itself has time to read the file.
    monkeypatch.setattr("components.deadline.time_limit", lambda *_: nullcontext())
    hasty = build_app(replace(config, seconds=-1.0)).server.test_client()
    monkeypatch.setattr(run, "_BATCH_SECONDS", -1.0)
    [card] = ask(client, "overview/cards", link, series=[1, 0, 2])["cards"]
    assert card["row"]["main_change"] == 2010
    [card] = ask(hasty, "overview/cards", link, series=[1])["cards"]
    assert "that the server gives one series" in card["row"]["error"]


def test_a_deleted_file_has_no_cards(client):
    stored = client.post("/api/uploads?name=a.csv", data=PANEL).json
    link = f"source=upload&upload={stored['id']}"
    assert ask(client, "overview/cards", link, series=[0])["cards"]
    client.delete(f"/api/uploads/{stored['id']}", json=stored)
    assert "was deleted" in ask(client, "overview/cards", link, series=[0])["error"]
