import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trendtube.errors import InputError, Question
from trendtube.reading.values import numbers


def column(cells, separator="\t"):
    return "\n".join([f"t{separator}v", *(f'{i}{separator}"{c}"' for i, c in enumerate(cells))])


def dated(cells, name="when"):
    return "\n".join([f"{name};v", *(f"{cell};{i * i % 7}.5" for i, cell in enumerate(cells))])


@pytest.mark.parametrize(
    "cells",
    [
        ["1234.5", "-0.5", "1e6"],
        ["1,234.5", "-.5", "1,000,000"],
        ["1.234,5", "-0,5", "1.000.000"],
        ["1 234,5", "−0,5", "1\u202f000\xa0000"],
        ["1'234.5", "–0.5", "1’000’000"],
        ["$1,234.50", "($0.50)", "$1,000,000"],
        ["1.234,50 €", "-0,50 €", "1.000.000,00 €"],
        ["EUR 1234.5", "-EUR 0.5", "EUR 1000000"],
        ["1234.5%", "-0.5 %", "+1000000%"],
        ["1234.5 p", "0.5-", "10,00,000*"],
        ["1,2345E+03", "-5,0E-01", "1,0E+06"],
    ],
)
def test_numbers_as_people_write_them(read, cells):
    assert read(column(cells)).y.tolist() == [1234.5, -0.5, 1e6]


@pytest.mark.parametrize(
    "gap",
    [
        "",
        "NA",
        "n/a",
        "NaN",
        "null",
        ".",
        "..",
        ":",
        ": c",
        "-",
        "—",
        "***",
        "#N/A",
        "#DIV/0!",
        "(NA)",
        "?",
    ],
)
def test_missing_values_are_left_out_and_counted(read, gap):
    series = read(column(["1", gap, "3", "4"]))
    assert (series.axis.values.tolist(), series.y.tolist()) == ([0, 2, 3], [1, 3, 4])
    assert "1 missing value left out" in series.summary


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1,234", "2,345", "3,456"], ",", [1234, 2345, 3456]),
        (["987", "1,234", "2,345"], "\t", [987, 1234, 2345]),
        (["1,234", "2,345", "3,456"], ";", [1.234, 2.345, 3.456]),
        (["1.234", "2.345", "3.456"], "\t", [1.234, 2.345, 3.456]),
        (["1.234", "2.345", "3.456,5"], ";", [1234, 2345, 3456.5]),
        (["1,234", "2,345", "0,456"], ",", [1.234, 2.345, 0.456]),
    ],
)
def test_three_digits_after_a_mark(read, cells, separator, expected):
    assert read(column(cells, separator)).y.tolist() == expected


def test_an_unclear_mark_is_a_question(read):
    table = column(["1.234", "2.345", "3.456"], ";")
    with pytest.raises(Question, match="decimals or thousands"):
        read(table)
    assert read(table, decimal="comma").y.tolist() == [1234, 2345, 3456]
    assert read(table, decimal="point").y.tolist() == [1.234, 2.345, 3.456]


@pytest.mark.parametrize("cell", ["3,5", "1.2K", "5 to 6"])
def test_a_cell_that_does_not_fit_is_never_guessed(read, cell):
    with pytest.raises(InputError, match="row 4"):
        read(column(["1.5", "2.5", cell, "4.5"]))


@pytest.mark.parametrize("code", ["-999", "-99.99", "9999"])
def test_a_sentinel_gets_a_warning_and_a_remedy(read, code):
    table = column(["1", code, "3", "4"])
    (note,) = read(table).notes
    assert note.warning
    assert read(table, missing=(note.remedies[0].value,)).y.tolist() == [1, 3, 4]


def test_999_among_its_neighbours_is_a_value(read):
    assert read(column(["950", "999", "970", "990"])).notes == ()


