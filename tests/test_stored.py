"""What earlier releases handed out must still open. The samples in stored/ are never rewritten."""

import json
import os
import shutil
from pathlib import Path

import pytest

from trendtube.analysis.result import Result
from trendtube.reports import export
from trendtube.series.settings import Settings

STORED = Path(__file__).with_name("stored")
VERSION_1 = json.loads((STORED / "links-1.json").read_bytes())
WORDS = ("finding", "warnings")


@pytest.fixture(autouse=True)
def stored_upload(config):
    shutil.copytree(STORED / "uploads", config.uploads)
    [folder] = config.uploads.iterdir()
    os.utime(folder)
    return folder


def assert_holds(now, then):
    """Everything that was there is still there. There may be more."""
    if isinstance(then, dict):
        for name in then.keys() - WORDS:
            assert_holds(now[name], then[name])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(then) if isinstance(then, float) else then)


def test_no_default_has_changed():
    assert_holds(vars(Settings()), VERSION_1["defaults"])


@pytest.mark.parametrize("name", VERSION_1["links"])
def test_a_link_gives_the_export_that_it_gave(workspace, name):
    link = VERSION_1["links"][name]
    settings = Settings.from_link(link)
    assert sorted(settings.to_link().split("&")) == sorted(link.split("&"))
    summary = export.summary(Result(workspace.problem(settings), settings))
    assert_holds(summary, json.loads((STORED / f"result-1-{name}.json").read_bytes()))


def test_an_upload_keeps_its_name_and_its_owner(workspace, stored_upload):
    assert workspace.store.open(stored_upload.name).name == "raten.csv"
    workspace.delete(stored_upload.name, "the owner's token")
    assert not stored_upload.exists()
