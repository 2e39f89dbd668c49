"""The command that reproduces a result of gathered or standardised rows."""

import json
import shlex

import pytest

import cli
from tests.trendtube.reading.test_ages import BY_AGE, table
from tests.trendtube.reading.test_gathering import events
from trendtube.analysis.result import fit_table
from trendtube.library.sources import open_source
from trendtube.reports import export
from trendtube.spelling import ON_WINDOWS


@pytest.mark.parametrize("in_file", [True, False])
@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (events(), {"combine": "count", "ahead": 2}),
        (events(), {"every": "month", "combine": "sum", "where": {"shop": "a"}}),
        (table(years=20), BY_AGE | {"standard": "who2000", "intervention": 2012}),
    ],
    ids=["count", "sum", "ages"],
)
def test_the_command_gives_the_same_segments(
    frame, options, in_file, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    frame.to_csv("data.csv", index=False)
    source = open_source("data.csv" if in_file else frame, options)
    result = fit_table(source.table, source.settings)
    token = ON_WINDOWS.set(False)
    words = shlex.split(export.command_line(result, "data.csv"))
    ON_WINDOWS.reset(token)
    if not in_file:
        (tmp_path / words[2]).write_text("".join(export.points_csv(result)))
    assert cli.main([*words[1:], "--format", "json"]) == 0
    again = json.loads(capsys.readouterr().out)["segments"]
    for own, other in zip(export.summary(result)["segments"], again, strict=True):
        assert other == pytest.approx(own)
