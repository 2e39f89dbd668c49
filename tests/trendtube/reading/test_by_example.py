import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trendtube.errors import InputError
from trendtube.reading.marks import marks_of
from trendtube.reading.opening import open_sheet
from trendtube.series.settings import Overrides

WRAPPED = "year,heat\n,rain\n" + "".join(f"{2020 + k},{k}\n,{10 * k + 0.5}\n" for k in range(4))
RECORDS = "fee,1\nbal,2020,5\nfee,2\nfee,3\nbal,2021,7\nbal,2022,6\nfee,9\nbal,2023,8\nend\n"
PAIRS = "tag,year,kg,year,kg,year,kg\nAsh,2020,1,2021,2,2022,3\nElm,2020,4,2022,6,2023,9\n"
BLOCKS = "Year,2020,2021,2022\nRye,1,2,3\nOats,0,0,0\n\nYear,2023,2024\nRye,5,4\nOats,0,0\n"
UNEVEN = "day,1\nhum,60\nheat,5\nday,2\nheat,7\nday,3\nhum,61\nheat,6\n"
SKIES = "sky,year,v,n\nsun,FY20,800K,1\nsun,FY21,900K,2\nrain,FY22,1.5M,2\n"
BAND = "year,a,b,c\n2020,1,,\n2021,2,5,\n2022,3,6,7\n2023,,8,9\n"
LEAGUE = "rank,2020,,2021,,2022,\n1,Peru,9,Chad,8,Chad,9\n2,Chad,7,Peru,6,Peru,5\n"
PAGED = "Page 1\nt,a\n1,5\n0,50\n2,6\n0,60\n\nPage 2\nt,a\nunit,m\n3,7\n0,70\n"
CELLS = "row,col,value\n2,1,2020\n2,2,5\n2,3,50\n3,1,2021\n3,2,6\n4,1,2022\n4,2,7\n4,3,70\n"
LISTS = "at,10,20,30,40\n\nv,5,6\n,7,8\n"
LOG = "run 4 step 1 loss=0.5\nsaved 2 files\nstep 2 acc=9 loss=0.4\nstep 3 loss=0.2\n"
RAGGED = "1 10 11 12\n2 13 14 15\n3 16 17 18\n4 19 20\n5 21 22 23\n"
ANNUAL = (
    ",,,To date,,To date,,To date\nYear,2020,2021,2021,2022,2022,2023,2023\nSales,1,2,3,4,7,5,12\n"
)
PARTS = "".join(f"Part {k}\nPilot\nx,0\nd,1{k}\nBore\nx,0\nd,2{k}\n" for k in (1, 2, 3))
SITES = "year,site,v\n" + "".join(
    f"{2020 + k},{'Mill' if k < 3 else 'Park'},{k + 1}\n{2020 + k},Dock,0\n" for k in range(6)
)
NOTED = "".join(f"{2020 + k},{k + 1},{'seen' * (k < 2)}\n{2020 + k},0,\n" for k in range(4))
SIGNED = "2020\tnet -$200 in all\t0\n2021\tnet 1.2k in all\t0\n2022\tnet –0.5 in all\t0\n"
GAMES = "1,Elm,3:2,Ash\n2,Oak,2:1,Elm\n3,Ash,5:5,Oak\n4,Elm,2:4,Oak\n5,Ash,4:0,Elm\n"
FORMS = "".join(
    f"Visit:,{k}\nSky:,{sky}\nDepth:,{k}.5\n"
    for k, sky in enumerate(["wet", "wet", "dry", "wet"], 1)
)
YEARS = [2020, 2021, 2022]


