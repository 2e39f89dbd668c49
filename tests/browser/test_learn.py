"""Each lesson: do what it asks, and see what it promises."""

import re

import numpy as np
from playwright.sync_api import expect


def numbers(tab, pattern):
    expect(tab["#observation"]).to_contain_text(re.compile(pattern))
    found = re.search(pattern, tab["#observation"].inner_text())
    return [float(text.replace(",", "")) for text in found.groups()]


def test_lambda_runs_from_the_data_to_one_line_and_shrinks_the_bends(tab):
    tab.open("/learn")
    assert 0 < numbers(tab, r"bends ([\d.]+)% as much")[0] < 100
    expect(tab.drag("#slider-lam", 1)["#observation"]).to_contain_text("One straight line")
    expect(tab.drag("#slider-lam", 0)["#observation"]).to_contain_text("with 198 corners")
    assert tab.trace("Filter", "y").tolist() == tab.trace("Data", "y").tolist()


def test_at_equal_error_only_l1_has_few_corners(tab):
    tab.open("/learn/why-l1").drag("#slider-lam", 0.5)
    ours, theirs, few, many = numbers(
        tab, r"error ([\d.]+) and ([\d.]+)\. .* (\d+) samples.* (\d+)"
    )
    assert ours == theirs
    assert few < 10 < 190 < many


def test_a_corner_appears_just_where_z_touches_the_wall(tab):
    expect(tab.open("/learn/tube")["#observation"]).to_contain_text("short of the walls")
    assert len(tab.trace("Change point")) == 0
    tab.drag("#slider-lam", 0.8)
    z = tab.trace("z", "y")
    assert abs(tab.trace("Change point")[0] - tab.trace("z")[abs(z).argmax()]) <= 1


def test_turns_of_one_sign_bring_a_false_point_that_lambda_does_not_cure(tab):
    expect(tab.open("/learn/staircase")["#observation"]).to_contain_text("none of them false")
    tab.drag("#slider-turn", 0)
    [false] = numbers(tab, r"false: ([\d,]*\d)")
    expect(tab.drag("#slider-lam", 1)["#observation"]).to_contain_text("false: ")
    places = {false}
    for _ in range(6):
        text = tab.click("#new-noise")["#observation"].inner_text()
        places |= {float(at.replace(",", "")) for at in re.findall(r"false: ([\d,]*\d)", text)}
    assert len(places) > 1


def check_restart_removes_false_points(tab):
    assert numbers(tab, r"(\d+) of them false")[0] > 0
    tab["#slider-step [role=slider]"].press("ArrowRight")
    expect(tab["#observation"]).to_contain_text("gone")
    expect(tab.drag("#slider-step", 1)["#observation"]).to_contain_text("False points left: 0")


def test_the_restart_removes_false_corners(tab):
    check_restart_removes_false_points(tab.open("/learn/restart"))


def test_the_restart_removes_false_steps(tab):
    check_restart_removes_false_points(tab.open("/learn/steps"))


def test_more_data_helps_only_with_a_large_enough_exponent(tab):
    tab.open("/learn/growth").drag("#slider-n", 1)
    expect(tab["#readout-n"]).to_have_text("200,000")
    assert numbers(tab, r"in (\d+) of 20")[0] <= 2
    expect(tab.drag("#slider-c", 0.75)["#readout-c"]).to_have_text("1.70")
    assert numbers(tab, r"in (\d+) of 20")[0] >= 18


def test_a_lesson_has_a_typeset_formula_a_link_and_a_way_into_explore(tab):
    tab.open("/learn/staircase?turn=-1&lam=4.5").click("#formula summary")
    expect(tab["#formula mjx-container"].first).to_be_visible()
    expect(tab["#readout-turn"]).to_have_text("down")
    trend = tab.trace("Change point").tolist()
    tab["#open-in-explore"].click()
    expect(tab["#lambda-input"]).to_have_value("31600")
    assert tab.settle().trace("Change point").tolist() == trend


def test_cross_validation_nears_the_least_true_error_and_bic_the_true_count(tab):
    here = r"error is ([\d.]+) times its least, with (\d+) change"
    excess, _ = numbers(tab.open("/learn/choosing"), here)
    cv, at_cv, bic = numbers(tab, r"λ = ([\d.,]+), where it is ([\d.]+) .* picks ([\d.,]*\d)")
    assert at_cv < 1.3 < 3 < excess
    curves = tab.page.evaluate("document.querySelector('#lesson-chart .js-plotly-plot').data")[1:]
    assert [curve["name"] for curve in curves] == ["Cross-validated", "True error + σ²"]
    assert curves[0]["x"][np.argmin(curves[0]["y"])] == cv
    assert np.allclose(curves[0]["y"], curves[1]["y"], rtol=0.25)
    by_cv, by_bic = (
        numbers(tab.open(f"/learn/choosing?lam={np.log10(lam)}"), here) for lam in (cv, bic)
    )
    assert by_cv[0] == at_cv < by_bic[0]
    assert by_cv[1] > by_bic[1] == 3


def test_memory_makes_turns_that_the_evidence_discounts(tab):
    counts = r"finds (\d+) clear change.* finds (\d+) clear change"
    assert numbers(tab.open("/learn/real"), counts) == [0, 0]
    expect(tab.drag("#slider-memory", 1)["#observation"]).to_contain_text("may be chance")
    naive, clear = numbers(tab, counts)
    assert (naive > 5, clear, len(tab.trace("May be chance")) > 0) == (True, 0, True)
    assert numbers(tab.open("/learn/real?memory=1&turn=20"), counts)[1] == 1
