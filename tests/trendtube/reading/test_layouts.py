import csv
import io
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trendtube import limits
from trendtube.errors import InputError
from trendtube.reading.files import grid

EXPECTED = ([2001, 2002, 2003, 2004], [1.5, 2.25, -3.0, 4.0])
BODY = "2001,1.5\n2002,2.25\n2003,-3\n2004,4\n"
PLAIN = "Year,Größe\n" + BODY

SAME_TABLE = {
    "plain": PLAIN,
    "no final newline": PLAIN.strip(),
    "tabs": PLAIN.replace(",", "\t"),
    "semicolons": PLAIN.replace(",", ";"),
    "bars": PLAIN.replace(",", "|"),
    "semicolons, decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "tabs, decimal commas": PLAIN.replace(",", "\t").replace(".", ","),
    "declared separator": "sep=;\n" + PLAIN.replace(",", ";"),
    "spaces after commas": PLAIN.replace(",", " , "),
    "single spaces": PLAIN.replace(",", " "),
    "all quoted": '"Year","v"\n"2001","1.5"\n"2002","2.25"\n"2003","-3"\n"2004","4"\n',
    "aligned": "Year   Mean value\n2001         1.5\n2002        2.25\n"
    "2003          -3\n2004           4\n",
    "aligned, with a gap": "year    v   se\n2000       0.1\n2001  1.5  0.1\n"
    "2002 2.25  0.1\n2003   -3  0.1\n2004    4  0.1\n",
    "commented header": "# A long title, with 2 commas, here\n#\n# year  v\n"
    + BODY.replace(",", "  "),
    "markdown": "| Year | v |\n|---|---|\n| 2001 | 1.5 |\n| 2002 | 2.25 |\n"
    "| 2003 | -3 |\n| 2004 | 4 |\n",
    "no header": BODY,
    "title, no header": "Some measurements\n" + BODY,
    "titles": "Report, final\nMade 2020-01-01 by us\n\n" + PLAIN,
    "title right above": "Sales, by year\n" + PLAIN,
    "facts above": "Station,12\nLatitude,52.5\nUpdated,2020-01-01\n\n" + PLAIN,
    "small table above": "lat,lon\n52.5,13.4\n\n" + PLAIN,
    "comments": "# one, two\n" + PLAIN.replace("2003", "# 1999,7\n2003"),
    "units row": "Year,Größe\n,(mm)\n" + BODY,
    "footnotes": PLAIN + "\nSource: us, 2020\n1,Provisional figures\n* estimate\n",
    "total row": PLAIN + "Total,4.75\n",
    "empty rows": PLAIN.replace("\n", "\n\n,\n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},\n" for line in PLAIN.splitlines()),
    "repeated header": PLAIN.replace("2003", "Year,Größe\n2003"),
    "index column": ",Year,v\n0,2001,1.5\n1,2002,2.25\n2,2003,-3\n3,2004,4\n",
    "row names": '"Year" "v"\n"1" 2001 1.5\n"2" 2002 2.25\n"3" 2003 -3\n"4" 2004 4\n',
    "descending": "Year,v\n" + "".join(reversed(BODY.splitlines(True))),
    "shuffled": "Year,v\n2003,-3\n2001,1.5\n2004,4\n2002,2.25\n",
    "y first": "v,Year\n1.5,2001\n2.25,2002\n-3,2003\n4,2004\n",
    "several lines": 'Year,v,Remark\n2001,1.5,\n2002,2.25,"Seen:\nJun 2, 2021\nJul 9, 2021"\n'
    "2003,-3,\n2004,4,\n",
    "text with commas": 'Year,Remark,v\n2001,"a, b",1.5\n2002,"two\nlines",2.25\n'
    "2003,,-3\n2004,c,4\n",
}


