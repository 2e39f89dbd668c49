"""x that takes more than one cell, or the order of the rows, to understand."""

import datetime

import numpy as np
import pytest

from trendtube.errors import InputError
from trendtube.reading import positions
from trendtube.series.labels import label_at

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
SEASONS = ["DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ"]
FIRSTS = [f"{year}-{month:02}-01" for year in (2020, 2021) for month in range(1, 13)]
HOURS = [datetime.datetime(2023, 1, 31, 12) + datetime.timedelta(hours=k) for k in range(30)]


def table(header, labels):
    """Beside each label, its place in the list plus a half."""
    return "\n".join([header, *(f"{label},{k}.5" for k, label in enumerate(labels))]).lstrip()


def halves(start, stop):
    return [k + 0.5 for k in range(start, stop)]


def test_of_stacked_periods_the_finest_is_kept(read, points):
    years = ["2020", "2021"]
    quarters = [f"{year} Q{q}" for year in years for q in range(1, 5)]
    months = [f"{year} {month.upper()}" for year in years for month in MONTHS]
    stacked = table("Period,v", years + quarters + months)
    assert points(stacked) == (FIRSTS, halves(10, 34))
    assert "24 months are kept, and 8 quarters and 2 years left out" in read(stacked).notes[0].text
    assert points(table("Period,v", years + quarters)) == (FIRSTS[::3], halves(2, 10))


def test_the_finest_period_is_that_of_the_chosen_column(points):
    text = "Period,a,b\n2019,1,1\n2020,2,2\n2021,4,3\n2021 Q1,,5\n2021 Q2,,6\n2021 Q3,,8\n"
    assert points(text, y="a") == (["2019-01-01", "2020-01-01", "2021-01-01"], [1, 2, 4])
    assert points(text, y="b")[1] == [5, 6, 8]


def test_a_few_fine_periods_after_many_years_get_a_warning(read):
    series = read(table("Period,v", [*range(2000, 2020), "2020 Q1", "2020 Q2", "2020 Q3"]))
    assert (series.y.tolist(), series.notes[0].warning) == (halves(20, 23), True)


@pytest.mark.parametrize(
    "spelling", ["%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H:%M", "%Y%m%d%H%M%S", "%Y-%m-%dT%H"]
)
def test_stamps_down_to_the_hour(points, spelling):
    x, _ = points(table("timestamp,v", [hour.strftime(spelling) for hour in HOURS]))
    assert x == [hour.isoformat() for hour in HOURS]


def test_epoch_seconds_that_could_spell_an_hour_of_1601(points):
    x, _ = points(table("time,v", range(1_601_010_100, 1_601_010_110)))
    assert x[0] == "2020-09-25T05:01:40Z"


def test_a_spreadsheets_day_numbers(points):
    assert points(table("Date,v", [36526, 36527, 36557]))[0] == [
        "2000-01-01", "2000-01-02", "2000-02-01",
    ]  # fmt: skip
    assert points(table("Date,v", [36526.25, 36526.5, 36527]))[0][0] == "2000-01-01T06:00:00"
    assert points(table("Julian date,v", [36526, 36527, 36557]))[0] == [36526, 36527, 36557]


@pytest.mark.parametrize(
    "spelling",
    [
        "{0:%d.%m.%Y %H:%M} - {1:%d.%m.%Y %H:%M}",
        "{0:%d/%m/%Y %H:%M} – {1:%H:%M}",
        "{0:%Y-%m-%dT%H:%M}/{1:%Y-%m-%dT%H:%M}",
        "{0:%Y-%m-%d %H:%M} to {1:%Y-%m-%d %H:%M}",
    ],
)
def test_an_interval_stands_at_its_start(points, spelling):
    cells = [spelling.format(hour, hour + datetime.timedelta(hours=1)) for hour in HOURS]
    assert points(table("Slot,v", cells))[0] == [hour.isoformat() for hour in HOURS]


def test_dates_that_are_not_understood_are_not_passed_over_in_silence(read):
    text = table("Date,v", [f"{k} Thermidor II" for k in range(1, 6)])
    (note,) = read(text).notes
    assert note.warning
    assert '"1 Thermidor II" is not understood as a date' in note.text
    assert read(text, x="Row number").notes == ()


