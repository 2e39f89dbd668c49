"""A hosted server under a path prefix, and what the page does when it fails."""

import os
import re
import signal
import time
from contextlib import closing
from http.client import HTTPConnection
from urllib.request import Request

import pytest
from playwright.sync_api import expect

from tests.browser.server import LOCAL, Server
from tests.browser.tab import PATIENCE_MS
from tests.browser.test_files import KINK

PREFIX = "/class/trend"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    settings = {"TRENDTUBE_PREFIX": PREFIX, "TRENDTUBE_QUOTA_MB": "4"}
    with Server(tmp_path_factory.mktemp("hosted"), Server.HOSTED, **settings) as running:
        yield running


@pytest.fixture
def tab(new_tab, server):
    tab = new_tab(server.url + PREFIX)
    yield tab
    tab.complaints[:] = [text for text in tab.complaints if "net::ERR_" not in text]


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def workers(server):
    return [
        int(pid) for pid in re.findall(r"Booting worker with pid: (\d+)", server.log.read_text())
    ]


def kill_workers(server):
    before = workers(server)
    for pid in before[-2:]:
        os.kill(pid, signal.SIGKILL)
    eventually(lambda: len(workers(server)) == len(before) + 2)


def assert_the_slider_works(tab):
    before = tab.link.get("lam")
    assert tab.drag("#lambda-slider", 0.4).link["lam"] != before
    expect(tab["#message"]).to_be_hidden()


def test_a_link_with_all_the_points_that_it_may_hold_is_served(server):
    link = "n=1000&" + "&".join(f"at={4 * k + 4}.{'0' * 22}" for k in range(200))
    request = Request(f"{server.url}{PREFIX}/export/segments.csv?{link}")
    request.add_header("Referer", f"{server.url}{PREFIX}/?{link}")
    with LOCAL.open(request) as reply:
        assert len(reply.readlines()) == 202


def test_every_page_stays_under_the_prefix(tab):
    tab.open().click("#export summary").download("[data-export='result.json']")
    tab["#to-learn"].click()
    tab["#open-in-explore[href*='lam=']"].click()
    expect(tab["#finding"]).to_contain_text("Before that")
    tab["#to-lab"].click()
    expect(tab["#recovery-run"]).to_be_visible()


def test_workers_killed_during_an_upload(tab, server):
    tab.open().upload(KINK)
    stored = {path: path.read_bytes() for path in server.uploads.glob("*/*")}

    def relay_half(route):
        """Stands in for a slow line, so that the kill is sure to come in mid-body."""
        with closing(HTTPConnection(server.url.removeprefix("http://"))) as relay:
            relay.request("POST", "/api/uploads", bytes(1_500_000), {"Content-Length": "3000000"})
            eventually(lambda: any(p.stat().st_size for p in server.uploads.glob("partial-*/data")))
            kill_workers(server)
        route.abort("connectionreset")

    tab.page.route("**/api/uploads*", relay_half)
    tab["#upload input"].set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": b"1"})
    expect(tab["#message"]).to_contain_text("The upload was interrupted, and nothing was stored")
    whole = [path for path in server.uploads.glob("*/*") if "partial" not in path.parent.name]
    assert {path: path.read_bytes() for path in whole} == stored
    assert_the_slider_works(tab)
    expect(tab["#preview"]).to_contain_text("31 points")


def test_workers_killed_during_a_lab_run(tab, server):
    tab.page.goto(f"{tab.url}/lab?n=20000")
    tab["#recovery-draws"].fill("1000")
    tab["#recovery-run"].click()
    expect(tab["#recovery-status"]).to_contain_text("of 1000 draws")
    for _ in range(50):  # A kill between two batches, or one that Chromium retries, goes unnoticed.
        if tab["#message"].is_hidden():
            kill_workers(server)
            tab.page.wait_for_timeout(100)
    expect(tab["#message"]).to_contain_text("The server did not answer")
    done = int(re.search(r"Stopped after (\d+)", tab["#recovery-status"].inner_text())[1])
    tab["#recovery-draws"].fill(str(done + 2))
    expect(tab["#recovery-run"]).to_have_text("Continue")
    tab["#recovery-run"].click()
    expect(tab["#recovery-status"]).to_have_text(f"Done: {done + 2} draws.")


def test_a_restart_of_the_server(tab, server):
    tab.open().upload(KINK)
    server.stop()
    tab.grab("#lambda-slider")(0.6)
    tab.page.mouse.up()
    expect(tab["#message"]).to_contain_text("The server did not answer")
    server.start()
    assert_the_slider_works(tab)
    expect(tab["#finding"]).to_contain_text("since 2005")


def test_a_full_upload_folder(tab, server):
    tab.open().upload(KINK).upload("1\n2\n" * 1_000_000)
    expect(tab["#message"]).to_contain_text("space for uploads (4 MB) is full")
    assert_the_slider_works(tab)
    expect(tab["#preview"]).to_contain_text("31 points")
