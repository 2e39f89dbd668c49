"""One visitor's work neither holds up another's nor runs without end."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from components.shell import build_app
from components.workspace import Workspace
from solver.checkpoints import watched_by
from trendtube.analysis.methods import restart
from trendtube.analysis.result import Result
from trendtube.series.settings import Settings


def test_a_fit_that_is_held_at_any_point_holds_up_no_other(config):
    workspace, held, release = Workspace(config), threading.Semaphore(0), threading.Semaphore(0)
    calls, done = [], threading.Event()

    def fit(seed):
        settings = Settings(n=300, seed=seed, correlation=0.5)
        result = Result(workspace.problem(settings), settings)
        return len(result.pieces.slopes), result.lam

    def pause():
        calls.append(None)
        if len(calls) in (1, 20, 60):
            held.release()
            release.acquire()

    def slow():
        with watched_by(pause):
            fit(0)
        done.set()

    with ThreadPoolExecutor(2) as pool:
        pool.submit(slow)
        try:
            for seed in (1, 2, 3):
                assert held.acquire(timeout=120)
                assert pool.submit(fit, seed).result(timeout=120)[0] > 0
                assert not done.is_set()
                release.release()
        finally:
            release.release(3)


@pytest.mark.parametrize("link", ["n=300", "n=300&method=restart&lam=1", "n=300&order=2&lam=1"])
def test_work_past_the_deadline_ends_with_a_message(config, client, link):
    hurried = build_app(replace(config, seconds=1e-9)).server.test_client()
    reply = hurried.post("/api/view", json={"link": link})
    assert "figure" not in reply.json
    assert "TRENDTUBE_SECONDS" in reply.text
    assert hurried.get(f"/export/points.csv?{link}").status_code == 400
    assert "figure" in client.post("/api/view", json={"link": link}).json


def test_a_slow_restart_runs_only_when_it_is_asked_for(client, monkeypatch):
    runs, steps = [], restart.restart_steps
    monkeypatch.setattr(restart, "restart_steps", lambda *a: runs.append(a) or steps(*a))
    link = "n=3000&lam=0.01&method="
    reply = client.post("/api/view", json={"link": link + "plain"}).json
    assert not runs
    assert reply["facts"]["steps"] > 2
    assert reply["props"]["step-total"]["children"] == ""
    reply = client.post("/api/view", json={"link": link + "restart&step=2"}).json
    assert reply["props"]["step-total"]["children"] == f"of {reply['facts']['steps']:,}"


@pytest.mark.parametrize(
    ("module", "setting"),
    [("app", "TRENDTUBE_QUOTA_MB"), ("components.hosting", "WEB_CONCURRENCY")],
)
def test_a_host_is_told_of_a_bad_setting_without_a_traceback(module, setting):
    done = subprocess.run(
        [sys.executable, "-c", f"import {module}"],
        cwd=Path(__file__).parents[2],
        env=os.environ | {setting: "0"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert done.stderr.startswith(f"trendtube: error: {setting} is ")
