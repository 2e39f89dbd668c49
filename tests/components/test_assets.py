"""The page's scripts: how they are served, and what they may know of Dash and Plotly."""

import mimetypes
import re
import tomllib
from importlib import metadata

import pytest

from components.shell import build_app
from tests.browser.server import ROOT

PRIVATE = re.compile(
    r"""\._[a-z] | \.dash- | _dash- | dash_component_api | \["aria-valuenow | js-plotly
    | nsewdrag | draglayer | \.(r2l|p2d|emit)\(""",
    re.VERBOSE,
)


def test_media_types_do_not_come_from_the_windows_registry(config):
    wanted = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
    for suffix in wanted:
        mimetypes.add_type("text/plain", suffix)  # As Python does with what it finds there.
    client = build_app(config).server.test_client()
    paths = re.findall(r'(?:src|href)="(/[^"?]+)', client.get("/").text)
    assert any("_dash-component-suites" in path for path in paths)
    served = {(path[path.rindex(".") :], client.head(path).mimetype) for path in paths}
    assert served == set(wanted.items())


def test_one_script_knows_their_insides_and_it_loads_first():
    scripts = sorted((ROOT / "assets").rglob("*.js"))
    assert [path for path in scripts if PRIVATE.search(path.read_text("utf-8"))] == scripts[:1]


def test_a_script_loads_after_those_that_it_starts_from(client):
    """Dash loads them in the order of their paths, so a file's name matters."""
    paths = re.findall(r'src="/(assets/[^"?]+\.js)', client.get("/").text)
    assert len(paths) == len(list((ROOT / "assets").rglob("*.js")))
    defined = set()
    for path in paths:
        text = (ROOT / path).read_text("utf-8")
        for names, owner in re.findall(r"^  const {(.+)} = window\.trendtube\.?(\w*);", text, re.M):
            needed = {owner} if owner else set(re.findall(r"(?:^|,) (\w+)", names))
            assert needed <= defined, path
        defined |= set(re.findall(r"^window\.trendtube\.(\w+) =", text, re.M))


@pytest.mark.parametrize("name", ["dash", "plotly"])
def test_only_the_minor_release_that_is_tested_may_be_installed(name):
    major, minor = map(int, metadata.version(name).split(".")[:2])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert f"{name}>={major}.{minor},<{major}.{minor + 1}" in project["dependencies"]