@pytest.mark.parametrize(
    ("text", "cells", "name", "x", "y"),
    [
        (WRAPPED, "x=A3 y=B4,B6", "rain", [*YEARS, 2023], [0.5, 10.5, 20.5, 30.5]),
        (WRAPPED, "x=A3,A5 y=B3,B5", "heat", [*YEARS, 2023], [0, 1, 2, 3]),
        (WRAPPED, "A1:B8 x=A3 y=B4,B6", "rain", YEARS, [0.5, 10.5, 20.5]),
        (WRAPPED, "y=B10,B8", "rain", [1, 2, 3, 4], [30.5, 20.5, 10.5, 0.5]),
        (RECORDS, "x=B2 y=C2,C5", "bal", [*YEARS, 2023], [5, 7, 6, 8]),
        (PAIRS, "X=b3,d3; Y=$C$3,E3", "Elm kg", [2020, 2022, 2023], [4, 6, 9]),
        (BAND, "x=A2 y=B2,C3", "Value", YEARS, [1, 5, 7]),
        (BLOCKS, "x=B1 y=B2,C2,B6", "Rye", [*YEARS, 2023, 2024], [1, 2, 3, 5, 4]),
        (UNEVEN, "x=B1 y=B3,B5", "heat", [1, 2, 3], [5, 7, 6]),
        (SKIES, "x=B2 y=C2,C3", "v", YEARS, [8e5, 9e5, 1.5e6]),
        (LEAGUE, "x=B1 y=C3,E2", "Chad", YEARS, [7, 8, 9]),
        (PAGED, "x=A3 y=B4,B6", "a", [1, 2, 3], [50, 60, 70]),
        (CELLS, "x=C2 y=C3,C6", "value", YEARS, [5, 6, 7]),
        (LISTS, "x=B1,C1,D1 y=B3,C3,B4", "Value", [10, 20, 30, 40], [5, 6, 7, 8]),
        (LISTS, "x=0.1,0.2 y=B3,C3,B4", "Value", [0.1, 0.2, 0.3, 0.4], [5, 6, 7, 8]),
        (LOG, "y=A1.3,A3.3,A4.2", "loss", [1, 2, 3], [0.5, 0.4, 0.2]),
        (ANNUAL, "x=B2 y=B3,C3 not=D3,F3", "Sales", [*YEARS, 2023], [1, 2, 4, 5]),
        (WRAPPED, "x=A3 y=B3,B5 not=B7", "heat", [2020, 2021, 2023], [0, 1, 3]),
        (PARTS, "x=A1 y=B7,B14", "d", [1, 2, 3], [21, 22, 23]),
        (SITES, "x=A2 y=C2,C4", "Mill v", YEARS, [1, 2, 3]),
        (NOTED, "x=A1 y=B1,B3", "Value", [*YEARS, 2023], [1, 2, 3, 4]),
        (
            "1,2,3\n4,,6\n7,8,9\n",
            "x=10,20 y=A1,B1,A2 not=B3",
            "Value",
            [10, 20, 30, 40, 60, 70, 90],
            [1, 2, 3, 4, 6, 7, 9],
        ),
        (SIGNED, "y=B1,B2 x=A1", "net", YEARS, [-200, 1200, -0.5]),
        (GAMES, "x=A1 y=C1.1,C4.1 and x=A2 y=C2.2,C5.2", "Elm", [1, 2, 4, 5], [3, 1, 2, 0]),
        (
            "".join(f"{k},{'ab'[k // 3 % 2]},{k}\n" for k in range(1, 12)),
            "x=A1 y=C1,C2 not=C5,C10",
            "Value",
            [1, 2, 3, 4, 6, 7, 8, 9, 11],
            [1, 2, 3, 4, 6, 7, 8, 9, 11],
        ),
        (RAGGED, "x=A1 y=B1,B2", "Value", [1, 2, 3, 4, 5], [10, 13, 16, 19, 21]),
        (FORMS, "x=B1 y=B3,B6", "Depth", [1, 2, 3, 4], [1.5, 2.5, 3.5, 4.5]),
    ],
    ids=[
        "every second row",
        "the first line of each record",
        "within a range",
        "upwards",
        "rows with a label",
        "along a row",
        "diagonal",
        "blocks",
        "records of uneven length",
        "a label by chance",
        "a label that moves",
        "page breaks",
        "a number as the label",
        "a list of x and one of y",
        "typed x",
        "a value after a word",
        "not this and its like",
        "not this alone",
        "not what is passed over",
        "a label that ends",
        "a note is no label",
        "gaps keep their steps",
        "signs and sizes",
        "two stretches",
        "not two that share a label by chance",
        "lines in no columns",
        "a remark above the examples is no label",
    ],
)
def test_the_examples_are_continued(read, text, cells, name, x, y):
    series = read(text, cells=cells)
    assert (series.axis.exact(slice(None)), series.y.tolist()) == (x, y)
    assert series.name == name
    assert not any(note.warning for note in series.notes)