def test_times_run_on_past_midnight(points):
    times = ["23:00", "23:30", "00:00", "00:30", "01:00"]
    seconds = [82_800 + 1800 * k for k in range(5)]
    assert points(table("time,v", times)) == (seconds, halves(0, 5))
    assert points(table("time,v", times[::-1])) == (seconds, halves(0, 5)[::-1])


def test_shuffled_times_stay_within_one_day(points):
    x, _ = points(table("time,v", ["23:00", "01:00", "22:00", "02:00", "12:00"]))
    assert x == [3600 * hour for hour in (1, 2, 12, 22, 23)]


def test_each_group_has_its_own_first_day(points):
    labels = [f"{room},{hour:02}:00" for room in "AB" for hour in (0, 8, 16)]
    assert points(table("room,time,v", labels), where=("room=B",))[0] == [0, 28_800, 57_600]


@pytest.mark.parametrize("given_at", ["Jan", "Jun", "Dec"])
def test_a_year_given_once_for_its_months(points, given_at):
    labels = [f"{year if m == given_at else ''},{m}" for year in (2020, 2021) for m in MONTHS]
    assert points(table("Year,Month,v", labels)) == (FIRSTS, halves(0, 24))


@pytest.mark.parametrize("quarters", ["Q1 Q2 Q3 Q4", "1 2 3 4", "I II III IV"])
def test_a_year_given_once_for_its_quarters(points, quarters):
    labels = [
        f"{'' if k else year},{q}" for year in (2020, 2021) for k, q in enumerate(quarters.split())
    ]
    assert points(table("Year,Quarter,v", labels)) == (FIRSTS[::3], halves(0, 8))


def test_a_year_given_once_with_the_latest_first(points):
    text = table("Year,Quarter,v", ["2021,Q2", ",Q1", "2020,Q4", ",Q3"])
    assert points(text) == (FIRSTS[6:18:3], halves(0, 4)[::-1])


def test_a_year_on_a_row_of_its_own(points):
    text = "Year,Month,v\n2020,,\n,Nov,1\n,Dec,2\n2021,,\n,Jan,4\n,Feb,3\n"
    assert points(text) == (FIRSTS[10:14], [1, 2, 4, 3])


@pytest.mark.parametrize("count", [15, 24])
def test_a_year_in_the_same_cell_as_its_first_month(points, count):
    labels = [f"{year} {m}" if m == "Jan" else m for year in (2019, 2020, 2021) for m in MONTHS]
    x, y = points(table("Period,v", labels[: 12 + count]))
    assert (x[12:], y[12:]) == (FIRSTS[:count], halves(12, 12 + count))


def test_a_day_given_once_for_its_times(points):
    text = table("Date,Time,v", ["2020-01-01,08:00", ",20:00", "2020-01-02,08:00", ",20:00"])
    assert points(text)[0][1:3] == ["2020-01-01T20:00:00", "2020-01-02T08:00:00"]


def test_three_month_seasons_stand_at_their_middle(points):
    labels = [f"{season},{year}" for year in (2020, 2021) for season in SEASONS]
    assert points(table("SEAS,YR,v", labels)) == (FIRSTS, halves(0, 24))


@pytest.mark.parametrize("count", [5, 100])
def test_unnamed_parts_of_a_date_within_one_year(points, count):
    days = [datetime.date(2023, 1, 1) + datetime.timedelta(k) for k in range(count)]
    y = [100 + k * k % 17 for k in range(count)]
    lines = [
        f"{day.year} {day.month:2} {day.day:2} {2023 + (k + 0.5) / 365:.3f} {y[k]} 9.5"
        for k, day in enumerate(days)
    ]
    assert points("\n".join(lines)) == ([day.isoformat() for day in days], y)


def test_unnamed_hours_and_quarters(points):
    x, _ = points(table("", [hour.strftime("%Y,%m,%d,%H") for hour in HOURS]))
    assert x == [hour.isoformat() for hour in HOURS]
    quarters = [f"{year},{q}" for year in (2020, 2021) for q in range(1, 5)]
    assert points(table("", quarters))[0] == FIRSTS[::3]


