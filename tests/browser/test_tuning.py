"""Tuning λ on a file: the switch to the restart, the guide, and the adjusted data."""

import io
import re
from itertools import cycle, pairwise

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

SLIDER = "#lambda-slider"
EMPLOYMENT = "/?source=example&example=employment"


def test_a_drag_switches_to_the_restart_before_it_ends_and_one_click_goes_back(tab):
    finding, best = tab.open(EMPLOYMENT)["#finding"].inner_text(), tab.trace("Best fit", "y")
    move, drawn = tab.grab(SLIDER), set()
    shares = cycle(np.linspace(0.3, 0.6, 10))

    def moves_on_until_three_are_drawn():
        move(next(shares))
        if (trend := tab.trace("Restart", "y")) is not None:
            drawn.add(trend.tobytes())
        return len(drawn) == 3

    tab.until(moves_on_until_three_are_drawn)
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


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2


def test_the_guide_is_on_the_sliders_axis_and_a_click_sets_lambda(tab):
    expect(tab.open(EMPLOYMENT)["#guide"]).to_be_hidden()
    tab.choose("Restart").guided()
    expect(tab["#guide-advice"]).to_contain_text("CV is for the closest curve")
    thumb, lams = tab[f"{SLIDER} [role=slider]"], []
    for share in (0.15, 0.8):
        box = tab["#guide-plot"].bounding_box()
        x, y = box["x"] + share * box["width"], box["y"] + 10
        tab.page.mouse.move(x, y)
        promised = tab["#guide-changes"].inner_text()
        tab.page.mouse.click(x, y)
        lams.append(float(tab.settle().link["lam"]))
        assert abs(middle(thumb) - x) < 12
        assert abs(middle(thumb) - tab["#guide-cursor"].bounding_box()["x"]) < 4
        expect(tab["#guide-changes"]).to_have_text(promised)
    assert lams[0] < lams[1]
    assert tab.link["method"] == "restart"
    count = re.search(r"\d+", promised)[0]
    expect(tab.choose("Filter")["#step-caption"]).to_contain_text(f"finds {count} change")
    assert sum("/api/guide" in url for url in tab.requests) == 1


def test_the_marks_and_the_strip_work_by_keyboard(tab):
    tab.open("/?n=2000&method=plain&lam=50").guided()
    rows = tab.page.request.get(f"{tab.url}/export/guide.csv?n=2000").text()
    guide = pd.read_csv(io.StringIO(rows))
    tab["#guide-cv"].press("Enter")
    assert tab.settle().link["lam"] == "cv"
    expect(tab["#guide-cv"]).to_have_attribute("aria-pressed", "true")
    least = guide["cv_error"].idxmin()
    assert float(tab["#lambda-input"].input_value()) == guide["lam"][least]
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"):
        tab["#guide-plot"].press(key)
    assert float(tab.settle().link["lam"]) == guide["lam"][least + 2]
    assert tab.link["method"] == "plain"  # The arrows did not step the restart as well.
    expect(tab["#guide-plot"]).to_have_attribute("aria-valuetext", re.compile("CV error"))
    tab["#guide-plot"].press("End")
    expect(tab["#guide-changes"]).to_have_text("Filter: 0 changes")
    assert tab.type("#lambda-input", "BIC").link["lam"] == "bic"
    assert "lam" not in tab.click("#guide-auto").link


def test_the_guide_waits_for_a_touch_and_holds_up_no_drag(tab):
    held = []
    tab.page.route("**/api/guide", lambda route: held.append(route))
    expect(tab.open()["#guide"]).to_be_hidden()
    assert not held
    expect(tab.drag(SLIDER, 0.6)["#guide-error"]).to_have_text("Cross-validating…")
    before = tab.trace("Filter", "y").tolist()
    tab.grab(SLIDER)(0.3)
    tab.until("document.querySelector('#step-caption').dataset.live")
    tab.page.mouse.up()
    assert tab.settle().trace("Filter", "y").tolist() != before
    tab.type("#set-sigma", "3")
    held.pop().continue_()  # It belongs to the old noise, and must not be drawn.
    tab.until(lambda: held)
    expect(tab["#guide-cv"]).to_have_count(0)
    held.pop().continue_()
    expect(tab["#guide-error"]).to_contain_text(re.compile(r"CV error (2\.9|3)"))


@pytest.mark.parametrize("width", [1366, 390])
def test_the_guide_fits_the_screen_and_its_labels_keep_apart(new_tab, server, width):
    tab = new_tab(server.url, width=width).open("/?signal=line&n=500&method=plain").guided()
    for marks, count in (("#guide-marks button", 3), ("#lambda-marks button", 2)):
        boxes = [button.bounding_box() for button in tab[marks].all()]
        assert sum(a["x"] + a["width"] <= b["x"] for a, b in pairwise(boxes)) == count - 1
    assert tab.page.evaluate("document.documentElement.scrollWidth") == width
    if width > 1000:
        expect(tab["#stepper"]).to_be_in_viewport(ratio=1)


def monthly(season):
    t = np.arange(120)
    y = 50 + abs(t - 70) / 2 + season * np.sin(np.pi * t / 6)
    y += np.random.default_rng(0).normal(0, 0.5, 120)
    return pd.Series(y, pd.date_range("2010-01-01", periods=120, freq="MS"), name="sales")


def test_a_new_upload_opens_adjusted_and_an_old_link_does_not(tab):
    tab.open().upload(monthly(8).to_csv())
    link = tab.link
    assert (link["adjust"], "new" in link) == ("1", False)
    expect(tab["#cautions"]).not_to_contain_text("no effect")
    tab.type("#lambda-input", "30")
    assert np.std(tab.trace("Adjusted", "y") - monthly(0)) < 0.5
    assert np.allclose(tab.trace("Data", "y"), monthly(8))
    few = len(tab.trace("Change point"))
    assert "adjust" not in tab.choose("Hide the season from the filter").link
    assert tab.trace("Adjusted") is None
    assert len(tab.trace("Change point")) > 10 > few
    tab.open(f"/?v=1&source=upload&upload={link['upload']}&method=restart&lam=30")
    assert "adjust" not in tab.link
    tab["#cautions"].get_by_text("Take that out").click()
    assert len(tab.settle().trace("Change point")) == few


def test_a_series_with_nothing_to_take_out_has_no_such_control(tab):
    tab.open().upload(pd.DataFrame({"plain": monthly(0), "seasonal": monthly(8)}).to_csv())
    assert tab.pick("#set-y", "seasonal").link["adjust"] == "1"
    expect(tab.choose("Restart")["#set-adjust"]).to_be_visible()
    assert "adjust" not in tab.pick("#set-y", "plain").link
    expect(tab["#set-adjust"]).to_be_hidden()
