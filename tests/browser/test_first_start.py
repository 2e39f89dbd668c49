"""A server with nothing compiled yet: it answers all the same, and says what it is doing."""

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.server import Server
from trendtube.processes import is_alive

NILE = "?source=example&example=nile"


def compilers(server):
    children = psutil.Process(server.process.pid).children()
    return [child for child in children if "warm_up" in " ".join(child.cmdline())]


@pytest.mark.parametrize("command", [Server.DEFAULT, Server.HOSTED], ids=["local", "hosted"])
def test_the_page_does_not_wait_for_the_compiler(server, new_tab, tmp_path, command):
    with Server(tmp_path, command, NUMBA_CACHE_DIR=str(tmp_path / "cache")) as first:
        [compiler] = compilers(first)
        compiler.suspend()  # So that it is still at work, however slow the rest is.
        try:
            tab = new_tab(first.url).open(f"/{NILE}")
            expect(tab["#compiling"]).to_contain_text("compiling the solver")
            expect(tab["#finding"]).to_contain_text("1899")
            export = f"/export/result.json{NILE}"
            assert first.get(export) == server.get(export)
        finally:
            compiler.kill()
        expect(tab["#compiling"]).to_be_hidden()
        tab.idle()
    assert compilers(server) == []


def test_the_compiler_ends_with_a_server_that_is_killed(tmp_path):
    with Server(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache")) as first:
        [compiler] = compilers(first)
        first.process.kill()
    while is_alive(compiler):
        psutil.wait_procs([compiler], 0.1)
    assert not list(tmp_path.glob("cache/curves_*/*"))  # Had it gone on, it would have made these.
