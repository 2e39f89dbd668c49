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


def test_a_stray_cell_far_away_is_refused_without_harm(read):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(out)
    with pytest.raises(InputError, match="stray cells"):
        read(out.getvalue())


def test_a_plain_archive_is_not_a_workbook(read):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("data.csv", "1,2")
    with pytest.raises(InputError, match="Unpack it"):
        read(out.getvalue())


@pytest.mark.parametrize("save", [xlsx, xls])
def test_positions_count_columns_as_the_spreadsheet_does(points, save):
    rows = [[None, *row] for row in (["t", "a", "b"], [1, 5, 8], [2, 6, 9], [3, 4, 7])]
    assert points(save({"S": rows}), y="3")[1] == [5, 6, 4]