DAYS = [datetime.date(2019, 12, 25) + datetime.timedelta(9 * k) for k in range(8)]
MONTHS = [datetime.date(1999 + k // 12, k % 12 + 1, 1) for k in range(9, 27)]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y",
        "%d-%m-%Y",
        "%m/%d/%y", "%d.%m.%y", "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%A, %B %d, %Y", "%d%b%Y",
        "%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00.000Z", "%m/%d/%Y 12:00:00 AM", "%Y年%m月%d日",
        "%Y-%m-%d 00:00:00-05:00", "%a %b %d 00:00:00 %Y",
    ],
)  # fmt: skip
@pytest.mark.parametrize("case", [str, str.upper])
def test_spellings_of_days(points, spelling, case):
    x, _ = points(dated([case(day.strftime(spelling)) for day in DAYS]))
    assert x == [day.isoformat() for day in DAYS]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m",
        "%YM%m",
        "%Y-M%m",
        "%b-%y",
        "%b-%yp",
        "%B %Y",
        "%Y %b",
        "%m/%Y",
        "%m.%Y",
        "%Y%m",
        "%Y.%m",
        "%Y-%m (r)",
        "%d/%m/%Y",
        "%m/%d/%Y",
    ],
)
def test_spellings_of_months(points, spelling):
    x, _ = points(dated([month.strftime(spelling) for month in MONTHS]))
    assert x == [month.isoformat() for month in MONTHS]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["2020Q3", "2020-Q4", "2021 Q1"], ["2020-07-01", "2020-10-01", "2021-01-01"]),
        (["Q3 2020", "4Q20", "Q1-2021"], ["2020-07-01", "2020-10-01", "2021-01-01"]),
        (["2020-W52", "2020-W53", "2021-W01"], ["2020-12-21", "2020-12-28", "2021-01-04"]),
        (
            ["3. März 2020", "1 août 2020", "2 de mayo de 2021"],
            ["2020-03-03", "2020-08-01", "2021-05-02"],
        ),
        (["1998/99", "1999/00", "2000/01"], [1998, 1999, 2000]),
        (["2018", "2019r", "2020p"], [2018, 2019, 2020]),
        (
            ["Jan-48", "Jan-69", "Jan-99", "Jan-20"],
            ["1948-01-01", "1969-01-01", "1999-01-01", "2020-01-01"],
        ),
        (["10:00:00", "10:00:30", "10:01:00"], [36_000, 36_030, 36_060]),
    ],
)
def test_other_kinds_of_x(points, cells, expected):
    assert points(dated(cells))[0] == expected


@pytest.mark.parametrize("factor", [1, 1000])
def test_epoch_times(points, factor):
    x, _ = points(dated([factor * (1_600_000_000 + 60 * k) for k in range(3)], "timestamp"))
    assert x == ["2020-09-13T12:26:40Z", "2020-09-13T12:27:40Z", "2020-09-13T12:28:40Z"]


@pytest.mark.parametrize("zones", [("+02:00", "+01:00"), (" CEST", " CET")])
def test_zones_across_a_daylight_saving_switch(read, zones):
    summer, winter = zones
    hours = [f"01:00{summer}", f"02:00{summer}", f"02:00{winter}", f"03:00{winter}"]
    series = read(dated([f"2021-10-31T{hour}" for hour in hours]))
    assert series.axis.at(0) == "2021-10-30T23:00:00Z"
    assert (len(series), series.axis.cadence, series.axis.positions) == (4, "hourly", None)


