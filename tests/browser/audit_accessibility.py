"""axe-core on every page. `make axe` runs this; it needs npm, which `make test` may not."""

import sys
from pathlib import Path

import pytest

from components.learn.lessons import BY_SLUG
from tests.browser.test_cells import DOUBTFUL
from tests.browser.test_files import KINK, PANEL

AXE = Path(sys.prefix, "node_modules/axe-core/axe.min.js")
LIMIT = "/?source=example&example=limit&exposure=residents&intervention=2017-01"
SCREENS = {"light": {}, "dark phone": {"theme": "dark", "width": 390, "height": 844}}


@pytest.fixture(params=SCREENS)
def tab(request, new_tab, server):
    return new_tab(server.url, **SCREENS[request.param])


def findings(tab):
    tab.page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    tab.page.evaluate(AXE.read_text())
    violations = tab.page.evaluate("axe.run()")["violations"]
    return [(v["impact"], v["id"], node["html"][:200]) for v in violations for node in v["nodes"]]


@pytest.mark.parametrize(
    "path",
    [
        "/",
        "/?method=restart&step=2&lam=130000&seed=7&map=1&residuals=1",
        "/?source=example&example=co2&details=1&ahead=24",
        "/?source=example&example=limit&where=city=Control city&counts=1",
        f"{LIMIT}&where=city=With the limit",
        f"{LIMIT}&where=city=With the limit&control=city=Control city&both=1",
        "/?source=example&example=fertiliser&flat=last",
        "/?lam=0.5&method=plain",
        "/?lam=nan",
        *(f"/learn/{slug}" for slug in BY_SLUG),
    ],
)
def test_a_page(tab, path):
    assert findings(tab.open(path)) == []


def test_the_guide(tab):
    assert (
        findings(tab.open("/?source=example&example=co2&adjust=1&lam=bic&method=restart").guided())
        == []
    )


def test_an_open_menu_and_a_moved_switch(tab):
    tab.open().choose("Restart")["#set-signal"].click()
    tab[".dash-dropdown-content"].wait_for()
    assert findings(tab) == []


def test_an_upload_and_its_report(tab, tmp_path):
    assert findings(tab.open().choose("Upload").upload(KINK)) == []
    report = tmp_path / "report.html"
    report.write_bytes(tab.download("[data-export='report.html']")[1])
    tab.page.goto(report.as_uri())
    assert findings(tab) == []


def test_the_cells_of_a_doubtful_file(tab):
    tab.open().choose("Upload").upload(DOUBTFUL)["#cells-grid .doubted"].wait_for()
    assert findings(tab) == []


def test_the_overview_its_table_and_its_report(tab, tmp_path):
    for name in tab.open().choose("Upload").upload(PANEL + "Fiji,1990,1\n").fitted():
        tab[f"[data-series={name}] input"].check()
    tab["#overview-overlay .annotation"].first.wait_for()
    assert findings(tab) == []
    report = tmp_path / "report.html"
    report.write_bytes(tab.download("[data-export-all='report.html']")[1])
    assert findings(tab.click("[data-note=show][value=table]")) == []
    tab.page.goto(report.as_uri())
    assert findings(tab) == []


def test_the_overview_of_an_intervention_with_a_stretch_chosen(tab):
    tab.open(f"{LIMIT}&noise=white").fitted()
    if tab["#overview-settings"].is_visible():
        tab.click("#overview-settings")
    assert findings(tab) == []
    assert findings(tab.click("#overview-strip")) == []


def test_the_lab_after_its_runs(tab):
    tab.page.goto(f"{tab.url}/lab?n=500")
    for name in ("recovery", "consistency"):
        tab[f"#{name}-draws"].fill("2")
        tab[f"#{name}-run"].click()
        tab[f"#{name}-status:has-text('Done')"].wait_for()
    assert findings(tab) == []
