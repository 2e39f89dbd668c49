import csv
import io

from playwright.sync_api import expect


def test_it_opens_running_and_pauses_on_a_first_look(tab):
    tab.page.goto(f"{tab.url}/lab?n=500&sigma=0.3")
    expect(tab["#recovery-status"]).to_have_text("A first look: 20 of 100 draws.")
    expect(tab["#recovery-run"]).to_have_text("Continue")
    expect(tab["#consistency-figure-0 .heatmaplayer image"]).to_be_visible()
    expect(tab["#content"]).to_contain_text("Rojas and Wahlberg")


def test_a_run_shows_its_rates_and_downloads_them(tab):
    tab.page.goto(f"{tab.url}/lab?n=2000&sigma=0.3&lam=4000")
    tab["#recovery-draws"].fill("8")
    tab["#recovery-run"].click()
    expect(tab["#recovery-status"]).to_have_text("Done: 8 draws.")
    expect(tab["#recovery-figure-0 .errorbar"]).to_have_count(24)
    rows = list(csv.DictReader(io.StringIO(tab.download("#recovery-download")[1].decode())))
    [best] = [row for row in rows if (row["measure"], row["method"]) == ("recovery", "best")]
    expect(tab["#recovery-finding"]).to_contain_text(f"recovers {float(best['rate']):.0%}.")


def test_a_run_leaves_explore_free_and_can_be_cancelled_and_continued(tab, new_tab, server):
    explore = new_tab(server.url).open()
    tab.page.goto(f"{tab.url}/lab?n=200")
    tab["#consistency-draws"].fill("1000")
    tab["#consistency-run"].click()
    expect(tab["#consistency-status"]).to_contain_text("of 1000 draws")
    expect(explore.click("#step-next")["#step-count"]).to_have_text("Step 2 of 3")
    tab["#consistency-cancel"].click()
    expect(tab["#consistency-status"]).to_contain_text("Cancelled after")
    asked = len(tab.requests)
    assert tab.idle().requests[asked:] == []
    expect(tab["#consistency-run"]).to_have_text("Continue")
