import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from trendtube.errors import InputError

DAYS = [datetime.date(2020, 1, 1) + datetime.timedelta(k) for k in range(10)]
SHEETS = {
    "About": [["Made in"], [2020]],
    "Data": [
        ["A title"],
        [],
        ["Day", "Größe"],
        *([day, 1.125 + k] for k, day in enumerate(DAYS)),
        ["Source: us"],
    ],
    "More": [["x", "y"], [1, 5], [2, "#N/A"], [3, 7], [4, 9]],
}


def xlsx(sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def xls(sheets):
    book, out = xlwt.Workbook(), io.BytesIO()
    as_date = xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, *[as_date] * isinstance(cell, datetime.date))
    book.save(out)
    return out.getvalue()


def ods(sheets):
    book, out = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for value in row or [""]:
                kinds = {
                    str: {"valuetype": "string"},
                    datetime.date: {"valuetype": "date", "datevalue": value},
                }
                cell = table.TableCell(
                    **kinds.get(type(value), {"valuetype": "float", "value": value})
                )
                cell.addElement(text.P(text=str(value)))
                line.addElement(cell)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.write(out)
    return out.getvalue()


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_the_first_sheet_of_data_or_a_chosen_one(points, save):
    book = save(SHEETS)
    assert points(book, y="größe") == ([str(day) for day in DAYS], [1.125 + k for k in range(10)])
    assert points(book, sheet="more") == points(book, sheet="3") == ([1, 3, 4], [5, 7, 9])
    with pytest.raises(InputError, match=r'no sheet "Nope". Pick one of "About", "Data", "More"'):
        points(book, sheet="Nope")


def test_errors_count_rows_as_the_spreadsheet_does(read):
    with pytest.raises(InputError, match='row 5: "bad"'):
        read(
            xlsx(
                {
                    "S": [
                        [],
                        [],
                        [None, "x", "y"],
                        [None, 1, 2],
                        [None, 2, "bad"],
                        [None, 3, 4],
                        [None, 4, 4],
                    ]
                }
            )
        )


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_a_truncated_workbook(read, save):
    with pytest.raises(InputError, match="damaged"):
        read(save(SHEETS)[:900])


def edited(sheets, edit):
    book, out = openpyxl.load_workbook(io.BytesIO(xlsx(sheets))), io.BytesIO()
    edit(book)
    book.save(out)
    return out.getvalue()


