"""A reading that is only a slice of the series is told, and an ordinary one is not."""

import json

import pytest

from trendtube.errors import InputError


def rows(pattern, count=9):
    return "".join(pattern.format(k + 1, 7 * k % 5 + 0.5, k % 4 + 2.25) for k in range(count))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Day,Apr,May\n" + rows("{},{},{}\n"), 'may go on in "May"'),
        ("Week,Fri,Sat\n" + rows("{},{},{}\n"), 'may go on in "Sat"'),
        ("Date,Level,Level\n" + rows("2024-01-0{},{},{}\n"), 'may go on in "Level (2)"'),
        ("Date,08:00,16:00\n" + rows("2024-01-0{},{},{}\n"), 'may go on in "16:00"'),
        ("Month,Week 1,Week 2\n" + rows("2024-0{},{},{}\n"), 'may go on in "Week 2"'),
        ("Year,H1,H2\n" + rows("200{},{},{}\n"), 'may go on in "H2"'),
        ("Year,Spring,Summer\n" + rows("200{},{},{}\n"), 'may go on in "Summer"'),
        ("Date,Pulse AM,Pulse PM\n" + rows("2024-01-0{},{},{}\n"), 'may go on in "Pulse PM"'),
        ("Time,1 Th,2 Fr\n" + rows("0{}:00,{},{}\n"), 'may go on in "2 Fr"'),
        ("Logged from 2024-03-01 08:00\nLevel\n" + rows("{1}\n"), '08:00" are not used'),
        ('{"start": 1714953600, "step": 60, "v": [4, 6, 5, 7]}', '"1714953600" are not used'),
        ("Visit,Mass\n" + rows("Seen on {} May 2024,{}\n"), '"Seen on 1 May 2024" are not used'),
        (rows("Run {0}\nPeak,Area\n1,{1}\n2,{2}\n3,4\n\n", 3), "one series runs through them"),
        (
            "Date,Cost\nRent\n" + rows("2024-0{}-01,{}\n") + "Gas\n" + rows("2024-0{}-17,{}\n"),
            "x starts over in row 13",
        ),
        (
            ",Early,,Late\nDate,Time,Flow,Time,Flow\n"
            + rows("2024-01-0{0},08:1{0},{1},20:1{0},{2}\n"),
            'may go on in "Late Flow"',
        ),
        (
            "Item,This month,To date\nLoans,520,900\nFines,7,12\nVisits,697,1400\nTalks,43,80\n",
            "x is",
        ),
        ("Date,Height,Heat\n" + rows('2024-01-0{0},1.5,"+00{0}0,5"\n'), "If it is two numbers"),
    ],
)
def test_a_slice_is_told_until_the_user_settles_it(read, text, message):
    (warning,) = (note for note in read(text).notes if note.warning)
    assert message in warning.text
    setting, value = warning.remedies[0].setting, warning.remedies[0].value
    settled = read(text, **{setting: int(value) if setting == "table" else value})
    assert not any(note.warning for note in settled.notes)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Sensor 1,Sensor 2\n" + rows("2024-01-0{},{},{}\n"),
        "Date,Brent Mar 2025,Brent Jun 2025\n" + rows("2024-01-0{},{},{}\n"),
        "Date,1 Month,3 Month\n" + rows("2024-01-0{},{},{}\n"),
        "Saved 2024-03-01 08:00\nLevel\n" + rows("{1}\n"),
        "Date,M1,M2\n" + rows("2024-01-0{},{},{}\n"),
        '{"made": "2024-05-06", "dose": [1, 2, 3, 4], "v": [4, 6, 5, 7]}',
        "Year,People,Rate\n" + rows("200{0},5.{0}00.000,{1}\n"),
        "Date,Cost\n" + rows("2024-0{}-01,{}\n") + "Late\n2024-03-17,4\n",
        "Made 2024-01-05 10:30\nChanged 2024-02-01\nDose,Effect\n" + rows("{},{}\n"),
        "".join(f"{site}\nYear,Flow\n" + rows("200{},{}\n") + "\n" for site in ("Mill", "Dock")),
    ],
    ids=[
        "numbered columns",
        "contracts",
        "maturities",
        "a time that is no start",
        "measures of money",
        "a date beside a table with its own x",
        "points as thousands",
        "a late entry",
        "dates in titles",
        "a table for each site",
    ],
)
def test_an_ordinary_file_is_left_in_peace(read, text):
    assert not any(note.warning for note in read(text).notes)