def test_unnamed_groups_are_not_months(points):
    text = table("", [f"{year},{group}" for year in range(2020, 2024) for group in (1, 2, 3)])
    assert points(text, where=("2=1",)) == ([2020, 2021, 2022, 2023], [0.5, 3.5, 6.5, 9.5])


def test_mm_after_the_hour_is_the_minute(read):
    rows = [f"2023 02 01 00 {k}0 {speed:4}" for k, speed in enumerate([5.1, 99.0, 6.2, 7.0])]
    series = read("\n".join(["#YY  MM DD hh mm WSPD", "#yr  mo dy hr mn  m/s", *rows]))
    assert (series.axis.at(3), series.name) == ("2023-02-01T00:30:00", "WSPD (m/s)")
    assert series.notes[0].text.startswith("99 occurs once")


@pytest.mark.parametrize("number", ["{}.0", "{:,}", "{:.9e}"])
def test_stamps_that_were_saved_as_numbers(points, number):
    cells = [f'"{number}"'.format(int(hour.strftime("%Y%m%d%H"))) for hour in HOURS]
    assert points(table("date,v", cells))[0] == [hour.isoformat() for hour in HOURS]


def test_day_numbers_under_other_names(read, points):
    days = [44927, 44934, 44941]
    assert points(table("Week,v", days))[0] == ["2023-01-01", "2023-01-08", "2023-01-15"]
    series = read(table("time,v", days))
    assert (series.axis.at(0), series.notes[0].warning) == (44927, True)


def test_a_decimal_year_is_no_part_of_a_date(points):
    labels = [f"{2020 + month / 12:.3f},{month},2020" for month in (1, 2, 3)]
    assert points(table("decimal date,month,year,v", labels)) == (FIRSTS[:3], halves(0, 3))


@pytest.mark.parametrize("odd", ["2020-02-30", "2020-13-01", "1234567890", "2020-é1-01"])
def test_a_flawed_date_in_a_long_iso_column_is_named(read, odd):
    days = [str(day) for day in np.datetime64("2015-01-01") + np.arange(1500)]
    with pytest.raises(InputError, match=f'row 702: "{odd}" is not a date'):
        read(table("date,v", [*days[:700], odd, *days[700:]]))


@pytest.mark.parametrize("odd", ["2015-02-29T00:00:00.25Z", "2015-01-01T00:61:00.25Z"])
def test_iso_times_are_exact_and_a_flawed_one_is_named(read, odd):
    moments = np.datetime64("1969-12-31T23:00:00.250") + np.arange(1500) * 7_010
    cells = [f"{str(moment)[:-1]}Z" for moment in moments]
    assert (read(table("time,v", cells)).axis.values == moments).all()
    with pytest.raises(InputError, match="row 702"):
        read(table("time,v", [*cells[:700], odd, *cells[700:]]))


def months_from(first, count):
    return [f"{month}-01" for month in np.datetime64(first) + np.arange(count)]


@pytest.mark.parametrize(
    ("years", "start", "first", "is_guess"),
    [
        (["2015/16", "2016/17"], 3, "2015-04", False),
        (["2015-2016", "2016-2017"], 9, "2015-10", False),
        (["2015", "2016"], 3, "2015-04", True),
        (["FY2015", "FY2016"], 6, "2014-07", True),
        (["2015", "2016"], 11, "2014-12", True),
    ],
)
def test_a_financial_year_runs_on_into_the_next(read, points, years, start, first, is_guess):
    months = MONTHS[start:] + MONTHS[:start]
    labels = [f"{year},{month}" for year in years for month in months]
    rows = [f"{y},{','.join(map(str, halves(12 * k, 12 * k + 12)))}" for k, y in enumerate(years)]
    header, expected = f"Year,{','.join(months)}", (months_from(first, 24), halves(0, 24))
    assert points("\n".join([header, *rows])) == expected
    assert points("\n".join([header, *rows[::-1]])) == expected
    assert points(table("Year,Month,v", labels)) == expected
    assert points(table("Year,Month,v", labels[::-1]))[0] == expected[0]
    assert [note.warning for note in read(table("Year,Month,v", labels)).notes] == [is_guess]


def test_groups_within_a_calendar_year_make_no_financial_year(read):
    labels = [f"{y},{group},{month}" for y in (2020, 2021) for group in "AB" for month in MONTHS]
    series = read(table("Year,Site,Month,v", labels), where=("Site=B",))
    assert (series.axis.exact(slice(None)), series.notes) == (FIRSTS, ())


