"""The generated example: dragging, zooming, stepping and links."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from solver import signals, trend_filter

SLIDER = "#lambda-slider"


def zoom_in(tab):
    box = tab["#trend-figure"].bounding_box()
    tab.page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 100)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 100, steps=4)
    tab.page.mouse.up()
    tab["#reset-zoom"].wait_for()
    return tab.settle().layout["xaxis"]["range"]


def test_it_opens_on_a_false_point_that_the_restart_removes_and_fits_a_laptop(tab):
    box = tab.open()["#stepper"].bounding_box()
    assert box["y"] + box["height"] < 768
    expect(tab["#lambda-input"]).to_have_value("130000")
    expect(tab["#cautions"]).to_contain_text("Stair-case")
    assert tab["#score tbody tr"].last.inner_text().split() == ["False", "1", "0"]
    assert not any("mathjax" in url.lower() for url in tab.requests)


def test_the_figure_repaints_during_a_drag_and_ends_on_the_final_value(tab):
    move, drawn = tab.open().grab(SLIDER), set()
    for share in np.linspace(0.6, 0.3, 4):
        drawn.add(tab.trace("Filter", "y").tobytes())
        move(share)
        tab.until(lambda: tab.trace("Filter", "y").tobytes() not in drawn)
    for share in np.linspace(0.3, 0.5, 20):  # Faster than replies come.
        move(share)
    tab.page.mouse.up()
    lam = float(tab.settle().link["lam"])
    assert lam == float(tab["#lambda-input"].input_value()) < 130_000
    fit = trend_filter(signals.generate(signals.EXAMPLE_2, 10_000, seed=7).y, lam)
    at = tab.trace("Filter").astype(int) - 1
    np.testing.assert_allclose(tab.trace("Filter", "y"), fit.trend[at], atol=1e-5)


def test_a_frame_leaves_no_marker_of_an_earlier_one(tab):
    markers = tab.open()["#trend-figure .scatterlayer .point"]
    assert markers.count() > 0
    move = tab.grab(SLIDER)
    tab.page.route("**/api/view", lambda route: None)  # So that only frames paint.
    for share in (0.4, 0.6, 1.0):
        move(share)
    expect(tab["#step-caption"]).to_have_attribute("data-live", re.compile("^No change point"))
    expect(markers).to_have_count(0)


def test_frames_of_dated_data_stay_on_the_calendar(tab):
    tab.open("/?source=example&example=co2&method=plain&lam=1000").count_paints()
    tab.page.route("**/api/view", lambda route: None)
    tab.grab(SLIDER)(0.3)
    tab.until("window.paints > 0")
    drawn = tab.trace("Filter").astype("datetime64[M]").astype(str)
    assert (drawn[0], drawn[-1]) == ("1958-03", "2001-12")
    assert len(drawn) > 50


def test_a_zoom_brings_detail_and_survives_a_refit(tab):
    low, high = zoom_in(tab.open())
    assert 0 < low < high < 5000
    assert (np.diff(tab.trace("Data")) == 1).all()
    assert tab.drag(SLIDER, 0.4).layout["xaxis"]["range"] == pytest.approx([low, high])
    assert tab.click("#reset-zoom").layout["xaxis"]["range"] == [1, 10_000]


def test_stepping_by_button_key_and_play(tab):
    tab.open().click("#step-next")
    expect(tab["#step-caption"]).to_contain_text("the point at 3,577 is gone")
    assert tab.trace("Vanished").tolist() == [3577]
    tab.page.keyboard.press("ArrowRight")
    expect(tab["#step-caption"]).to_contain_text("Result: 3 change points, where the filter had 4")
    expect(tab["#step-next"]).to_be_disabled()
    tab.click("#step-previous").click("#step-previous")
    expect(tab["#step-count"]).to_have_text("Step 1 of 3")
    tab.click("#step-play")
    expect(tab["#step-count"]).to_have_text("Step 3 of 3")
    expect(tab["#step-play"]).to_have_text("Play")


def test_a_copied_link_restores_the_view(tab, new_tab, server):
    tab.open().pick("#set-signal", "Longer staircase").click("#new-noise")
    tab.type("#lambda-input", "90,000").click("#step-next")
    zoom = zoom_in(tab)
    tab.click("#copy-link")
    link = tab.page.evaluate("navigator.clipboard.readText()")
    other = new_tab(server.url).open(link.removeprefix(server.url))
    expect(other["#lambda-input"]).to_have_value("90000")
    for part in ("#step-caption", "#finding", "#segments", "#set-signal"):
        assert other[part].inner_text() == tab[part].inner_text()
    assert other.layout["xaxis"]["range"] == pytest.approx(zoom)


def test_dragging_a_corner_turns_a_zigzag_into_a_staircase(tab):
    tab.open("/?signal=zigzag&lam=130000&seed=1&method=plain")
    assert len(tab.trace("Turn up")) > 0
    editor = tab["#corner-editor svg"].bounding_box()
    tab["#corner-editor circle"].nth(2).hover()
    tab.page.mouse.down()
    tab.page.mouse.move(editor["x"] + editor["width"] / 2, editor["y"] + 22, steps=5)
    tab.page.mouse.up()
    expect(tab["#figure-title"]).to_have_text("Your own signal")
    assert len(tab.settle().trace("Turn up")) == 0


def test_the_best_fit_and_its_number_of_changes(tab):
    tab.open().choose("Best fit")
    expect(tab["#change-count"]).to_have_text("3 changes")
    tab.click("#fewer-changes")
    assert len(tab.trace("Clear change")) == 2
    assert tab.click("text=Let the data decide")["#segments tbody tr"].count() == 4
    tab.type("#lambda-input", "50").click("#lambda-auto").choose("Restart")
    assert len(tab.trace("Change point")) == 3


def test_a_click_on_the_map_sets_lambda(tab):
    tab.open("/?method=plain&lam=130000&seed=7&map=1")
    box = tab["#trend-figure"].bounding_box()
    tab.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] - 75)
    assert 100 < float(tab.settle().link["lam"]) < 10_000


def test_thousands_of_knots_make_few_shapes_and_a_paged_table(tab):
    tab.open("/?method=plain&lam=0.5")
    assert len(tab.layout["shapes"]) < 5
    tab["#next-page"].click()
    expect(tab["#pager"]).to_contain_text("Segments 21 to 40 of")


def test_the_check_with_cvxpy_goes_with_its_view_and_has_a_limit(tab):
    tab.open("/?n=1000&lam=2000&method=plain").click("#check-cvxpy")
    expect(tab["#check-result"]).to_contain_text("The trends differ by at most")
    expect(tab.type("#lambda-input", "50")["#check-result"]).to_have_text("")
    tab.type("#set-n", "30000")
    expect(tab["#check-cvxpy"]).to_be_disabled()
    expect(tab["#check-result"]).to_contain_text("Above 20,000 points")


def test_curves_follow_a_drag_and_hide_what_does_not_apply(tab):
    tab.open("/?n=500&method=plain").click("#more-options > summary").choose("Curves")
    expect(tab["#set-hp-box"]).to_be_hidden()
    expect(tab["#step-buttons"]).to_be_hidden()
    expect(tab["#check-cvxpy"]).to_be_enabled()
    tab.count_paints()
    tab.page.route("**/api/view", lambda route: None)
    tab.grab(SLIDER)(0.35)
    tab.until("window.paints > 0")


def test_shared_change_points_solve_on_release(tab):
    tab.open("/?source=example&example=gdp&together=3&method=plain")
    asked = len(tab.idle().requests)
    tab.grab(SLIDER)(0.35)
    tab["body.stale"].wait_for()
    assert tab.idle().requests[asked:] == []
    tab.page.mouse.up()
    assert "lam" in tab.settle().link


def test_a_bad_value_is_explained_and_the_view_stays(tab):
    finding = tab.open()["#finding"].inner_text()
    tab.type("#lambda-input", "-3")
    expect(tab["#message"]).to_contain_text('λ cannot be "-3"')
    assert tab["#finding"].inner_text() == finding
    tab.drag(SLIDER, 0.5)
    expect(tab["#message"]).to_be_hidden()


@pytest.mark.parametrize(
    ("link", "said"),
    [
        ("lam=nan", "λ cannot be"),
        ("source=upload&upload=" + "0" * 32, "has expired"),
    ],
)
def test_a_bad_link_is_explained_over_a_working_page(tab, link, said):
    tab.open(f"/?{link}")
    expect(tab["#message"]).to_contain_text(said)
    tab.click("#step-next")
    expect(tab["#step-count"]).to_have_text("Step 2 of 3")


@pytest.mark.parametrize("path", ["/", "/?source=example&example=co2", "/learn/tube"])
def test_a_phone_does_not_scroll_sideways(new_tab, server, path):
    tab = new_tab(server.url, width=390, height=844, theme="dark").open(path)
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 390


def test_the_keyboard_alone_picks_a_signal_moves_lambda_and_switches_the_result(tab):
    def tab_to(selector):
        for _ in range(40):
            tab.page.keyboard.press("Tab")
            if tab[f"{selector}:focus"].count():
                return tab.page.keyboard
        raise AssertionError(f"Tab never reaches {selector}")

    tab.open()
    expect(tab["#set-signal"]).to_have_accessible_name("Signal Paper, example 2")
    keys = tab_to("#set-signal")
    keys.press("Enter")
    tab[".dash-dropdown-content input:focus"].wait_for()
    keys.press("ArrowDown")
    tab[".dash-dropdown-content [value=example2-paper]:focus"].wait_for()
    keys.press("Enter")
    expect(tab["#lambda-input"]).to_have_value("20000")
    tab_to(f"{SLIDER} [role=slider]").press("PageUp")
    assert float(tab.settle().link["lam"]) > 20_000
    tab_to("#set-method input").press("ArrowRight")
    assert tab.settle().link["method"] == "restart"