@pytest.mark.parametrize(
    ("header", "row", "first"),
    [
        ("Year,Month,Day,v", "2020,2,{k},{k}.5", "2020-02-01"),
        ("day,month,year,v", "{k},Feb,2020,{k}.5", "2020-02-01"),
        ("yr,mo,v", "2020,{k},{k}.5", "2020-01-01"),
        ("Year,Quarter,v", "2020,Q{k},{k}.5", "2020-01-01"),
        ("Year,Period,v", "2020,M0{k},{k}.5", "2020-01-01"),
        ("YEAR,DOY,v", "2020,3{k},{k}.5", "2020-01-31"),
        ("year,week,v", "2021,{k},{k}.5", "2021-01-04"),
        ("Date,Time,v", "2020-02-01,0{k}:30,{k}.5", "2020-02-01T01:30:00"),
        ("year,month,day,hour,v", "2020,2,1,{k},{k}.5", "2020-02-01T01:00:00"),
    ],
)
def test_a_date_in_several_columns(points, header, row, first):
    x, y = points("\n".join([header, *(row.format(k=k) for k in range(1, 5))]))
    assert (x[0], len(x), y) == (first, 4, [1.5, 2.5, 3.5, 4.5])


def test_a_two_digit_year_may_come_first(points):
    table = dated([day.strftime("%y-%m-%d") for day in DAYS])
    with pytest.raises(Question, match="the day or the year"):
        points(table)
    assert points(table, order_of_dates="year")[0] == [day.isoformat() for day in DAYS]


def test_an_unclear_order_of_day_and_month_is_a_question(points):
    table = dated(["01/02/2024", "01/03/2024", "01/04/2024"])
    with pytest.raises(Question, match="the day or the month"):
        points(table)
    assert points(table, order_of_dates="day")[0][0] == "2024-02-01"
    assert points(table, order_of_dates="month")[0][0] == "2024-01-02"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (
            ["2021-02-27", "2021-02-30", "2021-03-01", "2021-03-02"],
            'row 3: "2021-02-30" is not a date',
        ),
        (
            ["13/01/2021", "14/01/2021", "01/15/2021", "16/01/2021"],
            'row 4: "01/15/2021" is not a date',
        ),
        (["Jan-29", "Jan-30", "Jan-31", "Feb-01", "Feb-02"], "have no year"),
    ],
)
def test_impossible_dates(read, cells, message):
    with pytest.raises(InputError, match=message):
        read(dated(cells))


def test_full_width_digits(points):
    text = "t,v\n２０２０-０１-０１,１２．５\n２０２０-０１-０２,－３\n２０２０-０１-０３,４０％\n"
    assert points(text) == (["2020-01-01", "2020-01-02", "2020-01-03"], [12.5, -3, 40])


@pytest.mark.parametrize(
    ("cells", "values"),
    [(["<1", "<1", "<1", "<1"], [1, 1, 1, 1]), (["<0.5", "< 1", "<2", "<3"], [0.5, 1, 2, 3])],
)
def test_a_bound_is_taken_as_the_value_with_a_warning(read, cells, values):
    table = column([*cells, "1", "4", "2"])
    series = read(table)
    (note,) = series.notes
    assert (series.y.tolist(), note.warning) == ([*values, 1, 4, 2], True)
    assert read(table, missing=(note.remedies[0].value,)).y.tolist() == [1, 4, 2]


@pytest.mark.parametrize(
    "words", [["Ice"], ["Ice"] * 9, ["Ice", "Eqp"], ["0.24 Dividend", "0.25 Dividend", "4:1 Split"]]
)
def test_one_remedy_deals_with_all_words_among_numbers(read, words):
    table = column([*words, "1", "2", "4", "3", "5"])
    with pytest.raises(InputError, match=f'row 2: "{words[0]}" is not a number') as refused:
        read(table)
    assert read(table, missing=(refused.value.remedies[0].value,)).y.tolist() == [1, 2, 4, 3, 5]


@pytest.mark.parametrize("suffix", [" MiB", "ms", " °C", " km/h", " m³"])
@pytest.mark.parametrize("separator", [",", "\t"])
def test_a_unit_after_every_value(read, suffix, separator):
    rows = [f"2020-01-01 0{k}:00{separator}{y}{suffix}" for k, y in enumerate([512, 0.5, -3])]
    series = read("\n".join([f"time{separator}v", *rows]))
    assert (series.y.tolist(), series.name) == ([512, 0.5, -3], f"v ({suffix.strip()})")