def test_a_split_year_whose_start_is_unknown_gets_a_warning(read):
    labels = [f"{year},{month}" for year in ("2020/21", "2021/22") for month in MONTHS]
    [note] = read(table("Year,Month,v", labels)).notes
    assert note.warning
    assert "January is assumed" in note.text


MONDAYS = [datetime.date(2020, 6, 1) + datetime.timedelta(weeks=k) for k in range(60)]


@pytest.mark.parametrize(
    ("header", "spelling"),
    [("week", "%G%V"), ("period", "%G%V"), ("year_week", "%G-%V"), ("Date", "%G/%V")],
)
def test_years_with_their_weeks(points, header, spelling):
    text = table(f"{header},v", [day.strftime(spelling) for day in MONDAYS])
    assert points(text)[0] == list(map(str, MONDAYS))


def test_weeks_of_a_winter_season(points):
    labels = [f"2020/21,{day:%V}" for day in MONDAYS[18:45]]
    assert points(table("Season,Week,v", labels))[0] == list(map(str, MONDAYS[18:45]))
    weeks = [*range(40, 53), *range(1, 21)]
    assert points(table("Week,v", weeks)) == (list(range(40, 73)), halves(0, 33))


@pytest.mark.parametrize("mark", ["", "."])
def test_years_with_their_quarters(points, mark):
    labels = [f"{year}{mark}{quarter}" for year in (2020, 2021) for quarter in range(1, 5)]
    assert points(table("period,v", labels))[0] == FIRSTS[::3]


def test_a_lone_thirteenth_month_is_an_error_and_no_week(read):
    with pytest.raises(InputError, match='"2020-13" is not a date'):
        read(table("period,v", [f"2020-{month:02}" for month in range(1, 14)]))


def test_times_of_day_are_shown_and_typed_as_such(read):
    axis = read(table("time,v", ["23:00", "23:30", "00:00", "00:30", "01:00"])).axis
    assert (label_at(axis, 1), label_at(axis, 3), axis.unit) == (
        "23:30",
        "00:30 on day 2",
        "minute",
    )
    assert [
        positions.nearest(axis, text, "At") for text in ("23:30", "00:30", "24:30", "88200")
    ] == [
        1,
        3,
        3,
        3,
    ]


def test_footnote_marks_on_years_and_values(points):
    text = "Year,v\n2018,1.5\n2019¹,2.5²\n2020 [note 1],3.5 [Note 12]\n2021,4\n"
    assert points(text) == ([2018, 2019, 2020, 2021], [1.5, 2.5, 3.5, 4])


def test_a_power_of_ten_is_no_footnote(read):
    with pytest.raises(InputError, match="10³"):
        read("Year,v\n2018,1\n2019,10³\n2020,3\n2021,4\n")


@pytest.mark.parametrize("names", ["styczeń luty marzec", "Январь Февраль Март", "jan feb marts"])
def test_month_names_in_more_languages(points, names):
    assert points(table("Year,Month,v", [f"2020,{m}" for m in names.split()]))[0] == FIRSTS[:3]


@pytest.mark.parametrize(("letter", "count"), [("S", 9), ("S", 30), ("M", 30), ("Q", 8)])
def test_groups_named_by_a_letter_and_a_number_are_no_part_of_the_date(points, letter, count):
    years = range(2000, 2006)
    rows = [f"{letter}{k + 1},{year},{k}.5" for k in range(count) for year in years]
    found = points("\n".join(["unit,year,v", *rows]), where=(f"unit={letter}3",))
    assert found == (list(years), [2.5] * 6)


@pytest.mark.parametrize(
    ("digits", "first"),
    [((20204, 20211, 20212), "2020-10-01"), ((202052, 202053, 202101), "2020-12-21")],
)
def test_a_few_quarters_or_weeks_named_date_are_no_day_numbers(points, digits, first):
    assert points("date,v\n" + "".join(f"{x},{x % 7}\n" for x in digits))[0][0] == first


