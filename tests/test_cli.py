import csv
import errno
import io
import json
import os
import re
import socket
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cli
import trendtube as tt

KINK = "year,v\n" + "".join(f"{x},{10 + abs(x - 2005)}\n" for x in range(1990, 2021))
PANEL = "land,year,v\n" + "".join(
    f"{land},{x},{abs(x - corner)}\n"
    for land, corner, years in (("Chad", 2000, 31), ("Fiji", 0, 2), ("Peru", 2010, 31))
    for x in range(1990, 1990 + years)
)


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, text, *arguments):
        (tmp_path / "data.csv").write_text(text)
        status = cli.main([command, str(tmp_path / "data.csv"), *arguments])
        return status, *capsys.readouterr()

    return run


def test_read_prints_the_series_and_keeps_notes_apart(run):
    status, out, notes = run("read", "Tag;Wert\n15.03.2020;1,5\n13.03.2020;2\n14.03.2020;-3\n")
    assert (status, out) == (0, "x,y\n2020-03-13,2.0\n2020-03-14,-3.0\n2020-03-15,1.5\n")
    assert notes.startswith('note: x is "Tag", y is "Wert": 3 points, daily')


def test_a_dash_is_standard_input(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(KINK.encode())))
    assert cli.main(["fit", "-"]) == 0
    assert "Rising since 2005, by 1 a year, from 10 to 25." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "method", "points"),
    [
        ((), "best", [2005]),
        (("--lam", "1"), "restart", [2005]),
        (("--lam", "0"), "restart", [2005]),
        (("--lam", "1e9", "--method", "plain"), "plain", []),
        (("--changes", "0"), "best", []),
        (("--at", "1995,2010"), "best", [1995, 2010]),
        (("--x", " YEAR ", "--y", "2"), "best", [2005]),
    ],
)
def test_flags_choose_the_method_and_the_points(run, arguments, method, points):
    document = json.loads(run("fit", KINK, "--format", "json", *arguments)[1])
    assert (document["schema"], document["n"], document["method"]) == (1, 31, method)
    assert [point["x"] for point in document["change_points"]] == points


def test_one_bad_group_is_reported_and_the_others_finish(run):
    status, out, notes = run("fit", PANEL, "--by", "land", "--format", "json")
    found = [(one["group"], one["change_points"][0]["x"]) for one in json.loads(out)]
    assert (status, found) == (0, [({"land": "Chad"}, 2000), ({"land": "Peru"}, 2010)])
    assert 'error: land="Fiji"' in notes
    assert "1 of 3 series could not be fitted" in notes
    assert run("fit", PANEL, "--by", "land", "--format", "csv")[1].startswith("land,start,end,")


def test_groups_columns_and_python_give_the_same_numbers(run, tmp_path):
    noise = np.random.default_rng(0).normal(size=(30, 3)).round(2)
    wide = pd.DataFrame(noise, pd.RangeIndex(1990, 2020, name="year"), ["=1+1", "<b>", "flat"])
    wide.iloc[:, :2] += np.abs(np.arange(30)[:, None] - [10, 20])
    long = wide.melt(ignore_index=False, var_name="column")
    for form in ("csv", "summary"):
        by_columns = run("fit", wide.to_csv(), "--each-column", "--format", form)[1]
        assert by_columns == run("fit", long.to_csv(), "--by", "column", "--format", form)[1]
    rows = list(csv.DictReader(io.StringIO(by_columns)))
    assert [(row["column"], row["clear"]) for row in rows] == [
        ("'=1+1", "1"),
        ("<b>", "1"),
        ("flat", "0"),
    ]
    for many in (tt.fit_each(wide, each_column=True), tt.fit_each(long, "column")):
        assert list(many) == list(wide)
        for name in ("p_value", "q_value", "last_slope", "clear_changes"):
            assert many.summary[name].tolist() == [float(row[name]) for row in rows]
    report = run("fit", wide.to_csv(), "--each-column", "--format", "html")[1]
    assert "<h3>&lt;b&gt;</h3>" in report
    assert "A change is clear in 2 of 3 series" in report
    assert report.count('r="3" class="clear"') == sum(int(row["clear_changes"]) for row in rows) > 0


def test_a_printed_finding_says_when_the_correction_for_many_series_undoes_it(tmp_path, capsys):
    nile = tt.read(Path(cli.__file__).parent / "trendtube/examples/data/nile.csv")
    noise = np.random.default_rng(0).normal(size=(100, 5))
    pd.DataFrame(noise, nile.index.rename("year")).add_prefix("v").assign(nile=nile).to_csv(
        tmp_path / "a.csv"
    )
    assert cli.main(["fit", str(tmp_path / "a.csv"), "--each-column"]) == 0
    said = capsys.readouterr()
    assert "clear in 0 of 6 series" in said.err
    assert re.search(r"is clear \(p = 0.0\d+\). Among so many series, though", said.out)


