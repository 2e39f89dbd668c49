"""Uploads, and the results taken away."""

import json

import pytest
from playwright.sync_api import expect

import trendtube

KINK = "year,sales\n" + "".join(f"{x},{10 + abs(x - 2005)}\n" for x in range(1990, 2021))
PANEL = "country,year,v\n" + "".join(
    f"{country},{x},{abs(x - corner)}\n"
    for country, corner in (("Chad", 2000), ("Peru", 2010))
    for x in range(1990, 2021)
)


@pytest.fixture
def tab(tab):
    return tab.open()


def test_an_upload_opens_on_its_best_fit_and_survives_a_reload(tab):
    tab.upload(KINK)
    expect(tab["#finding"]).to_have_text(
        "Rising since 2005, by 1 a year, from 10 to 25. Before that it fell from 25 to 10, by 1 a "
        "year. The change is clear (p < 0.001)."
    )
    expect(tab["#preview"]).to_have_text("31 points, yearly, 1990 to 2020.")
    tab.page.reload()
    expect(tab["#finding"]).to_contain_text("since 2005")
    tab.settle().choose("Log scale: changes in percent")
    expect(tab["#finding"]).to_contain_text("% a year")
    tab["#copy-link"].click()
    expect(tab["#toast"]).to_contain_text("can see and download the uploaded data")


def test_a_bad_file_is_explained_and_the_analysis_stays(tab):
    tab.upload(KINK).upload(KINK.replace("1993,22", "1993,n.v."), "bad.csv")
    expect(tab["#message"]).to_contain_text('Column "sales", row 5: "n.v." is not a number')
    expect(tab["#finding"]).to_contain_text("since 2005")
    tab.click('#message button:has-text("as missing")')
    expect(tab["#preview"]).to_contain_text("30 points")
    tab.upload(b"%PDF-1.7", "paper.pdf")
    expect(tab["#message"]).to_contain_text("a PDF document")
    expect(tab["#preview"]).to_contain_text("30 points")


def test_a_long_table_opens_on_all_its_groups_and_a_menu_picks_one(tab):
    assert tab.upload(PANEL).fitted() == ["Chad", "Peru"]
    for country, corner in (("Peru", 2010), ("Chad", 2000), ("Peru", 2010)):
        tab.pick("#groups .dash-dropdown", country)
        expect(tab["#finding"]).to_contain_text(f"since {corner}")


def test_ambiguous_dates_are_asked_about(tab):
    tab.upload("date,v\n" + "".join(f"0{k}/01/2020,{k * k}\n" for k in range(1, 9)))
    tab.click('#message button:has-text("Month first")')
    expect(tab["#preview"]).to_contain_text("monthly, Jan 2020 to Aug 2020")


def test_pasted_cells_and_a_dropped_file(tab):
    tab.choose("Upload").click("text=Or paste cells")["#pasted"].fill(KINK.replace(",", "\t"))
    tab.click("#read-pasted")
    expect(tab["#finding"]).to_contain_text("since 2005")
    transfer = tab.page.evaluate_handle(
        "text => { const t = new DataTransfer();"
        "t.items.add(new File([text], 'a.csv')); return t; }",
        KINK.replace("sales", "visits"),
    )
    tab["#finding"].dispatch_event("drop", {"dataTransfer": transfer})
    expect(tab["#figure-title"]).to_have_text("a.csv · visits")


def test_only_its_owner_deletes_an_upload(tab, new_tab, server):
    link = tab.upload(KINK).page.url.removeprefix(server.url)
    other = new_tab(server.url, stranger=True).open(link)
    other.click("#delete-upload")
    expect(other["#message"]).to_contain_text("Only the browser that uploaded")
    tab.click("#delete-upload")
    expect(tab["#figure-title"]).to_have_text("Paper, example 2")
    other.open(link)
    expect(other["#message"]).to_contain_text("expired or was deleted")


def test_every_export_downloads(tab):
    tab.upload(KINK, "my sales.csv")

    def export(selector):
        return tab.click("#export summary").download(selector)

    name, content = export("[data-export='result.json']")
    assert (name, json.loads(content)["change_points"][0]["x"]) == (
        "my-sales-best-result.json",
        2005,
    )
    assert export("[data-export='points.csv']")[1].startswith(b"x,data,trend,residual,dual")
    assert export("[data-export='segments.csv']")[1].count(b"\n") == 3
    assert export("[data-picture=png]")[1].startswith(b"\x89PNG")
    assert b">2005<" in export("[data-picture=svg]")[1]


def test_names_stay_text_on_the_page_and_in_the_report(tab, tmp_path):
    name = "<b>%{y}</b></script>$x$"
    tab.upload(KINK.replace("sales", name), "<i>.csv")
    expect(tab["#figure-title"]).to_have_text(f"<i>.csv · {name}")
    expect(tab[".ytitle"]).to_have_text(name)
    report = tmp_path / "report.html"
    report.write_bytes(tab.click("#export summary").download("[data-export='report.html']")[1])
    tab.page.goto(report.as_uri())
    expect(tab["h1"]).to_have_text(f"<i>.csv · {name}")
    expect(tab[".ytitle"]).to_have_text(name)


def test_data_from_python_opens_on_the_page(new_tab):
    with trendtube.explore([abs(x - 12) for x in range(1, 31)]) as dashboard:
        tab = new_tab(dashboard.url.rstrip("/")).open()
        expect(tab["#finding"]).to_contain_text("Rising since row 12, by 1 per row")
        expect(tab["#command-line"]).to_contain_text("-points.csv --x x --y data")
        tab.page.goto("about:blank")


def test_exports_have_the_unit_of_slopes_on_screen(tab):
    def exported():
        content = tab.click("#export summary").download("[data-export='result.json']")[1]
        return json.loads(content)["slope_unit"]

    expect(tab["#set-per"]).to_be_hidden()
    tab.open("/?source=example&example=co2")
    expect(tab["#segments"]).to_contain_text("Slope per year")
    assert exported() == "year"
    expect(tab.pick("#set-per", "Decade")["#finding"]).to_contain_text("a decade")
    assert (tab.link["per"], exported()) == ("decade", "decade")


def test_a_czech_file_of_two_tables_in_an_older_czech_browser(new_tab, server):
    tab = new_tab(server.url, locale="cs-CZ")
    tab.page.add_init_script("delete String.prototype.toWellFormed")
    other = "year,Měna\n" + "".join(f"{x},{abs(x - 2000)}\n" for x in range(1990, 2011))
    tab.open().choose("Upload").upload(f"{KINK}\n{other}".encode("cp1250"))
    expect(tab["#finding"]).to_contain_text("since 2005")
    assert tab.link["encoding"] == "cp1250"
    tab.pick("#set-table", "2. year, Měna")
    expect(tab["#finding"]).to_contain_text("since 2000")
    tab.pick("#set-encoding", "Western (cp1252)")
    expect(tab["#set-y"]).to_contain_text("Mìna")
    assert (tab.link["table"], tab.link["encoding"]) == ("2", "cp1252")
    expect(tab["#command-line"]).to_contain_text("--table 2 --encoding cp1252")
    tab.upload(KINK)
    expect(tab["#set-table"]).to_be_hidden()
    expect(tab["#set-encoding"]).to_be_hidden()
