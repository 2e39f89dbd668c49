"""Counts, a known date and a control, asked for on the page."""

from playwright.sync_api import expect

from trendtube.examples.catalogue import EXAMPLES


def test_each_question_leads_to_its_answer_and_the_link_keeps_them(tab):
    expect(tab.open()["#ask-date"]).to_be_hidden()
    tab.open("/?source=example&example=limit&where=city=With the limit")
    assert tab.choose("Are these counts of events?").link["counts"] == "1"
    expect(tab.pick("#set-exposure", "residents")["#figure-title"]).to_contain_text("per 100,000")

    box = tab["#trend-figure .nsewdrag"].first.bounding_box()
    place = box["x"] + box["width"] * 60 / 95, box["y"] + box["height"] / 2
    tab["#ask-date summary"].click()
    tab.page.mouse.move(*place)
    tab["#trend-figure .hoverlayer .legend"].wait_for()
    tab.page.mouse.click(*place)
    expect(tab["#set-intervention"]).to_have_value("2017-01-01")
    expect(tab.settle().choose("Step")["#finding"]).to_contain_text("From January 2017 to")
    assert tab.trace("Projected from before", "y")[-1] > 1.15 * tab.trace("Best fit", "y")[-1]
    expect(tab.click("#more-changes")["#change-count"]).to_have_text("1 other change")

    tab["#ask-control summary"].click()
    tab.pick("#set-control", "city: Control city").choose("Show both series")
    finding = tab["#finding"].inner_text()
    assert "the two moved in parallel" in finding
    tab.open(tab.page.url.removeprefix(tab.url))
    assert (tab["#finding"].inner_text(), len(tab.trace("Control city", "y"))) == (finding, 96)
    assert tab.link["exposure"] == EXAMPLES["limit"].opens_with["exposure"]


def test_a_projection_is_drawn_exported_and_left_when_lambda_moves(tab):
    tab.open("/?source=example&example=nile&lam=100&method=plain")["#ask-ahead summary"].click()
    expect(tab.type("#set-ahead", "20 years")["#finding"]).to_contain_text("in 1990 (")
    assert (tab.trace("Projection")[-1], tab.layout["xaxis"]["range"][1]) == (1990, 1990)
    rows = tab.click("#export summary").download("#export-projection")[1].splitlines()
    assert (rows[0], len(rows)) == (b"x,value,low,high", 21)
    expect(tab.type("#set-ahead", "9000")["#message"]).to_contain_text("at most 500 samples")
    expect(tab.type("#lambda-input", "500")["#cautions"]).to_contain_text("needs the best fit")


def test_several_controls_are_weighted(tab):
    rows = (f"{2000 + t},{t % 5 + t % 3 + 9 * (t >= 20)},{t % 5},{t % 3}\n" for t in range(30))
    tab.open().upload("year,y,a,b\n" + "".join(rows))["#ask-date summary"].click()
    tab.type("#set-intervention", "2020")["#ask-control summary"].click()
    tab.pick("#set-control", "a").choose("Weight controls to match the past")
    expect(tab.pick("#set-control", "b")["#finding"]).to_contain_text("9 more on average")
    expect(tab.type("#set-until", "2024")["#finding"]).to_contain_text("From 2020 to 2024")
    assert not {"until", "synthetic"} & tab.type("#set-intervention", "").link.keys()


def test_a_dose_is_asked_whether_it_levels_off(tab):
    expect(tab.open("/?source=example&example=nile")["#ask-flat"]).to_be_hidden()
    tab.open("/?source=example&example=fertiliser")["#ask-flat summary"].click()
    expect(tab.pick("#set-flat", "At the end")["#finding"]).to_contain_text("then stays at")
    assert len(tab.trace("Data")) == 32
    assert tab.trace("Clear change")[0] % 30

    tab["#more-options summary"].click()
    link = tab.pick("#set-placement", "On samples").link
    assert (link["flat"], link["corners"]) == ("last", "samples")
    assert tab.trace("Clear change")[0] % 30 == 0