def test_a_summary_tells_an_intervention_from_the_changes_that_were_found(run):
    x, noise = np.arange(1980, 2020), np.random.default_rng(1).normal(0, 0.1, (40, 2))
    wide = pd.DataFrame(noise, pd.Index(x, name="year"), ["stepped", "bent"])
    wide += np.column_stack([-5.0 * (x >= 2005), np.abs(x - 1992)])
    out = run("fit", wide.to_csv(), "--each-column", "--intervention=2005", "--format=summary")[1]
    found = pd.read_csv(io.StringIO(out), index_col="column")
    assert found["intervention_clear"].tolist() == [1, 0]
    assert found["intervention_step"].tolist() == pytest.approx([-5, 0], abs=0.2)
    assert found["changes"].tolist() == found["clear_changes"].tolist() == [0, 1]
    assert found[["last_change", "main_change"]].dropna().to_numpy().tolist() == [[1992, 1992]]


def test_what_many_series_say_is_said_once(run):
    text = "land,year,v\n" + "".join(
        f"{land},{x},{x * x}\n"
        for land, twice in (("A", [1]), ("B", [1]), ("C", [2]), ("D", []))
        for x in [*range(1, 9), *twice]
    )
    text += "E,1,1\nF,1,1\nF,2,1\n"
    notes = run("fit", text, "--by", "land", "--even", "--format", "csv")[2].splitlines()
    assert len(notes) == 6
    assert notes[1].startswith('error: 2 series ("E" and "F"). In the first: Column "v" has 1 ')
    assert notes[2].startswith('note: 3 series ("A", "B" and "C"): 1 value of x repeats')
    assert notes[3].startswith("note: The setting “Evenly spaced” has no effect")


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_gets_a_progress_bar(run, monkeypatch, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    assert ("0/3" in run("fit", PANEL, "--by", "land")[2]) == is_terminal


@pytest.mark.parametrize(
    ("text", "arguments", "said"),
    [
        ("", (), "is empty"),
        (KINK, ("--y", "w"), 'There is no column "w"'),
        (KINK, ("--lam", "-1"), "λ cannot be"),
        (KINK, ("--noise", "pink"), "one of auto, white, ar1. (see --noise)"),
        (KINK, ("--method", "plain", "--changes", "1"), "--method best"),
        (KINK.replace("1993,22", "1993,n.v."), (), 'Column "v", row 5: "n.v."'),
        (PANEL, (), "--where"),
        (PANEL, (), "To fit them all, name that column with --by"),
        (PANEL, ("--by", "state"), 'There is no column "state"'),
        (KINK, ("--each-column", "--y", "v"), "leave out --y"),
        ("d,v\n01/02/2020,1\n01/03/2020,2\n01/04/2020,4\n", (), "--day-first or --month-first"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, text, arguments, said):
    status, out, message = run("fit", text, *arguments)
    assert (status, out, message.count("\n")) == (2, "", 1)
    assert said in message


def test_a_missing_file_is_named(tmp_path, capsys):
    assert cli.main(["read", str(tmp_path / "gone.csv")]) == 2
    assert 'gone.csv": No such file' in capsys.readouterr().err


class Refusing(io.FileIO):
    """Fails as a system would, until its descriptor is pointed elsewhere."""

    def write(self, data):
        if os.path.samestat(os.fstat(self.fileno()), os.stat(self.name)):  # noqa: PTH116
            raise OSError(self.code, os.strerror(self.code))
        return super().write(data)


@pytest.mark.parametrize("arguments", [("read",), ("fit",), ("fit", "--by", "land"), ("fit", "-h")])
@pytest.mark.parametrize(
    ("code", "status", "errors"),
    [(errno.EPIPE, 0, 0), (errno.EINVAL, 0, 0), (errno.ENOSPC, 2, 1)],
    ids=["closed pipe", "closed pipe on Windows", "full disk"],
)
def test_output_that_cannot_be_written(run, monkeypatch, tmp_path, arguments, code, status, errors):
    raw = Refusing(tmp_path / "out", "w")
    raw.code = code
    # Closing flushes, as Python does when it exits.
    with io.TextIOWrapper(io.BufferedWriter(raw)) as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        found, _, said = run(arguments[0], PANEL.partition("Fiji")[0], *arguments[1:])
    assert (found, said.count("error:")) == (status, errors)
    assert said.count("could not be written: No space left on device. Make room") == errors


def test_a_name_cannot_steer_the_terminal(run):
    _, out, notes = run("fit", KINK.replace("year,v", "year,v\x1b[2J"))
    assert "[2J" in out
    assert "\x1b" not in out + notes


def test_a_busy_port_is_explained(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert cli.main(["--port", str(port)]) == 2
    assert f"Port {port} is in use" in capsys.readouterr().err


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main(["--version"])
    assert capsys.readouterr().out.startswith("trendtube 0.")