@pytest.mark.parametrize(
    ("name", "step", "are_years"), [("rpm", 25, False), ("census", 10, True), ("year", 25, True)]
)
def test_numbers_like_years_need_a_step_or_a_name_to_match(read, name, step, are_years):
    rows = "".join(f"{x},{x % 7}\n" for x in range(1800, 2020, step))
    assert read(f"{name},v\n{rows}").axis.years == are_years


@pytest.mark.parametrize(
    ("header", "row"), [("Period", "2024-02-01 {}"), ("Date,Time", "2024-02-01,{}")]
)
def test_the_end_of_an_hour_is_no_time_zone(points, header, row):
    hours = range(9, 17)
    rows = "".join(f"{row.format(f'{h:02}:00-{h + 1:02}:00')},{h % 3}\n" for h in hours)
    assert points(f"{header},v\n{rows}")[0] == [f"2024-02-01T{h:02}:00:00" for h in hours]


def test_a_time_zone_is_no_end_of_an_hour(points):
    rows = "".join(f"2024-02-01 0{h}:00-05:00,{h}\n" for h in (2, 3, 4))
    assert [x[11:16] for x in points(f"at,v\n{rows}")[0]] == ["07:00", "08:00", "09:00"]


def test_a_thirteenth_month_in_digits_is_the_whole_year(read, points):
    rows = "".join(f"{year}{m:02},{m}\n" for year in (2020, 2021) for m in range(1, 14))
    assert ["202013" in n.text for n in read(f"Key,v\n{rows}").notes if n.warning] == [True]
    x, y = points(f"Key,v\n{rows}")
    assert (x[0], x[-1], y) == ("2020-01-01", "2021-12-01", [*range(1, 13)] * 2)


@pytest.mark.parametrize("quarter", ["{} квартал", "{}. Quartal", "{} trimestre"])
def test_quarters_in_roman_numerals_and_a_word(points, quarter):
    header = ",".join(map(quarter.format, ("I", "II", "III", "IV")))
    x, y = points(f"Year,{header}\n2020,1,2,3,4\n2021,5,6,7,8\n")
    assert (x[-1], y) == ("2021-10-01", [*range(1, 9)])


def test_a_code_for_missing_may_stand_under_a_day_that_does_not_exist(points):
    rows = "".join(f"2023,2,{day},{day if day < 29 else -999}\n" for day in range(26, 32))
    assert points(f"year,month,day,v\n{rows}", missing=("-999",))[1] == [26, 27, 28]


def test_a_financial_year_may_have_a_flag(points):
    months = "Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Jan,Feb,Mar"
    rows = "".join(f"{year}{',1,2' * 6}\n" for year in ("2021-22", "2022-23", "2023-24 (P)"))
    x = points(f"Year,{months}\n{rows}")[0]
    assert (len(x), x[0], x[-1]) == (36, "2021-04-01", "2024-03-01")


def test_a_month_may_have_a_flag(points):
    rows = "2024,Mayo,1\n2024,Junio*,2\n2024,Julio (p),3\n"
    assert points(f"Año,Mes,v\n{rows}") == (["2024-05-01", "2024-06-01", "2024-07-01"], [1, 2, 3])


@pytest.mark.parametrize("separator", [",", " "])
def test_an_interval_takes_its_half_of_the_day_from_its_end(points, separator):
    spans = ("9:00-10:00 AM", "11:00-12:00 PM", "1:00-2:00 PM", "11:00-12:00 AM")
    rows = "".join(f"2024-02-01{separator}{span},{k}\n" for k, span in enumerate(spans))
    x = points(f"{'Date,Time' if separator == ',' else 'When'},v\n{rows}")[0]
    assert [moment[11:16] for moment in x] == ["09:00", "11:00", "13:00", "23:00"]


@pytest.mark.parametrize("word", ["quartile", "trimester"])
def test_quartiles_and_trimesters_are_no_quarters(points, word):
    header = ",".join(f"{n} {word}" for n in ("First", "Second", "Third", "Fourth"))
    rows = "".join(f"{2020 + k},{k},7,8,9\n" for k in range(3))
    assert points(f"Year,{header}\n{rows}") == ([2020, 2021, 2022], [0, 1, 2])


def test_months_in_a_row_may_have_years_of_one_digit(points):
    assert points("Month,v\nNov-8,1\nDec-8,2\nJan-9,4\n")[0][-1] == "2009-01-01"
