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

    tab.upload("Year,Heat\n,Rain\n" + "".join(f"{2000 + k},{k}\n,{k % 5}\n" for k in range(12)))
    tab["#cells-pick"].click()
    cell = "#cells-grid td[data-row='{}'][data-column='{}']".format
    for row, column in ((2, 0), (4, 0), (3, 1)):
        tab[cell(row, column)].click()
    expect(tab["#cells-account"]).to_contain_text("second y")
    tab[cell(5, 1)].press("Enter")
    expect(tab["#cells-account"]).to_contain_text("12 values are used. They follow the pattern")
    assert tab.settle().link["cells"] == "x=A3,A5 y=B4,B6"
    expect(tab[cell(7, 1)]).to_have_class("y")
