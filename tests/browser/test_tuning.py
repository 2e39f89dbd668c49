"""Tuning λ on a file: the switch to the restart, the guide, and the adjusted data."""

import numpy as np
from playwright.sync_api import expect

SLIDER = "#lambda-slider"
EMPLOYMENT = "/?source=example&example=employment"


def test_a_drag_switches_to_the_restart_before_it_ends_and_one_click_goes_back(tab):
    finding, best = tab.open(EMPLOYMENT)["#finding"].inner_text(), tab.trace("Best fit", "y")
    move, drawn = tab.grab(SLIDER), set()
    for share in np.tile(np.linspace(0.3, 0.6, 10), 40):  # It never rests.
        move(share)
        if (trend := tab.trace("Restart", "y")) is not None:
            drawn.add(trend.tobytes())
        if len(drawn) > 2:
            break
    assert len(drawn) > 2
    expect(tab["#set-method [value=restart]"]).to_be_checked()
    move(0.3)
    tab.page.mouse.up()
    assert tab.settle().link["method"] == "restart"
    assert float(tab.link["lam"]) == float(tab["#lambda-input"].input_value())
    assert tab["#finding"].inner_text() != finding
    assert tab["#segments tbody tr"].count() == len(tab.trace("Change point")) + 1
    assert tab.trace("Best fit", "y").tolist() == best.tolist()
    assert tab.choose("Best fit")["#finding"].inner_text() == finding
    assert tab.type("#lambda-input", "5000").link["method"] == "restart"


def test_any_of_many_steps_is_one_move_away(tab):
    expect(tab.open()["#step-last"]).to_be_hidden()
    tab.open("/?n=2000&method=plain&lam=20").click("#step-last")
    last = tab["#step-number"].input_value()
    assert int(last) > 20
    expect(tab["#step-total"]).to_have_text(f"of {last}")
    expect(tab["#step-caption"]).to_contain_text("Each window is filtered afresh")
    assert tab.type("#step-number", "17").link["step"] == "17"
    expect(tab.click("#step-next")["#step-number"]).to_have_value("18")
    expect(tab.type("#step-number", "x")["#message"]).to_contain_text(f"from 1 to {last}")
    expect(tab.type("#step-number", "999")["#step-number"]).to_have_value(last)
    assert tab.click("#step-first").link["method"] == "plain"
