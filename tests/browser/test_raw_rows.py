"""Events and counts by age, from the upload to the series."""

from playwright.sync_api import expect

from tests.trendtube.reading.test_ages import table
from tests.trendtube.reading.test_gathering import csv, events


def test_events_are_counted_and_rates_standardised_where_the_file_calls_for_it(tab):
    expect(tab.open()["#ask-period"]).to_be_hidden()
    tab.upload(csv(events(count=300))).click("text=Count by month")
    assert len(tab.pick("#set-every", "Quarter").trace("Data")) == 8
    expect(tab["#set-age"]).to_be_hidden()
    assert sorted(tab.click("text=See all series").fitted()) == ["a", "b", "c"]

    on_whole_days = events(count=3000).assign(when=lambda rows: rows["when"].dt.date)
    tab.upload(csv(on_whole_days)).fitted()
    assert tab.click("#preview >> text=Count by week").trace("Data", "y").sum() > 2900

    tab.upload(csv(table(["0-39", "40-64", "65+"]))).fitted()
    expect(tab["#ask-period"]).to_be_hidden()
    tab.pick("#set-age", "age").click("#message button:text('people')")
    assert len(tab.choose("Show the crude rate").trace("Crude rate")) == 12
    assert (tab.link["age"], tab.link["exposure"]) == ("age", "people")
