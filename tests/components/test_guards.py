from dataclasses import replace

import pytest

from components.config import Config
from components.shell import build_app
from trendtube.errors import InputError

VIEW = {"link": "n=100"}


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:8050", 200), ("127.0.0.1", 200), ("[::1]:8050", 200), ("other.example", 403)],
)
def test_only_known_hosts_are_answered(client, host, status):
    assert client.get("/healthz", headers={"Host": host}).status_code == status


@pytest.mark.parametrize("path", ["/api/view", "/api/uploads", "/_dash-update-component"])
@pytest.mark.parametrize("origin", ["http://other.example", "http://localhost:1", "null"])
def test_another_site_may_not_post(client, path, origin):
    assert client.post(path, json=VIEW, headers={"Origin": origin}).status_code == 403


def test_behind_a_proxy_with_a_name_and_a_prefix(config):
    config = replace(config, hosts=("class.example",), prefix="/trend/")
    client = build_app(config).server.test_client()
    assert 'src="/trend/assets/common/core.js' in client.get("/trend/").text
    for path, host in (("/trend/api/view", "class.example"), ("/api/view", "127.0.0.1:8050")):
        headers = {"Host": host, "Origin": "https://class.example"}
        assert "figure" in client.post(path, json=VIEW, headers=headers).json


@pytest.mark.parametrize(
    ("setting", "host"),
    [
        ("my_app", "my_app:8050"),
        ("Class.example:8443", "class.example:8443"),
        ("other.example, https://class.example/trend/", "class.example"),
        ("bücher.example.", "xn--bcher-kva.example"),
    ],
)
def test_a_host_may_be_named_as_it_stands_in_the_address_bar(config, setting, host):
    hosts = Config.from_environment({"TRENDTUBE_HOSTS": setting}).hosts
    client = build_app(replace(config, hosts=hosts)).server.test_client()
    headers = {"Host": host, "Origin": f"https://{host}"}
    assert "figure" in client.post("/api/view", json=VIEW, headers=headers).json
    assert client.get("/", headers={"Host": host}).status_code == 200
    assert client.get("/healthz", headers={"Host": f"a_{host}"}).status_code == 403


@pytest.mark.parametrize(
    ("name", "text"),
    [("HOSTS", "*.example"), ("PREFIX", "a b"), ("CACHE_MB", "1e308"), ("SECONDS", "soon")],
)
def test_a_bad_setting_is_named(name, text):
    with pytest.raises(InputError, match=f"^TRENDTUBE_{name} .*Give"):
        Config.from_environment({f"TRENDTUBE_{name}": text})


def test_security_headers_and_no_debugging(client):
    page = client.get("/")
    scripts = page.headers["Content-Security-Policy"].split("; ")[1]
    assert scripts.startswith("script-src 'self' 'sha256-")
    assert "unsafe" not in scripts
    assert page.headers["X-Content-Type-Options"] == "nosniff"
    assert page.headers["X-Frame-Options"] == "DENY"
    assert page.headers["Referrer-Policy"] == "same-origin"
    assert '"ui":false' in page.text
    assert not client.application.debug


def test_replies_are_compressed_and_only_assets_are_kept(client):
    reply = client.post("/api/view", json=VIEW, headers={"Accept-Encoding": "gzip"})
    assert (reply.headers["Content-Encoding"], reply.headers["Cache-Control"]) == (
        "gzip",
        "no-store",
    )
    with client.get("/assets/common/core.js") as asset:
        assert asset.cache_control.max_age >= 86_400


def test_an_oversized_request_is_refused(client):
    assert client.post("/api/view", data=bytes(3 * 10**6)).status_code == 413
