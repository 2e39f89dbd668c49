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
    expect(tab.settle().choose("Step")["#finding"]).to_contain_text("in January 2017: about")
    assert tab.trace("Without it", "y")[-1] > 1.15 * tab.trace("Best fit", "y")[-1]
    expect(tab.click("#more-changes")["#change-count"]).to_have_text("1 other change")

    tab["#ask-control summary"].click()
    tab.pick("#set-control", "city: Control city").choose("Show both series")
    finding = tab["#finding"].inner_text()
    assert "the two moved in parallel" in finding
    tab.open(tab.page.url.removeprefix(tab.url))
    assert (tab["#finding"].inner_text(), len(tab.trace("Control city", "y"))) == (finding, 96)
    assert tab.link["exposure"] == EXAMPLES["limit"].opens_with["exposure"]