@pytest.mark.parametrize("kind", SAME_TABLE)
def test_however_it_is_laid_out(points, kind):
    assert points(SAME_TABLE[kind]) == EXPECTED


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "cp1252",
        *(f"utf-{n}{end}" for n in (16, 32) for end in ("", "-be", "-le")),
    ],
)
def test_however_it_is_encoded(points, encoding, ending):
    assert points(PLAIN.replace("\n", ending).encode(encoding), y="größe") == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Température (°C)", "cp1252"),
        ("Preis in €", "cp1252"),
        ("Средняя температура воздуха", "cp1251"),
        ("Sprzedaż ogółem w złotych", "cp1250"),
        ("平均気温の推移", "cp932"),
        *((name, "cp1252") for name in ("Größe", "Año", "Côte d’Ivoire", "m³/s", "µg", "Ação")),
        *((name, "cp1252") for name in ("Øre på år", "Hämeenlinna ää", "Þórður", "£m", "N°")),
        *((name, "cp1251") for name in ("Цена", "Осадки", "ВВП", "Посетители", "Ціна, грн")),
        *((name, "cp1250") for name in ("Sprzedaż", "Počet", "Złoty", "Hőmérséklet")),
        *((name, "cp932") for name in ("終値", "降水量", "アクセス数", "来場者")),
        *((name, "cp936") for name in ("收盘价", "降水量", "访问人数", "GDP增速")),
        *((name, "cp949") for name in ("종가", "강수량", "방문자 수")),
        *((name, "cp950") for name in ("收盤價", "降雨量")),
        ("Τιμή", "cp1253"),
        ("Değer", "cp1254"),
        ("מחיר", "cp1255"),
        ("السعر", "cp1256"),
        ("ราคา", "cp874"),
        *(("Цена", encoding) for encoding in ("koi8-r", "cp866")),
        ("終値", "euc_jp"),
        ("Größe", "mac-roman"),
    ],
)
def test_code_pages(read, name, encoding):
    assert read(f'Year,"{name}"\n{BODY}'.encode(encoding)).name == name


def test_a_line_in_a_code_page_does_not_spoil_utf8(read):
    raw = f"Année,Größe\n{BODY}\n".encode() + "Quelle: Büro\n".encode("cp1252")
    assert read(raw).name == "Größe"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Wpływy", "cp1250"), ("Měna", "cp1250"), ("Сбор", "koi8-r"), ("Сбор", "cp866")],
)
def test_a_name_that_the_user_gives_tells_the_code_page(read, name, encoding):
    assert read(f"Year,{name}\n{BODY}".encode(encoding), y=name.lower()).name == name
    long = "k,Year,v\n" + "".join(f"{k},{row}\n" for k in (name, "b") for row in BODY.split())
    assert read(long.encode(encoding), where=(f"k={name}",)).group == name


def test_the_encoding_can_be_given(read):
    raw = f"Year,Měna\n{BODY}".encode("cp852")
    assert read(raw, encoding="IBM852").name == "Měna"
    with pytest.raises(InputError, match='Line 1 is not in the encoding "utf-8"'):
        read(raw, encoding="utf-8")
    for unknown in ("klingon", "hex", "unicode_escape", "a\0b"):
        with pytest.raises(InputError, match="There is no encoding"):
            read(raw, encoding=unknown)


def test_names_and_units(read):
    series = read("Time,Flow\ns,m³/s\n1,5\n2,6\n3,8\n")
    assert (series.name, series.axis.unit) == ("Flow (m³/s)", "s")
    assert read(SAME_TABLE["title right above"]).name == "Größe"
    assert read(SAME_TABLE["commented header"]).name == "v"
    assert read(SAME_TABLE["aligned"]).name == "Mean value"


def test_a_header_of_two_rows(read):
    table = ",Men,,Women,\nYear,Count,Rate,Count,Rate\n2001,1,2,3,4\n2002,2,3,4,5\n2003,3,4,5,7\n"
    assert read(table, y="women rate").y.tolist() == [4, 5, 7]


def test_the_summary_says_what_was_skipped(read):
    summary = read("A title\nMore\n" + PLAIN + "2005,\nSource: us\n").summary
    assert summary == (
        "4 points, yearly, 2001 to 2004; 2 title lines skipped; 1 line after the data skipped; "
        "1 missing value left out"
    )


