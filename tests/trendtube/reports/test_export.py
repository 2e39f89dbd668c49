import csv
import io
import json
import shlex

import numpy as np
import pandas as pd
import pytest

import cli
from trendtube.analysis.result import Result
from trendtube.reports import export
from trendtube.series.settings import Settings

T = np.arange(96)
FRAME = pd.DataFrame(
    {
        "month": pd.date_range("2010-01-01", periods=96, freq="MS"),
        "sales": 50 + abs(T - 40) / 2 + np.random.default_rng(0).normal(0, 0.5, 96),
        "-it's $(odd)": 80 - abs(T - 40) + np.random.default_rng(1).normal(0, 0.5, 96),
    }
)
TEXT = FRAME.to_csv(index=False)


def points(result):
    return pd.read_csv(io.StringIO("".join(export.points_csv(result))))


@pytest.mark.parametrize("method", ["plain", "restart", "best"])
def test_points_segments_and_summary_agree(uploaded, method):
    result = uploaded(TEXT, method=method, lam=200.0)
    rows, summary = points(result).set_index("x"), export.summary(result)
    np.testing.assert_allclose(rows["data"], FRAME["sales"])
    np.testing.assert_allclose(rows["data"] - rows["trend"], rows["residual"], atol=1e-9)
    assert rows["dual"].abs().max() == pytest.approx(200)
    segments = list(csv.DictReader(io.StringIO(export.segments_csv([({}, result)]))))
    assert len(segments) == len(result.points) + 1 > 1
    for row, segment in zip(segments, summary["segments"], strict=True):
        assert (row["start"], float(row["slope"])) == (segment["start"], segment["slope"])
        trend = rows["trend"][row["start"] : row["end"]]
        assert trend.diff().mean() == pytest.approx(segment["slope"])


def rerun(result, name, capsys):
    command = shlex.split(export.command_line(result, name))
    assert cli.main([*command[1:], "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"y": "-it's $(odd)", "log": True, "changes": 2, "noise": "ar1", "period": "year"},
        {"method": "restart", "start": "2011-01", "end": "2016-06", "even": True},
        {"at": ("2012-01", "2014-01"), "keep_outliers": True},
        {"order": 0, "lam": 40.0},
        {"method": "plain", "lam": "cv", "noise": "ar1"},
        {"method": "restart", "lam": "bic", "adjust": True, "period": 5.0},
        {"together": ("-it's $(odd)",)},
    ],
)
def test_the_command_reproduces_the_view(uploaded, settings, tmp_path, monkeypatch, capsys):
    name = "-my $HOME; file.csv"
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(TEXT)
    result = uploaded(TEXT, name, **settings)
    assert rerun(result, name, capsys) == export.summary(result)


@pytest.mark.parametrize(
    "settings",
    [
        Settings(n=1500, season=2.0, season_length=50),
        Settings(n=1500, season=2.0, season_length=50, method="restart", lam="bic", adjust=True),
        Settings("example", example="gdp", log=True),
    ],
)
def test_with_no_file_the_command_reads_the_points(
    workspace, settings, tmp_path, monkeypatch, capsys
):
    result = Result(workspace.problem(settings), settings)
    monkeypatch.chdir(tmp_path)
    path = tmp_path / f"{export.file_stem('source', result)}-points.csv"
    path.write_text("".join(export.points_csv(result)))
    again, first = rerun(result, "source", capsys), export.summary(result)
    assert (again["change_points"], again["segments"]) == (
        first["change_points"],
        first["segments"],
    )


@pytest.mark.parametrize("name", ["=1+1", "+1", "-2+3", "@SUM(A1)", "\t=1"])
def test_a_name_is_no_formula_in_a_spreadsheet(uploaded, name):
    header, row, _ = csv.reader(io.StringIO(export.segments_csv([({name: name}, uploaded(TEXT))])))
    assert header[0] == row[0] == f"'{name}"


def test_a_download_is_named_safely(uploaded):
    assert export.file_stem('../"Größe"; 1.csv', uploaded(TEXT)) == "Größe-1-best"