def test_lines_that_fit_no_columns_are_refused_in_a_range_too(read):
    with pytest.raises(InputError, match=r"Row 4 has 3 values.*by example"):
        read("1 10 11 12\n2 3 14 15\n3 16 170 18\n4 19 20\n5 21 22 2\n", cells="A1")


def test_marks_within_numbers_part_no_columns_beside_words(points):
    assert points("Land\tYear\tPeople\n" + rows("Chad\t200{0}\t4,{0}00,000\n", 3))[1] == [
        4.1e6,
        4.2e6,
        4.3e6,
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Court,2001,2002,2003\nNorth,5,6,7\nSouth,1,2,3\n\nLater,2004,2005,2006\nNorth,8,9,8\nSouth,4,5,6\n",
            "one series runs through them",
        ),
        (
            ",2023\n,Jan,,Feb,,Mar\nCourt,Plan,Real,Plan,Real,Plan,Real\nNorth,1,2,3,4,5,6\nSouth,7,8,9,8,7,6\n",
            "Each time has several columns",
        ),
        (
            ",2021,,2022,,2023,\nRank,Land,Sales,Land,Sales,Land,Sales\n1,North,9,South,8,South,9\n2,South,7,North,6,North,5\n",
            "other names at other times",
        ),
    ],
)
def test_a_slice_of_time_across_is_told_once_its_row_is_picked(read, text, message):
    column = "Land 2021" if "Land" in text else "Court"
    notes = read(text, where=(f"{column}=North",)).notes
    assert [message in note.text for note in notes if note.warning] == [True]


def test_days_without_a_year_are_not_taken_for_years(read):
    with pytest.raises(InputError, match="have no year"):
        read("Date,Hours\nSep 8,2.5\nOct 20,1.5\n2024,\nNov 13,1.25\nDec 18,0.5\n")


def test_weeks_across_are_not_cut_off_at_twelve_as_months(read):
    weeks = range(1, 53)
    lines = [
        ["Year", *weeks],
        *([year, *(w % 7 + year % 3 for w in weeks)] for year in range(2020, 2024)),
    ]
    text = "\n".join(",".join(map(str, line)) for line in lines)
    assert any('"52" may be one series' in note.text for note in read(text).notes if note.warning)
    assert len(read(text, cells="x=A2+B1 y=B2,C2,B3")) == 4 * 52


@pytest.mark.parametrize(
    "header",
    [
        "1 Mo,2 Mo", "0-14,15-64", "0 cm,10 cm", "D1,D7", "Q1 score,Q2 score", "PM 2.5,PM 10",
        "Winter wheat,Spring wheat", "HR1,HR2", "kW 1,kW 2",
    ],
)  # fmt: skip
def test_columns_that_only_look_like_times_are_left_in_peace(read, header):
    notes = read(f"Date,{header}\n" + rows("2024-01-0{},{},{}\n")).notes
    assert not any(note.warning for note in notes)


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"{arm}\nDay,Mass\n" + rows("{},{}\n") + "\n" for arm in ("Control", "Treated")),
        "Data from a survey, saved 2024-03-01\nDay,Cases\n" + rows("{},{}\n"),
        '{"generated": "2024-05-06", "values": [4, 6, 5, 7]}',
        json.dumps(
            [
                {"t": k, "v": k % 4, "at": {"coordinates": [k + 0.5, k + 0.25, 0.1]}}
                for k in range(9)
            ]
        ),
    ],
    ids=["arms of a trial", "a date of saving", "a date of making", "coordinates"],
)
def test_a_time_or_a_table_beside_the_series_need_not_be_part_of_it(read, text):
    assert not any(note.warning for note in read(text).notes)


def test_the_start_of_a_count_of_days_is_noted(read):
    (note,) = read("# Start date: 20240401\nNth day,Users\n" + rows("{},{}\n")).notes
    assert ('20240401" are not used' in note.text, note.warning) == (True, False)
