"""A name from a file is one cell of text in every CSV that is written."""

import csv
import io
import json

import numpy as np
import pytest

import cli
from trendtube.series.as_csv import csv_beside, csv_text
from trendtube.series.axis import Axis

NAME = "ok\r=1+1"


def cells_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def test_text_is_quoted_and_never_a_formula():
    row = [NAME, "a\nb", 'say "x", twice', "=1+1", "\t@a", "-1+1", "-1\n", -1.5, "-2e-05", None]
    assert cells_of(csv_text([row])) == [
        [*row[:3], "'=1+1", "'\t@a", "'-1+1", "'-1\n", "-1.5", "-2e-05", ""]
    ]


def test_a_column_of_points_may_have_any_name():
    text = "".join(csv_beside(Axis(np.arange(3.0), "t"), {NAME: np.ones(3)}))
    assert cells_of(text)[0] == ["x", NAME]


@pytest.mark.parametrize("form", ["summary", "csv"])
def test_a_carriage_return_in_a_group_starts_no_row(tmp_path, capsysbinary, form):
    records = (
        f'{{"k": "{name}", "t": {t}, "v": {t}}}' for name in (r"ok\r=1+1", "b") for t in range(9)
    )
    (path := tmp_path / "a.json").write_text("\n".join(records))
    assert cli.main(["fit", str(path), "--by", "k", "--format", form]) == 0
    assert [row[0] for row in cells_of(capsysbinary.readouterr().out.decode())] == ["k", NAME, "b"]


def test_a_carriage_return_in_the_name_of_x_starts_no_row(tmp_path, capsysbinary):
    records = [{NAME: t, "v": t} for t in range(9)]
    (path := tmp_path / "a.json").write_text(json.dumps(records))
    assert cli.main(["fit", str(path), "--format", "csv"]) == 0
    assert len(cells_of(capsysbinary.readouterr().out.decode())) == 2
