"""Helper processes, and the hosted server's start."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from loky.backend.queues import Queue

from tests.browser.server import ROOT, Server
from trendtube.analysis.panels.workers import Workers

# Ctrl+C comes while the workers are still starting, as it does to a terminal's whole group.
INTERRUPTED = """
import os, signal, sys, time
sys.path.insert(0, sys.argv[1])
from trendtube.analysis.panels.workers import Workers

signal.signal(signal.SIGINT, lambda *_: None)
with Workers(2) as workers:
    ready = workers.start()
    while not ready.done():
        os.killpg(0, signal.SIGINT)
        time.sleep(0.005)
    print(ready.result())
"""


@pytest.mark.skipif(not hasattr(signal, "pthread_sigmask"), reason="It needs process groups.")
def test_workers_ignore_the_current_folder_and_an_early_ctrl_c(tmp_path):
    for name in ("signal", "random", "numpy"):
        (tmp_path / f"{name}.py").write_text("print('The user’s own file ran.')", "utf-8")
    script = tmp_path / "bin/command.py"
    script.parent.mkdir()
    script.write_text(INTERRUPTED)
    done = subprocess.run(
        [sys.executable, "-E", script, ROOT],  # As pipx starts a command.
        cwd=tmp_path,
        capture_output=True,
        text=True,
        start_new_session=True,
    )
    assert (done.stdout, done.stderr) == ("0\n", "")


def test_closing_waits_for_the_thread_that_frees_the_pools_locks(monkeypatch):
    """If the program ended in the midst of that, it would end with a warning of leaked locks."""
    feed, feeders = Queue._feed, []

    def slow_to_end(*arguments):
        feeders.append(threading.current_thread())
        feed(*arguments)
        time.sleep(0.2)

    monkeypatch.setattr(Queue, "_feed", slow_to_end)
    with Workers(2) as workers:
        workers.start().result()
    assert [feeder.is_alive() for feeder in feeders] == [False]


@pytest.mark.parametrize("value", ["two", "1.5", "-1"])
def test_a_bad_number_of_workers_is_named(value):
    done = subprocess.run(
        Server.HOSTED[:-2],
        cwd=ROOT,
        env=os.environ | {"WEB_CONCURRENCY": value},
        capture_output=True,
        text=True,
    )
    said = f'trendtube: error: WEB_CONCURRENCY is "{value}". Give a whole number of 1 or more.\n'
    assert (done.returncode, done.stderr) == (1, said)


def test_a_hosted_server_takes_long_links_but_not_endless_ones(tmp_path):
    export = "/export/result.json?source=example&example=nile"
    with Server(tmp_path, Server.HOSTED, WEB_CONCURRENCY="") as server:
        codes = "".join(f"&missing={'%E7%84%A1' * 20}{k}" for k in range(200))
        assert len(codes) > 32_000
        assert b'"change_points"' in server.get(export + codes)
        with pytest.raises(OSError, match=r"414|400|reset|pipe"):
            server.get(export + codes * 8)
