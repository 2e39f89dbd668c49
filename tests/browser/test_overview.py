"""A file of many series: finding one, going into it and back, and taking them all away."""

import csv
import io

import numpy as np
from playwright.sync_api import expect

import cli

YEARS = np.arange(1990, 2020)
# A name, its region, the year of its corner, and its slope from then on.
TURNING = (("<b>", "North", 2000, 2), ("=1+1", "South", 2012, -1), ("Åland", "North", 2008, -3))
LINES = [f"Line {k}" for k in range(1, 38)]


def rows(name, region, values):
    return "".join(f"{name},{region},{x},{y:.2f}\n" for x, y in zip(YEARS, values, strict=True))


NOISE = np.random.default_rng(5).normal(0, 0.1, (40, 30))
PANEL = (
    "land,region,year,v\n"
    + "".join(
        rows(name, region, 90 + slope * np.maximum(YEARS - corner, 0) + noise)
        for (name, region, corner, slope), noise in zip(TURNING, NOISE, strict=False)
    )
    + "".join(rows(name, "East", 50 + noise) for name, noise in zip(LINES, NOISE[3:], strict=True))
    + "Fiji,South,1990,1\n"
)


def test_search_sort_filter_open_and_back_by_mouse_and_by_keyboard(tab):
    keys = tab.page.keyboard
    names = tab.open().upload(PANEL).fitted()
    assert names[:5] == ["<b>", "=1+1", "Åland", "Line 1", "Line 2"]
    assert len(names) < 40
    expect(tab["#overview-verdict"]).to_contain_text("clear in 3 of 40 series")
    expect(tab["#overview-verdict"]).to_contain_text("false discovery rate of 5%")
    expect(tab["[data-series='<b>'] h3"]).to_have_text("<b>")
    expect(tab["[data-series='<b>'] p"]).to_contain_text("▲ 2000:")
    expect(tab.click("#overview-failures summary")["#overview-failures"]).to_contain_text(
        "needs at least 3. Pick other columns or rows.Fiji"
    )

    for typed, found in (("aland", "Åland"), ("<b", "<b>"), ("=1+", "=1+1")):
        tab["#overview-search"].fill(typed)
        assert (tab.fitted(), tab.link["find"]) == ([found], typed)
    tab.click("[data-series='=1+1']")
    expect(tab["#finding"]).to_contain_text("since 2012")
    expect(tab["#overview"]).to_be_hidden()
    tab.page.go_back()
    assert tab.fitted() == ["=1+1"]
    tab.page.reload()
    assert tab.fitted() == ["=1+1"]
    expect(tab["#overview-search"]).to_have_value("=1+")

    tab["#overview-search"].fill("")
    tab["#overview-filters select"].select_option("North")
    assert tab.fitted() == ["<b>", "Åland"]
    tab["#overview-filters select"].select_option("")
    for order, first in (("recent", "=1+1"), ("falling", "Åland"), ("rising", "<b>")):
        tab["#overview-sort"].select_option(order)
        assert tab.fitted()[0] == first

    strip = tab["#overview-strip"].bounding_box()
    tab.page.mouse.move(strip["x"] + 0.55 * strip["width"], strip["y"] + 9)
    tab.page.mouse.down()
    tab.page.mouse.move(strip["x"] + 0.85 * strip["width"], strip["y"] + 9)
    tab.page.mouse.up()
    assert tab.fitted() == ["=1+1", "Åland"]
    expect(tab["#overview-stretch"]).to_contain_text("2006 to 2015: 0 up, 2 down")
    for key in ("Home", *["Shift+ArrowRight"] * 12):
        keys.press(key)
    assert tab.fitted() == ["<b>"]
    keys.press("Escape")

    tab.page.set_viewport_size({"width": 1366, "height": 400})
    tab["#overview-search"].focus()
    keys.type("line")
    assert "Line 21" not in tab.fitted()
    for key in ("Tab", "Tab", "Home", "Tab", "Tab", *["Tab"] * (2 * 21 - 1)):
        keys.press(key)
        tab.page.evaluate("new Promise(requestAnimationFrame)")
    expect(tab["[data-series='Line 21'] a"]).to_be_focused()
    place = tab.page.evaluate("scrollY")
    keys.press("Enter")
    expect(tab["#figure-title"]).to_have_text("data.csv · Line 21: v")
    for back in (tab.page.go_back, tab["#to-overview a"].click):
        back()
        expect(tab["[data-series='Line 21'] a"]).to_be_focused()
        assert tab.page.evaluate("scrollY") == place > 500
        keys.press("Enter")
        expect(tab["#overview"]).to_be_hidden()