YEARBOOK = '"Flow, Dec 2022 to Jan 2023"\nDay,Dec,Jan,Mean\n30,1,3,2\n31,2,e4,3\nTotal,3,7,5\n'
CALENDAR = (
    "April 2024\nMon,Tue,Wed,Sum\n,23,24\n,5,6,11\n29,30\n7,8,,15\n\n"
    "May 2024\nMon,Tue,Wed,Sum\n,,1\n,,9,9\n"
)
TIDES = (
    "Tides for May 2024\nWed 1\tHigh 03:10 4.7m\tLow 09:20 0.9m\tHigh 15:30 4.6m\n"
    "Thu 2\tLow 00:15 0.8m\tHigh 06:20 4.9m\tLow 12:40 0.7m\nFri 3\tLow 01:05 0.9m\t\t\n"
)
ACCOUNTS = (
    ",2023,,,,2024\n,Nov,,Dec,,Jan,,Total\nItem,Plan,Real,Plan,Real,Plan,Real,Plan,Real\n"
    "Rent,1,2,3,4,5,6,9,12\n"
)
BULLETIN = "Period,Rate\n2023 Dec. 22,1\n29,2\n2024 Jan. 26,3\nFeb. 2,4\n"
NIGHT = "Started on 2024-03-01\nTime,Level\n22:00,1\n23:30,2\n01:00,3\n"
RUNS = "On 5 Feb 2024\nsalt,9\nsugar,1\nOn 6 Feb 2024\nsugar,2\nOn 8 Feb 2024\nsugar,3\n"
STRIPS = (
    "Day,2024-05-01\nTime,08:10,16:10\nHeat,1,2\nDay,2024-05-02\nTime,08:20,16:20\nHeat,3,4\n"
    "Day,2024-05-03\nTime,,16:30\nHeat,,5\n"
)
QUARTERS = "Year,2023\nQuarter,2,3,4\nSales,1,2,3\n"


