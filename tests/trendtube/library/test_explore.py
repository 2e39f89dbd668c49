import json
import re
import socket
import sys
import tempfile
from contextlib import closing
from http.client import HTTPConnection
from types import SimpleNamespace
from unittest.mock import Mock
from urllib.parse import urlsplit
from urllib.request import Request

import IPython.display
import numpy as np
import pandas as pd
import pytest

import trendtube as tt
from tests.browser.server import LOCAL
from trendtube.library import frontends

KINK = pd.Series(10.0 + abs(np.arange(31) - 15), pd.date_range("2020-01-01", periods=31), name="v")


def opening_result(dashboard):
    """The export of the view that the page opens on."""
    page = {
        "output": "page.children",
        "outputs": {"id": "page", "property": "children"},
        "inputs": [{"id": "location", "property": "pathname", "value": "/"}],
        "state": [{"id": "location", "property": "search", "value": ""}],
    }
    headers = {"Content-Type": "application/json"}
    request = Request(f"{dashboard.url}_dash-update-component", json.dumps(page).encode(), headers)
    with LOCAL.open(request) as reply:
        link = re.search(r'"opening":"([^"]+)', reply.read().decode())[1]
    with LOCAL.open(f"{dashboard.url}export/result.json?{link}") as reply:
        return json.load(reply)


def test_two_dashboards_serve_their_own_data_and_leave_nothing(tmp_path, monkeypatch, capsys):
    path, scratch = tmp_path / "kink.csv", tmp_path / "scratch"
    KINK[5:].to_csv(path)
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    series = KINK.copy()
    with tt.explore(series, log=True) as one, tt.explore(path, lam=1) as other:
        series[:] = 1
        assert one.url.startswith("http://127.0.0.1:")
        assert one.url in capsys.readouterr().out
        assert opening_result(one) == tt.fit(KINK, log=True).to_dict()
        assert opening_result(other) == tt.fit(path, lam=1).to_dict()
    one.stop()
    assert list(scratch.iterdir()) == []
    port = urlsplit(one.url).port
    with tt.explore(KINK, port=port) as again:
        assert again.url == one.url


def test_bad_data_and_a_busy_port_are_refused_at_once():
    with pytest.raises(tt.InputError, match="leave out log="):
        tt.explore([1, 0, 2], log=True)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(tt.InputError, match=f"pass port={port + 1}"):
            tt.explore(KINK, port=port)


@pytest.fixture
def shown(monkeypatch):
    """Stands in for a notebook's kernel, and collects the HTML that it is given."""
    pages = []
    monkeypatch.setattr(IPython, "get_ipython", lambda: SimpleNamespace(kernel=None))
    monkeypatch.setattr(IPython.display, "display", lambda x, raw: pages.append(x["text/html"]))
    for name in frontends._REMOTE_SIGNS:
        monkeypatch.delenv(name, raising=False)
    return pages


def allows(dashboard):
    """Whether it may be framed, and whether it answers under a proxy's name."""
    with closing(HTTPConnection("127.0.0.1", urlsplit(dashboard.url).port)) as connection:
        connection.request("GET", "/healthz", headers={"Host": "proxy.example"})
        reply = connection.getresponse()
    bars = (
        "frame-ancestors" in reply.headers["Content-Security-Policy"],
        "X-Frame-Options" in reply.headers,
    )
    return not any(bars), reply.status == 200


def test_only_a_notebook_on_this_machine_gets_a_frame(shown, monkeypatch):
    with tt.explore(KINK) as dashboard:
        assert f'<iframe src="{dashboard.url}"' in shown[-1]
        assert allows(dashboard) == (True, False)
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", "/user/a/")
    with tt.explore(KINK) as dashboard:
        assert ("<iframe" in shown[-1], f'href="{dashboard.url}"' in shown[-1]) == (False, True)
        assert allows(dashboard) == (False, False)


def test_colab_is_asked_to_show_the_port(shown, monkeypatch):
    colab = Mock()
    monkeypatch.setitem(sys.modules, "google.colab", colab)
    with tt.explore(KINK) as dashboard:
        [call] = colab.output.serve_kernel_port_as_iframe.call_args_list
        assert (call.args, shown) == ((urlsplit(dashboard.url).port,), [])
        assert allows(dashboard) == (True, True)
