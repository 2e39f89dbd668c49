"""The upload's own cells: seen, and put right by mouse and by keyboard."""

from playwright.sync_api import expect

DOUBTFUL = "<b>Weir</b>\nWeek,Flow,Depth\n" + "".join(
    f"{week or ''},{abs(week - 30)},{week % 7}\n" for week in (*range(1, 71), 0)
)


def test_a_doubt_opens_the_cells_and_keys_and_clicks_put_it_right(tab):
    tab.open().upload(DOUBTFUL)
    expect(tab["#cells-warnings"]).to_contain_text("no x left out (first: row 73)")
    tab["#cells-grid [tabindex='0']"].focus()
    for key in ("ArrowUp", "e"):
        tab.page.keyboard.press(key)
    expect(tab["#cells-warnings"]).to_be_empty()
    for key in ("ArrowRight", "y"):
        tab.page.keyboard.press(key)
    expect(tab["[aria-label='Column C as y']"]).to_have_attribute("aria-pressed", "true")
    assert (tab.settle().link["cells"], tab.link["y"]) == ("A2:C72", "Depth")

    tab["#cells-first-rows"].click()
    expect(tab["#cells-grid td.skipped"].first).to_have_text("<b>Weir</b>")
    tab.click("[aria-label='Row 3 as the header']")
    expect(tab["#cells-warnings"]).to_contain_text("Row 3 looks like data")
    tab.click("#cells-close")
    expect(tab["#file-cells"]).to_be_hidden()
    expect(tab["#see-file"]).to_be_focused()

    tab.upload(
        "Rain in 2024\nDay,Apr,May\n" + "".join(f"{d},{d % 5}/9,{d % 3}/8\n" for d in range(1, 7))
    )
    tab.click("#see-file")
    tab["#cells-pick"].click()
    cell = "[data-cell='{}']".format
    for name in ("B3", "B3", "B3", "B3", "B3"):  # All of it, each of its pieces, none, and all.
        tab[cell(name)].click()
    expect(tab["#pick-prompt"]).to_contain_text("second value")
    tab[cell("B4")].press("Enter")
    expect(tab["#cells-account"]).to_contain_text("6 values are used. They follow the pattern")
    tab[cell("C3")].click()
    tab["#pick-x"].click()
    for name in ("A3", "B2", "A1"):
        tab[cell(name)].click()
    tab[cell("C7")].click(modifiers=["Shift"])
    expect(tab["#cells-account"]).to_contain_text("10 values are used")
    assert tab.settle().link["cells"] == "A1:C7 x=A3+B2+A1 y=B3,B4,C3"
    tab["#pick-y"].click()
    expect(tab[cell("C6")]).to_have_class("y")
    tab[cell("C6")].click()
    expect(tab[cell("C6")]).to_have_class("skipped")
    tab["#pick-more"].click()
    for name in ("C7", "C8"):
        tab[cell(name)].click()
    tab["#pick-x"].click()
    for name in ("A7", "C2", "A1"):
        tab[cell(name)].click()
    expect(tab[cell("C8")]).to_have_class("y")
    assert tab.settle().link["cells"].endswith("not=C6 and x=A7+C2+A1 y=C7,C8")