@pytest.mark.parametrize(
    ("text", "cells", "x", "y"),
    [
        (
            YEARBOOK,
            "x=A1+B2+A3 y=B3,B4,C4",
            "2022-12-30 2022-12-31 2023-01-30 2023-01-31",
            "1 2 3 4",
        ),
        (
            CALENDAR,
            "x=A1+B3 y=B4,C4,A6",
            "2024-04-23 2024-04-24 2024-04-29 2024-04-30 2024-05-01",
            "5 6 7 8 9",
        ),
        (
            TIDES,
            "x=B2+A2+A1 y=B2,D2",
            "2024-05-01T03:10 2024-05-01T15:30 2024-05-02T06:20",
            "4.7 4.6 4.9",
        ),
        (ACCOUNTS, "x=B1+B2 y=C4,E4", "2023-11 2023-12 2024-01", "2 4 6"),
        (
            BULLETIN,
            "x=A2.1+A2.2+A2.3 y=B2,B3",
            "2023-12-22 2023-12-29 2024-01-26 2024-02-02",
            "1 2 3 4",
        ),
        (NIGHT, "x=A1+A3 y=B3,B4", "2024-03-01T22:00 2024-03-01T23:30 2024-03-02T01:00", "1 2 3"),
        (NIGHT, "x=2024-11,2025-01 y=B3,B4", "2024-11 2025-01 2025-03", "1 2 3"),
        (RUNS, "x=A1 y=B3,B5", "2024-02-05 2024-02-06 2024-02-08", "1 2 3"),
        ("2023,III,1\n,IV,2\n,V,3\n", "x=A1+B1 y=C1,C2", "2023-03 2023-04 2023-05", "1 2 3"),
        (
            "Week of,Mon,Tue\n2024-01-01,1,2\n2024-01-08,3,\n",
            "x=A2+B1 y=B2,C2,B3",
            "2024-01-01 2024-01-02 2024-01-08",
            "1 2 3",
        ),
        (
            "Week ending,Mon,Sat,Sun\n2024-01-07,1,2,3\n",
            "x=A2+B1 y=B2,C2",
            "2024-01-01 2024-01-06 2024-01-07",
            "1 2 3",
        ),
        (
            "Year,W1,W2,W3\n2024,1,2,3\n",
            "x=A2+B1 y=B2,C2",
            "2024-01-01 2024-01-08 2024-01-15",
            "1 2 3",
        ),
        (
            "Date,11 AM,12 PM,3 PM\n2024-01-07,1,2,3\n",
            "x=A2+B1 y=B2,C2",
            "2024-01-07T11 2024-01-07T12 2024-01-07T15",
            "1 2 3",
        ),
        (
            "Month,14,15\n2024-01,1,2\n2024-02,3,4\n",
            "x=A2+B1 y=B2,C2,B3",
            "2024-01-14 2024-01-15 2024-02-14 2024-02-15",
            "1 2 3 4",
        ),
        (
            ",,2023,,2024\n,Q3,Q4,Q1,Q2\nv,1,2,3,4\n",
            "x=C1+B2 y=B3,C3",
            "2023-07 2023-10 2024-01 2024-04",
            "1 2 3 4",
        ),
        (NIGHT, "x=2024-01-31,2024-02-29 y=B3,B4", "2024-01-31 2024-02-29 2024-03-31", "1 2 3"),
        (
            "n;Hb\n1;9 / 2024-03-05\n2;8 / 2024-02-05\n3;7 / 2024-01-05\n",
            "x=B2 y=B2,B3",
            "2024-01-05 2024-02-05 2024-03-05",
            "7 8 9",
        ),
        (
            ",Jan,Feb\nIn 2023\ncod,1,2\nIn 2024 so far\ncod,3,\n",
            "x=A2+B1 y=B3,C3,B5",
            "2023-01 2023-02 2024-01",
            "1 2 3",
        ),
        (
            "Poll;Share\n22–23 Oct;1\n30 Oct – 1 Nov;2\n6 Nov;3\n",
            "x=2024+A2.2+A2.3 y=B2,B3",
            "2024-10-23 2024-11-01 2024-11-06",
            "1 2 3",
        ),
        (
            "".join(
                f"{n} quarter of 2024\nfir,0\noak,{len(n)}\n" for n in ("First", "Second", "Fourth")
            ),
            "x=A1 y=B3,B6",
            "2024-01 2024-04 2024-10",
            "5 6 6",
        ),
        (
            "".join(f"Run 7 of Aug {d} 02:00 UTC 2024\nfir,0\noak,{d}\n" for d in (5, 6, 10)),
            "x=A1 y=B3,B6",
            "2024-08-05T02 2024-08-06T02 2024-08-10T02",
            "5 6 10",
        ),
        (QUARTERS, "x=1999+B2 y=B3,C3", "1999-04 1999-07 1999-10", "1 2 3"),
        (
            "Market,,2024-10-14,Prices\nSpain,1,2,3\n",
            "x=C1+00:00 y=B2,C2",
            "2024-10-14T00 2024-10-14T01 2024-10-14T02",
            "1 2 3",
        ),
        (
            "2021,1,1,3,5\n2021,31,2,,6\n",
            "x=A1+Jan+B1 y=C1,C2,D1",
            "2021-01-01 2021-01-31 2021-02-01 2021-03-01 2021-03-31",
            "1 2 3 5 6",
        ),
        (
            "Site,v\nA,1\nA,2\nA,NA\nA,4\n",
            "x=202411,202412 y=B2,B3",
            "2024-11 2024-12 2025-02",
            "1 2 4",
        ),
        (
            "26012024,1\n02022024,2\n09022024,3\n",
            "x=A1 y=B1,B2",
            "2024-01-26 2024-02-02 2024-02-09",
            "1 2 3",
        ),
        (
            "1,nav_29022024.csv\n2,nav_01032024.csv\n3,nav_04032024.csv\n",
            "x=B1 y=A1,A2",
            "2024-02-29 2024-03-01 2024-03-04",
            "1 2 3",
        ),
        (
            STRIPS,
            "x=B1+B2 y=B3,C3,B6",
            "2024-05-01T08:10 2024-05-01T16:10 2024-05-02T08:20 2024-05-02T16:20 2024-05-03T16:30",
            "1 2 3 4 5",
        ),
        (
            "2021-Jan,01/18,1,01/25,2\n2021-Feb,02/01,3,,\n",
            "x=A1+B1 y=C1,E1,C2",
            "2021-01-18 2021-01-25 2021-02-01",
            "1 2 3",
        ),
        (
            "2023,1,2\n,3,4\n2024,5,6\n",
            "x=A1+Jan,A1+Apr y=B1,C1,B2",
            "2023-01 2023-04 2023-07 2023-10 2024-01 2024-04",
            "1 2 3 4 5 6",
        ),
        (
            "2023,1,1,4\n2023,30,2,5\n2023,31,3,\n",
            "x=A1+Mar+B1 y=C1,C2,D1",
            "2023-03-01 2023-03-30 2023-03-31 2023-04-01 2023-04-30",
            "1 2 3 4 5",
        ),
        (
            "300,20240603,1,2\n400,1,,\n300,20240604,,4\n",
            "x=B1+00:00,B1+00:30 y=C1,D1,D3",
            "2024-06-03T00:00 2024-06-03T00:30 2024-06-04T00:30",
            "1 2 4",
        ),
        (
            "2024-06-03,1\n2024-06-03,2\n2024-06-04,3\n",
            "x=A1+06:00 y=B1,B2",
            "2024-06-03T06 2024-06-03T07 2024-06-04T06",
            "1 2 3",
        ),
        (
            "Year,Spring,Summer,Autumn\n2023,1,2,3\n2024,4\n",
            "x=A2+Apr,A2+Jul y=B2,C2,B3",
            "2023-04 2023-07 2023-10 2024-04",
            "1 2 3 4",
        ),
        (
            "Tydzień,Pn,Wt\n2024-01-01,1,2\n2024-01-08,3,\n",
            "x=A2+Mon y=B2,C2,B3",
            "2024-01-01 2024-01-02 2024-01-08",
            "1 2 3",
        ),
        (
            ",S1,S20,S53\n2019,1,2,-\n2020,3,4,5\n",
            "x=A2+B1 y=B2,C2,B3",
            "2018-12-31 2019-05-13 2019-12-30 2020-05-11 2020-12-28",
            "1 2 3 4 5",
        ),
        (
            "30,1,sun_2024_01.csv\n31,2,sun_2024_01.csv\n1,3,sun_2024_02.csv\n",
            "x=C1+A1 y=B1,B2",
            "2024-01-30 2024-01-31 2024-02-01",
            "1 2 3",
        ),
        (
            "30,1,Dec 23\n31,2,Dec 23\n1,3,Jan 24\n",
            "x=C1+A1 y=B1,B2",
            "2023-12-30 2023-12-31 2024-01-01",
            "1 2 3",
        ),
        (
            "Month:;02.2024\nHour;1;2\n14:00-15:00;1,5;3\n15:00-16:00;2;4\n",
            "x=B1+B2+A3 y=B3,B4,C3",
            "2024-02-01T14 2024-02-01T15 2024-02-02T14 2024-02-02T15",
            "1.5 2 3 4",
        ),
        (
            "Linux 4.18.0 07/15/2024\nTime,v\n01:00,1\n02:00,2\n03:00,3\n",
            "x=A1+A3 y=B3,B4",
            "2024-07-15T01 2024-07-15T02 2024-07-15T03",
            "1 2 3",
        ),
        ("2023,IX,1\n,X,2\n,XI,3\n,V,\n", "x=A1+B1 y=C1,C2", "2023-09 2023-10 2023-11", "1 2 3"),
    ],
    ids=[
        "days down and months across",
        "calendar",
        "several values in a cell",
        "merged headings",
        "dates that give only what changes",
        "past midnight",
        "typed months",
        "a date in each title",
        "Roman months",
        "weekdays after a date",
        "weekdays before a date",
        "weeks by their initial",
        "hours of the afternoon",
        "a corner that heads the other part",
        "years that end their spans",
        "typed ends of months",
        "a date in the value's own cell",
        "years in titles that differ",
        "the ends of intervals",
        "quarters in words",
        "a day beside its month",
        "a typed year, and a number named by its stub",
        "a date among the words of a title row",
        "a short month with no header",
        "a gap beside a label, and typed digits",
        "digits with the year last",
        "day first in the name of a file",
        "a row of times that starts with a gap",
        "a day with its month again",
        "a year that is wrapped over two lines",
        "months with no header",
        "half-hours among other records",
        "hours under a repeated date",
        "seasons as typed months",
        "weekdays in another language",
        "weeks by their range",
        "a month in the name of a file",
        "a short year beside its month",
        "a month in digits, and hours as intervals",
        "a version is no date",
        "October as X",
    ],
)
def test_x_is_put_together_from_its_parts(read, text, cells, x, y):
    series = read(text, cells=cells)
    assert series.axis.values.tolist() == np.array(x.split(), "M8[us]").tolist()
    assert series.y.tolist() == list(map(float, y.split()))
    assert ["new year" in n.text for n in series.notes if n.warning] == [True] * (text == YEARBOOK)


