"""A reading that looks wrong is told, and the remedies that messages offer work."""

import re
import shlex

import pytest

import cli
import trendtube
from trendtube.errors import InputError, Question

YEARS = "".join(f"{year}\n" for year in range(1871, 1881))
SCATTER = "weight,height\n" + "".join(
    f"{50 + k * k * 7 % 31}.5,{150 + k * k * 7 % 31}\n" for k in range(12)
)
PLACES = "Land,Area,People\nA,10.5,3\nB,12.25,9\nC,47,4\nD,130,8\n"
ACROSS = "Name,a,b,c,d,e,f,g\nP,5,6,7,8,9,8,7\nQ,1,3,2,4,5,6,7\nR,9,9,8,7,6,5,4\n"
FOLDED = "Month,v\n" + "".join(f"{k // 100 + 1},{k / 7:.2f}\n" for k in range(300))
LISTING = "Series,From,Count\nA,2018-03-01,16\nB,2018-03-01,16\nC,2018-06-01,15\nD,2019-01-01,9\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,flow\n" + YEARS.replace("\n", ",\n"), 'column "flow" is empty'),
        ("year,flow\n" + YEARS, "the rows lack the other columns"),
        ("year\n" + YEARS, "no other column holds numbers"),
        (YEARS, "holds years"),
    ],
)
def test_years_alone_are_not_a_series(read, text, message):
    with pytest.raises(Question, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SCATTER, "looks like measurements"),
        (PLACES, "looks like measurements"),
        (ACROSS, "columns of numbers go unused"),
        (LISTING, "looks like a list"),
        pytest.param(FOLDED, "such as cells B2 and B3", id="folded"),
        ("year,mean,unc\n,315.9,0.1\n,316.9,0.2\n,317.6,0.1\n", 'Column "year" is empty'),
        (
            "Year,v\n2001,5\n2002,6\n2003,8\n2004 up to June only,3\n",
            'Row 5 ("2004 up to June only") looks',
        ),
        (
            "1 2 3 4 5 6 7 8 9 10 11 12\n" * 2 + "t,v\n1,5\n2,6\n3,8\n4,9\n",
            "24 numbers are left over",
        ),
    ],
)
def test_a_doubtful_reading_gets_a_warning(read, text, message):
    assert [message in note.text for note in read(text).notes if note.warning] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "nm,absorbance\n400,0.1\n401.5,0.3\n410,0.2\n455,0.4\n",
        "dose,response\n3,5\n1,2\n4,7\n2,4\n",
        "1750\n1820\n1790\n1805\n",
        "Name,v\nA,1\nB,3\nC,2\n",
        "Date,a,b,c,d,e,f,g\n" + "".join(f"2020-01-0{k},{k},2,3,4,5,6,7\n" for k in (1, 2, 3)),
    ],
)
def test_a_sound_reading_gets_none(read, text):
    assert read(text).notes == ()


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"table": 1}, "there is only one table"),
        ({"encoding": "cp1251"}, "the file is plain ASCII"),
    ],
)
def test_a_choice_with_no_effect_is_told(tmp_path, given, reason):
    path = tmp_path / "data.csv"
    path.write_text("t,v\n1,5\n2,6\n3,8\n")
    assert reason in trendtube.read(path, **given).attrs["notes"][-1]
    assert "not in a file" in trendtube.read([5, 6, 8], **given).attrs["notes"][-1]
    path.write_bytes("t,v\n1,5\n2,6\n3,8\n\nt,вес\n1,2\n2,4\n3,3\n".encode("cp1251"))
    assert "no effect" not in str(trendtube.read(path, **given).attrs["notes"])


def test_a_total_is_not_added_to_its_parts_in_silence(read):
    text = "Sex,2001,2002,2003\nMen,1,2,3\nWomen,2,3,5\nTotal,3,5,8\n"
    (note,) = read(text, where=("Sex=*",), counts=True).notes[:1]
    assert (note.warning, note.text[:16]) == (True, '"Total" is taken')
    assert read(text, where=("Sex=Total",)).notes == ()


def test_no_group_is_asked_for_when_none_would_do(read):
    with pytest.raises(InputError, match='2 points along "Year"'):
        read("Land,Year,v\nA,2001,1\nA,2002,2\nB,2001,3\nB,2002,4\n")