def test_a_far_off_cell_is_refused_where_memory_cannot_be_capped(read, monkeypatch, tmp_path):
    (tmp_path / "resource.py").write_text("raise ImportError('as on Windows')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    book = edited(SHEETS, lambda book: book["More"].cell(1_000_000, 40, "stray"))
    with pytest.raises(InputError, match=r"row 1,000,000 and column 40\. Delete any stray cells"):
        read(book, sheet="More")
    assert len(read(book)) == 10


def test_a_far_off_cell_in_an_ods(read):
    book, out = opendocument.load(io.BytesIO(ods(SHEETS))), io.BytesIO()
    sheet, last = book.spreadsheet.lastChild, table.TableRow()
    sheet.addElement(table.TableRow(numberrowsrepeated=1_000_000))
    sheet.addElement(last)
    last.addElement(table.TableCell(numbercolumnsrepeated=39))
    last.addElement(table.TableCell(valuetype="float", value=1))
    book.write(out)
    with pytest.raises(InputError, match="column 40"):
        read(out.getvalue())


def test_a_far_off_cell_with_only_a_format_does_no_harm(read):
    def paint(book):
        book["Data"].cell(1_000_000, 40).number_format = "0.0"

    assert len(read(edited(SHEETS, paint))) == 10


TOWNS = [f"Town {letter}" for letter in "ABCDEFGHIJ"]
FRONT_SHEETS = {
    "Series": [
        ["Series", "From", "To", "Count"],
        *([t, DAYS[k // 3], DAYS[9], 9 - k] for k, t in enumerate(TOWNS)),
    ],
    "Contents": [["No.", "Title", "Page"], *([k + 1, t, 2 * k + 3] for k, t in enumerate(TOWNS))],
    "Stations": [
        ["Name", "Height", "Area"],
        *([t, 7 * k % 11, 3 * k % 7] for k, t in enumerate(TOWNS)),
    ],
}


@pytest.mark.parametrize("name", FRONT_SHEETS)
def test_a_list_of_what_follows_is_not_the_data(read, name):
    series = read(xlsx({name: FRONT_SHEETS[name], "Figures": SHEETS["More"]}))
    assert series.y.tolist() == [5, 7, 9]
    assert series.remarks[-1] == 'read from "Figures", one of several sheets'


@pytest.mark.parametrize(
    ("name", "places"),
    [("Contents", DAYS), ("Changes", DAYS), ("Sheet1", range(1990, 2000)), ("A", range(1, 11))],
)
def test_nor_is_a_list_that_has_dates_or_numbers_in_order(read, name, places):
    listing = [["Since", "Title", "Page"], *zip(places, TOWNS, range(3, 23, 2), strict=True)]
    data = [["Year", "v"], *([2001 + k, k % 7] for k in range(20))]
    assert read(xlsx({name: listing, "Sheet2": data})).name == "v"


def test_a_series_with_remarks_comes_before_its_summary(read):
    rows = [["Day", "Shop", "Paid"], *zip(DAYS, TOWNS, range(3, 23, 2), strict=True)]
    summary = [["Year", "Sum"], *([2001 + k, k] for k in range(8))]
    assert read(xlsx({"A": rows, "B": summary})).name == "Paid"


def test_a_sheet_named_index_may_hold_an_index(read):
    assert read(xlsx({"Index": SHEETS["Data"], "Other": SHEETS["More"]})).name == "Größe"


def test_the_name_of_a_column_finds_its_sheet(read):
    assert read(xlsx(SHEETS), y="y").y.tolist() == [5, 7, 9]


def test_merged_cells_name_every_row_that_they_span(read):
    rows = [["Region", "Land", 2019, 2020, 2021], ["East", "A", 1, 2, 3], [None, "B", 3, 4, 7]]
    rows += [["West", "C", 5, 5, 5], [None, "D", 7, 9, 8], [None, "World", 4, 5, 6]]
    book = edited({"S": rows}, lambda book: [book["S"].merge_cells(r) for r in ("A2:A3", "A4:A5")])
    assert read(book, where=("Region=West", "Land=*")).y.tolist() == [6, 7, 6.5]


def test_cells_of_several_lines(read):
    rows = [
        ["Day", "Mean\nflow", "Note"],
        *([day, k, "1,2,3\n4,5,6\n7,8,9"] for k, day in enumerate(DAYS)),
    ]
    assert read(xlsx({"S": rows}), y="Mean flow").y.tolist() == list(range(10))


def counted_days(kind, rows, formats, is_1904):
    """A workbook whose first columns hold counts of days under these formats."""
    out = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        book.dates_1904, sheet = is_1904, book.add_sheet("S")
        styles = [xlwt.easyxf(num_format_str=form) for form in (*formats, "General")]
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, styles[c])
    else:
        book = openpyxl.Workbook()
        book.epoch = datetime.datetime(1904, 1, 1) if is_1904 else book.epoch
        for r, row in enumerate(rows, 1):
            for c, (cell, form) in enumerate(zip(row, (*formats, "General"), strict=True), 1):
                book.active.cell(r, c, cell).number_format = form
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize(
    ("is_1904", "days"),
    [
        (False, {-18260: "1850-01-01", -912: "1897-07-01", 183: "1900-07-01"}),
        (False, {-18260: "1850-01-01", -18259: "1850-01-02", -18258: "1850-01-03"}),
        (False, {-912: "1897-07-01", -911: "1897-07-02", -29: "1899-12-01", 1: "1900-01-01"}),
        (True, {-365: "1903-01-01", 0: "1904-01-01", 366: "1905-01-01", 42369: "2020-01-01"}),
    ],
)
def test_dates_before_the_workbooks_first_day(points, kind, is_1904, days):
    rows = [["Date", "v"], *([count, k] for k, count in enumerate(days))]
    assert points(counted_days(kind, rows, ["yyyy-mm-dd"], is_1904))[0] == list(days.values())


@pytest.mark.parametrize(
    ("kind", "form", "is_1904"),
    [("xlsx", "hh:mm", False), ("xlsx", "[h]:mm", False), ("xls", "hh:mm", True)],
)
def test_a_day_that_ends_at_24(points, kind, form, is_1904):
    first = 43831 - 1462 * is_1904
    rows = [["Date", "Time", "v"], *([first + k // 2, (k % 2 + 1) / 2, k] for k in range(4))]
    x, y = points(counted_days(kind, rows, ["yyyy-mm-dd", form], is_1904))
    hours = ["2020-01-01T12", "2020-01-02T00", "2020-01-02T12", "2020-01-03T00"]
    assert ([moment[:13] for moment in x], y) == (hours, [0, 1, 2, 3])


def test_workbooks_in_an_archive(read):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("a.csv", "Not a table")
        archive.writestr("b.xlsx", xlsx(SHEETS))
    assert read(out.getvalue()).remarks[-1].startswith('read from "b.xlsx/Data"')
    assert read(out.getvalue(), sheet="b.xlsx/More").y.tolist() == [5, 7, 9]


@pytest.mark.parametrize("save", [xlsx, xls])
def test_positions_count_columns_as_the_spreadsheet_does(points, save):
    rows = [[None, *row] for row in (["t", "a", "b"], [1, 5, 8], [2, 6, 9], [3, 4, 7])]
    assert points(save({"S": rows}), y="3")[1] == [5, 6, 4]
