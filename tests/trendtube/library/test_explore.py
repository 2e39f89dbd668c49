import json
import re
import socket
import tempfile
from urllib.parse import urlsplit
from urllib.request import Request

import numpy as np
import pandas as pd
import pytest

import trendtube as tt
from tests.browser.server import LOCAL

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