def series(cells, header="t,v"):
    return header + "".join(f"\n{k},{cell}" for k, cell in enumerate(cells, 1))


def panel(*groups):
    return "k,t,v" + "".join(
        f'\n"{g}",{t},{t * n}' for n, g in enumerate(groups) for t in (1, 2, 3)
    )


TROUBLES = {
    "a word": series([1, "n.v.", 3, 4]),
    "a word with an odd space": series([1, "no\xa0value", 3, 4]),
    "a word on two lines": series([1, '"not\nseen"', 3, 4]),
    "a word like a flag": series([1, "-oops", 3, 4]),
    "several words": series([1, "a", 3, "b", 4, 5, 6]),
    "a huge number": series([1, "1e200", 3, 4]),
    "a code": series([1, -999, 3, 4]),
    "a code with a comma": "t;v\n1;1,5\n2;-99,9\n3;2,5\n4;3,5",
    "bounds": series([5, "<1", 3, "<2", 4]),
    "decimal mark": "t;v\n1;1.234\n2;2.345\n3;3.456",
    "day or month": "d,v\n01/02/2020,1\n02/03/2020,2\n03/04/2020,4",
    "year first": "d,v\n" + "".join(f"20-01-{k},{k}\n" for k in range(10, 20)),
    "no year": "d,v\nJan-29,1\nJan-30,1\nJan-31,2\nFeb-01,4\nFeb-02,3",
    "groups": panel("a", "b=c", "it's", ""),
    "groups with odd spaces": panel("New\nYork", "La\xa0Paz"),
    "groups within groups": "a,b,t,v"
    + "".join(f"\n{a},{b},{t},{t}" for a in "pq" for b in "rs" for t in "123"),
    "a group with no values": "Land,2001,2002,2003\nA,,,\nB,1,2,3\nC,4,5,7",
    "a group at too few dates": "k,t,v\na,1,1\na,1,2\na,2,3\nb,1,4\nb,2,5\nb,3,7\nb,2,6",
    "years alone": "year\n" + YEARS,
    "measurements as x": SCATTER,
    "a list": LISTING,
    "a coarse x": FOLDED,
    "an open code page": series([1, 2, 4], "t,вес").encode("cp1251"),
    "y across": ("Land,2001,2002,2003\nB,1,2,3", "--y", "2002"),
    "no such table": (series([1, 2, 4]), "--table", "2"),
    "an idle table": (series([1, 2, 4]), "--table", "1"),
    "an idle encoding": (series([1, 2, 4]), "--encoding", "cp1251"),
    "a wrong encoding": (series([1, 2, 4], "t,Größe"), "--encoding", "ascii"),
}


@pytest.mark.parametrize("trouble", TROUBLES)
def test_every_remedy_works_when_typed_as_shown(tmp_path, capsys, trouble):
    case = TROUBLES[trouble]
    content, *given = case if isinstance(case, tuple) else (case,)
    path = tmp_path / "data.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)

    def follow(flags, met):
        """Take each remedy, and each that it leads to. Return how many readings that gave."""
        status = cli.main(["read", str(path), *flags])
        lines = capsys.readouterr().err.splitlines()
        assert not met.intersection(lines), flags
        offers = [
            (line, m[1]) for line in lines if (m := re.search(r" \(((--|leave out).*)\)$", line))
        ]
        assert status == 0 or offers, lines
        readings = int(status == 0 and bool(met))
        for line, advice in offers:
            for remedy in re.split(r" or (?=--|leave out)", advice):
                if remedy.startswith("leave out"):
                    at = flags.index(remedy.split()[-1])
                    readings += follow(flags[:at] + flags[at + 2 :], met | {line})
                else:
                    readings += follow(flags + shlex.split(remedy), met | {line})
        return readings

    assert follow(given, set()) > 0


@pytest.mark.parametrize(
    ("row", "y"), [("{1}0s,{2},{0},9", "People"), ("{0},9,{1}0s,{2}", "People (2)")]
)
def test_x_from_the_table_beside_that_of_y_is_told(read, row, y):
    rows = "\n".join(row.format(f"{1950 + k}-07", f"the {k}", k * k) for k in range(9))
    notes = read(f"Year,People,Year,People\n{rows}", y=y).notes
    assert ["table beside that of y" in note.text for note in notes if note.warning] == [True]