def two_at_most(route):
    """As a server does when its series are slow."""
    reply = route.fetch().json()
    route.fulfill(json=reply | {"cards": reply["cards"][:2]})


def test_stop_compare_and_export_what_the_command_gives(tab, tmp_path, capsys):
    held = []
    tab.open().page.route("**/overview/cards", lambda route: held.append(route))
    text = PANEL.partition("Line 6,")[0]
    tab.upload(text).until(lambda: held)
    tab.click("#overview-stop")
    held.pop().continue_()
    expect(tab["#overview-status"]).to_have_text("1 of 8")
    expect(tab.idle()["#overview-stop"]).to_have_text("Continue")
    assert held == []
    tab.page.unroute("**/overview/cards")
    tab.page.route("**/overview/cards", two_at_most)
    tab.click("#overview-stop").choose("Log scale: changes in percent").fitted()
    expect(tab["[data-series='Åland'] p"]).to_contain_text("% a year")

    (tmp_path / "data.csv").write_text(text, encoding="utf-8")
    saved = {}
    for kind, form in (("series.csv", "summary"), ("segments.csv", "csv"), ("report.html", "html")):
        saved[kind] = tab.click("#export summary").download(f"[data-export-all='{kind}']")[1]
        cli.main(["fit", str(tmp_path / "data.csv"), "--by", "land", "--log", "--format", form])
        encoding = "utf-8-sig" if kind.endswith("csv") else "utf-8"  # For Excel, as of Åland.
        assert saved[kind] == capsys.readouterr().out.encode(encoding)
    listed = csv.DictReader(io.StringIO(saved["series.csv"].decode("utf-8-sig")))
    assert [row["land"] for row in listed if row["clear"] == "1"] == ["<b>", "'=1+1", "Åland"]
    expect(tab["[data-series].clear"]).to_have_count(3)

    tab.click("[data-note=show][value=table]")
    for name in ("<b>", "=1+1"):
        tab[f"tr[data-series='{name}'] input"].check()
    expect(tab["#overview-overlay .annotation"]).to_have_text(["<b>", "=1+1"])
    expect(tab.click("text=Indexed to 100")["#overview-overlay .ytitle"]).to_have_text("1990 = 100")
    tab.page.set_viewport_size({"width": 390, "height": 844})
    tab.until("document.documentElement.scrollWidth === 390")
    tab.page.get_by_role("link", name="Analyse <b> with =1+1 as control").click()
    expect(tab["#overview"]).to_be_hidden()
    assert (tab.link["where"], tab.link["control"]) == ("land=<b>", "land==1+1")


def test_cards_wait_for_their_threshold_and_a_run_goes_on_if_it_was_refused(tab):
    tab.open()
    tab.page.route("**/overview/discoveries", lambda route: route.fulfill(json={"failure": "No."}))
    tab.upload(PANEL.partition("Line 1,")[0])
    expect(tab["#message"]).to_contain_text("No.")
    tab.idle()  # Cards still on their way must be refused too, or they would finish the run.
    expect(tab["#overview-status"]).to_have_text("0 of 3")
    expect(tab["#overview-stop"]).to_have_text("Continue")
    tab.page.unroute("**/overview/discoveries")
    tab.click("#overview-stop").fitted()
    expect(tab["#overview-verdict"]).to_contain_text("clear in 3 of 3 series.")


def test_a_wide_table_opens_on_its_first_column_with_a_link_to_all(tab):
    a, b = abs(YEARS - 2000), 3 * abs(YEARS - 2010) - abs(YEARS - 2002)
    text = "year,a,b\n" + "".join(f"{x},{u},{v}\n" for x, u, v in zip(YEARS, a, b, strict=True))
    expect(tab.open().upload(text)["#finding"]).to_contain_text("since 2000")
    assert tab.click("text=See all columns").fitted() == ["a", "b"]
    expect(tab["[data-series=b] p"]).to_have_text("▲ 2010: −4 → +2 a year")
    tab.page.goto(f"{tab.page.url}&start=1995&during=2002")
    assert tab.fitted() == ["b"]
    expect(tab["[data-series=b] p"]).to_have_text("▼ 2002: −2 → −4 a year")
    expect(tab.click("[data-series=b]")["#finding"]).to_contain_text("since 2010")
    expect(tab["#preview"]).to_contain_text("1995 to 2019")