@pytest.mark.parametrize("odd", ["1.2 GiB", "950"])
def test_mixed_units_are_refused(read, odd):
    with pytest.raises(InputError, match=f'row 3: "{odd}" is not in "MiB"'):
        read(column(["512 MiB", odd, "700 MiB", "800 MiB"]))


def test_minus_one_among_counts_may_be_a_code(read):
    (note,) = read(column([104, 0, -1, 87, 95, 130, 122, 64, 71])).notes
    assert (note.warning, note.remedies[0].label) == (True, "Treat -1 as missing")
    assert read(column([2, 0, -1, 1, 3, 4, 2, 1, 5])).notes == ()


@pytest.mark.parametrize("name", ["unc", "Std. Error", "sdev", "standard_deviation"])
def test_an_error_bar_is_not_the_default_y(read, name):
    assert read(f"year,{name},rate\n2001,0.1,5\n2002,0.3,7\n2003,0.2,6\n").name == "rate"


@pytest.mark.parametrize(
    "margin", [" ± 0.2", "+/-2%", " (0.4)", " (-1.5, 9.5)", " [1 to 9]", " (4%)"]
)
def test_a_margin_after_a_value_is_passed_over(points, margin):
    text = "year\tmean\n" + "".join(
        f"{2020 + k}\t{y}{margin}\n" for k, y in enumerate((3.5, -1, 8))
    )
    assert points(text)[1] == [3.5, -1, 8]


def test_debits_among_credits_are_negative(read):
    series = read("year,Balance\n2020,5.5 Cr\n2021,2 Dr\n2022,0\n2023,7 Cr\n2024,8 Cr\n")
    assert (series.name, series.y.tolist()) == ("Balance (Cr)", [5.5, -2, 0, 7, 8])


def test_durations_are_values_once_they_are_picked(read):
    text = "year,km,lap\n2021,5,5:30\n2022,6,--\n2023,7,59:45\n2024,9,1:02:15\n"
    assert read(text).name == "km"
    laps = read(text, y="lap")
    assert laps.y.tolist() == [5.5, 59.75, 62.25]
    assert laps.notes[0].text == '"5:30" is read as 5.5 minutes.'
    assert laps.notes[0].warning
    assert read("n,lap\n1,1:10.5\n2,1:12.0\n3,0:45.0\n", y="lap").y.tolist() == [1.175, 1.2, 0.75]


@pytest.mark.parametrize(
    ("name", "cells", "is_y"),
    [
        ("issue", ["10 (2)", "11 (1)", "11 (4)"], False),
        ("share", ["10 (2%)", "11 (1%)", "12 (4%)"], False),
        ("Num", [1041, 1042, 1043], False),
        ("Num", [41, 48, 45], True),
        ("Invoice", range(5030, 5010, -1), False),
        ("Members", [1200, 1201, 1202], True),
        ("CW", [31, 35, 33], True),
    ],
)
def test_labels_and_serial_numbers_are_passed_over_for_y(read, name, cells, is_y):
    rows = "".join(f"{2020 + k},{cell},{k * k}.5\n" for k, cell in enumerate(cells))
    assert read(f"year,{name},v\n{rows}").name == (name if is_y else "v")


@given(
    st.lists(
        st.from_regex(r"-?[0-9]{1,25}(\.[0-9]{1,25})?(e-?[0-9]{1,2})?", fullmatch=True), min_size=1
    )
)
def test_plain_numbers_are_rounded_as_python_rounds_them(cells):
    assert numbers.parse(np.array(cells, "T"), ".").values.tolist() == list(map(float, cells))


@pytest.mark.parametrize("odd", ["true", "[1]", "1,5", "1e999"])
def test_what_only_json_takes_for_a_value_is_no_number(odd):
    assert numbers.parse(np.array(["1", odd], "T"), ".").bad.tolist() == [False, True]