@pytest.mark.parametrize(
    ("text", "cells", "message"),
    [
        (NIGHT + "02:00,e4\n03:00,5\n", "x=A1+A3 y=B3,B4", '"e" before a value'),
        ("Year,H1,H2\n2023,1,2\n2024,3,4\n", "x=A2+B1 y=B2,C2,B3", "taken for the month"),
        ("May 2024\n30;1\n31;2\n1;3\n", "x=A1+A2 y=B2,B3", "days start over"),
        ("1,0,is 900 MB\n2,0,is 950 MB\n3,0,is 1.1 GB\n", "x=A1 y=C1,C2", '"GB", "MB"'),
        ("1,0,120/80\n2,0,125/82\n3,0,2/130/85\n", "x=A1 y=C1.2,C2.2", "Cell C3"),
        ("1,2,3\n4,5,6\n7,8\n9,8,7\n", "x=1,2 y=A1,B1,A2", "unequal numbers of values"),
        (BLOCKS + "Rye,6,7\n", "x=B1 y=B2,C2,B6", "values of x repeat"),
        (NIGHT + "late,4\n02:00,5\n", "x=A1+A3 y=B3,B4", "1 row with no x left out (first: row 6)"),
    ],
)
def test_a_doubtful_point_is_told(read, text, cells, message):
    assert [message in n.text for n in read(text, cells=cells).notes if n.warning] == [True]


