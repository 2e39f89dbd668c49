"""A table's series: how they are split, shared between processes, and judged together."""

import os
import subprocess
import sys

import numpy as np
import psutil
import pytest

from tests.browser.server import ROOT
from trendtube.analysis.panels.discoveries import Discoveries
from trendtube.analysis.panels.panel import Panel
from trendtube.analysis.panels.timeline import timeline_of
from trendtube.analysis.panels.workers import process_count
from trendtube.analysis.problem import read_problem
from trendtube.errors import InputError, Question
from trendtube.reading.opening import open_table
from trendtube.reports.many.rows import Summary
from trendtube.series.axis import Axis
from trendtube.series.settings import Settings

PLAIN = Settings(source="upload")
LANDS = (("Chad", "TD", "Africa"), ("*", "XX", "Africa"), ("a=b", "PE", ""))
NESTED = "land,code,region,sex,year,v,w\n" + "".join(
    f"{land},{code},{region},{sex},{year},{year % 7 + k + 0.5 * len(sex)},{year % 5 + 0.1 * k}\n"
    for year in range(2000, 2008)
    for k, (land, code, region) in enumerate(LANDS)
    for sex in ("men", "women")
)


def table_of(text):
    return open_table(text.encode(), PLAIN.overrides)


@pytest.mark.parametrize(("each_column", "count"), [(False, 6), (True, 12)])
def test_each_series_is_the_one_that_its_settings_pick(each_column, count):
    table = table_of(NESTED)
    panel = Panel(table, PLAIN, (), each_column, and_others=True)
    assert (panel.by, len(set(panel.labels))) == (["land", "sex"], count)
    for number in range(count):
        ours, picked = panel.problem(number), read_problem(table, panel.settings_of(number))
        assert (ours.series.title, ours.series.y.tolist()) == (
            picked.series.title,
            picked.series.y.tolist(),
        )


def test_any_column_that_sorts_series_into_kinds_is_a_category():
    panel = Panel(table_of(NESTED), Settings(source="upload", where=("sex=men",)), ["land"])
    assert panel.categories == {"region": ["Africa", "Africa", ""]}


def test_a_large_panel_is_not_taken_for_a_list():
    rows = "".join(f"Land {k},{x},{x % 7}.5\n" for k in range(400) for x in range(2000, 2010))
    assert Panel(table_of("name,year,v\n" + rows), PLAIN, ["name"]).first.series.notes == ()


def test_a_group_that_still_holds_several_series_is_not_averaged():
    with pytest.raises(Question, match='told apart by "sex"'):
        Panel(table_of(NESTED), PLAIN, ["land"]).problem(0)


def test_columns_that_tell_the_time_or_number_the_rows_are_no_series():
    rows = "".join(f"{k},2020-0{k + 1}-15,{k + 1},{k % 3}.5,{k % 4}.5\n" for k in range(9))
    panel = Panel(table_of(",date,month,a,b\n" + rows), PLAIN, [], each_column=True)
    assert panel.labels == [("a",), ("b",)]


@pytest.mark.parametrize(
    ("x", "first", "last"),
    [
        (np.arange(1960.0, 2019), "1960", "2018"),
        (np.arange(0.3, 0.75, 0.1), "0.3", "0.7"),
        (np.arange(-500.0, 20_000), "−500", "19,500"),
        (np.arange("2019-03", "2021-01", dtype="M8[M]"), "2019-03", "2020-12"),
        (np.arange("1987-05-20", "2019-08-26", dtype="M8[D]"), "1987", "2019"),
        (
            np.arange("2020-01-01T05", "2020-01-03", dtype="M8[h]"),
            "2020-01-01 05:00",
            "2020-01-02 23:00",
        ),
    ],
)
def test_the_timeline_has_round_stretches_that_hold_every_x(x, first, last):
    x = x.astype("M8[us]") if x.dtype.kind == "M" else x
    timeline = timeline_of(Axis(x, "x"))
    assert (timeline.labels[0], timeline.labels[-1]) == (first, last)
    assert timeline.holds(x)
    assert np.unique(timeline.bins(x)).tolist() == list(range(len(timeline.labels)))


def test_series_without_a_test_do_not_count_towards_the_false_discovery_rate():
    found = Discoveries([0.5, None, 0.001, 0.03, 0.035, None])
    assert found.q_values == pytest.approx([0.5, None, 0.004, 0.14 / 3, 0.14 / 3, None])
    assert (found.tested, found.count, found.threshold) == (4, 3, pytest.approx(0.0375))
    assert [Discoveries(few).q_values for few in ([], [None], [0.2])] == [[], [None], [0.2]]


@pytest.mark.parametrize("real", [0, 3, 60])
def test_the_threshold_passes_the_series_whose_q_value_is_small(real):
    p_values = np.random.default_rng(real).uniform(size=200)
    p_values[:real] /= 2000
    found = Discoveries(p_values.tolist())
    assert [found.is_clear(p) for p in p_values] == [q < 0.05 for q in found.q_values]
    assert found.count < (p_values < 0.05).sum()


def test_a_change_is_clear_only_if_it_and_its_series_pass_the_line():
    row = dict.fromkeys((*Summary([]).fields, "intervention_p_value"))
    row |= {"finding": "It turned.", "change_p_values": [0.001, 0.03]}
    rows = [row | {"p_value": p} for p in (0.001, 0.04, 0.5, 0.9)]
    summary = Summary([*rows, {"error": "It has no values."}])
    assert [summary.clear_changes(k) for k in (0, 1)] == [[True, False], [False, False]]
    assert "clear in 1 of 4 series" in summary.verdicts[0]
    doubted = ["may be chance" in summary.row(k)["finding"] for k in range(4)]
    assert doubted == [False, True, False, False]


def test_a_bad_number_of_processes_is_explained():
    with pytest.raises(InputError, match='TRENDTUBE_PROCESSES is "0"'):
        process_count({"TRENDTUBE_PROCESSES": "0"})


UNGUARDED = """
import os, psutil
from trendtube.analysis.panels import batch
from trendtube.analysis.panels.panel import Panel
from trendtube.series.settings import Settings
from trendtube.analysis.panels.workers import Workers
from trendtube.reading.opening import open_table
from trendtube.reports.export import summary

settings = Settings(source="upload")
panel = Panel(open_table(open("a.csv", "rb").read(), settings.overrides), settings, and_others=True)
workers = Workers(1, background=True)

def fit():
    keep = lambda result: (os.getpid(), summary(result))
    *fitted, failed = batch.fit_some(panel, range(len(panel)), keep, workers, 0)
    return {pid for pid, _ in fitted}, [one for _, one in fitted], str(failed)

own, *expected = fit()
workers.start().result()
[other], *found = fit()
assert other != os.getpid() and found == expected
psutil.Process(other).kill()
assert fit() == (own, *expected)
workers.start().result()
print(*fit()[0], flush=True)
os._exit(0)
"""


def test_processes_give_the_same_results_may_die_and_end_with_their_parent(tmp_path):
    (tmp_path / "a.csv").write_text(NESTED + "Fiji,FJ,,men,2000,1,1\n")
    (tmp_path / "script.py").write_text(UNGUARDED)
    # The output ends only when every process that holds it has.
    printed = subprocess.check_output(
        [sys.executable, "script.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        timeout=300,
    )
    pid = int(printed)
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