@pytest.mark.parametrize(
    "text",
    [
        "5\n7.5\n6\n",
        "value\n5\n7.5\n6",
        "Wert\n5\n7,5\n6\n",
        "Wert\n5,0\n7,5\n6,0\n",
        '"5"\n"7,5"\n"6"\n',
    ],
)
def test_a_single_column(points, text):
    assert points(text) == ([1, 2, 3], [5, 7.5, 6])


def test_a_gap_in_a_single_column_keeps_the_spacing(points):
    assert points("v\n5\n\n6\nNA\n9\n") == ([1, 3, 5], [5, 6, 9])


def test_columns_by_name_or_position(points):
    table = "t,a,B\n1,5,8\n2,6,9\n3,4,7\n"
    assert points(table, y=" b ") == points(table, y="3") == ([1, 2, 3], [8, 9, 7])
    assert points(table, x="a", y="t") == ([4, 5, 6], [3, 1, 2])
    assert points(table, x="row number", y="a")[1] == [5, 6, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,b\nc,d\n", "holds no numbers"),
        ("x,y\n1,2\n2,3\n", "2 points .* at least 3"),
        (PLAIN.replace("2.25", "n.v."), 'Column "Größe", row 3: "n.v." is not a number'),
        (PLAIN.replace("1.5", "oops"), 'row 2: "oops" is not a number'),
        (PLAIN.replace(",4", ",oops"), 'row 5: "oops" is not a number'),
        (PLAIN.replace("2.25", "inf"), 'row 3: "inf" is not a number'),
        (PLAIN.replace("2002", "20O2"), 'Column "Year", row 3: "20O2" is not'),
        (PLAIN.replace("2001", "20O1"), 'row 2: "20O1" is not'),
        (PLAIN.replace("2004", "20O4"), 'row 5: "20O4" is not'),
        (PLAIN.replace("2.25", "2,250"), "Row 3 has 3 cells but the header has 2"),
        (PLAIN.replace("1.5", '"1.5') + "2005,6\n", "Row 2: .* never closed"),
        ("t a b\n1 2 3\n20 300 4\n300 4\n4 5000 6\n", "Row 4 has 2 values"),
        ("%PDF-1.4 ...", "is a PDF"),
        ('{"a": 1}', "JSON holds no table"),
        ("<!DOCTYPE html><html>", "web page"),
        ("ab\0\1\2cdefghijk", "binary"),
    ],
)
def test_errors_name_the_place_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_an_unknown_column_lists_the_known(read):
    with pytest.raises(InputError, match=r'no column "z". Pick one of "Year", "Größe"'):
        read(PLAIN, y="z")


@given(st.text(",;\n \t\xa0a1é", max_size=60), st.sampled_from(",;"))
def test_the_quick_split_agrees_with_the_csv_module(text, separator):
    cells, starts = grid._split(text, separator)
    rows = [cells[a:b].tolist() for a, b in pairwise(starts)]
    lines = io.StringIO(text)
    assert rows == [
        [cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)
    ]


def test_one_cell_in_a_long_column_settles_the_decimal_mark(points):
    rows = [f"{x};{x % 900 + 1}.{x % 1000:03}" for x in range(3000)]
    rows[1234] = "1234;7.5"
    assert points("\n".join(["t;v", *rows]))[1][1233:1235] == [334.233, 7.5]


@pytest.mark.parametrize("gap", ["", "30000,\n"])
def test_the_limit_counts_points_and_not_lines(read, monkeypatch, gap):
    monkeypatch.setattr(limits, "POINTS", 30_000)
    text = "Title\n\nt,v\n" + "".join(f"{x},{x % 97}\n" for x in range(30_000))
    assert len(read(text + gap + "Source: none\n")) == 30_000
    with pytest.raises(InputError, match="more than 30,000 points"):
        read(text + "30000,1\n")


def test_a_comma_in_the_header_does_not_split_decimals_beside_spaces(points):
    assert points("Weight,kg\n1 70,5\n2 71,2\n3 71,8\n4 72,1\n")[1] == [70.5, 71.2, 71.8, 72.1]