def test_a_date_that_lacks_a_part_asks_for_it(read):
    with pytest.raises(InputError, match="but no day"):
        read(TIDES, cells="x=B2+A1 y=B2,D2")
    with pytest.raises(InputError, match='"Dec 30", which has no year'):
        read(YEARBOOK, cells="x=B2+A3 y=B3,B4,C3")


@pytest.mark.parametrize(
    "cells",
    [
        "y=B2,B2",
        "x=A2,A3",
        "y=Z90,Z91",
        "x=A90,A91 y=B2,B3",
        "y=D2,A9",
        "x=5 y=B2,B3",
        "x=A2 y=B2,B3 and y=C3,C4",
        "x=1e999999999,1 y=B2,B3",
        "x=oak y=B2,B3",
        "y=B2.2,B3",
    ],
)
def test_an_example_that_leads_nowhere_can_be_undone(read, cells):
    with pytest.raises(InputError) as refusal:
        read(BAND, cells=cells)
    assert [(r.setting, r.value) for r in refusal.value.remedies] == [("cells", "")]


def test_a_fault_names_its_row_in_the_file(read):
    with pytest.raises(InputError, match='row 7: "dry" is not a number'):
        read(WRAPPED.replace("2022,2", "2022,dry"), cells="x=A3 y=B3,B5")


CELL = st.builds("{}{}{}".format, *map(st.sampled_from, ("ABCD", "123456", ["", "", ".1", ".2"])))
TEXTS = [WRAPPED, RECORDS, PAIRS, BLOCKS, LEAGUE, YEARBOOK, CALENDAR, TIDES, BULLETIN, NIGHT, RUNS]


@given(st.sampled_from(TEXTS), st.lists(CELL, max_size=3), st.lists(CELL, min_size=2, max_size=3))
def test_any_example_marks_as_many_values_as_it_uses_or_is_refused_in_words(text, x, y):
    cells = f"x={'+'.join(x)} y={','.join(y)}"
    marks = marks_of(open_sheet(text.encode(), Overrides()), Overrides(cells=cells))
    roles = marks.roles(np.arange(len(marks.grid)), np.arange(marks.grid.width))
    assert marks.refusal or np.isin(roles, ["x", "y"]).sum() >= len(marks.used) >= 3
