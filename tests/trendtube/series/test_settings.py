from dataclasses import fields

import pytest
from hypothesis import given
from hypothesis import strategies as st

from components.config import Config
from trendtube.errors import InputError
from trendtube.series.settings import Settings

TEXT = st.text(st.characters(codec="utf-8"), min_size=1, max_size=12)


@given(
    st.builds(
        Settings,
        source=st.just("upload"),
        upload=TEXT,
        y=st.none() | TEXT,
        where=st.lists(TEXT, max_size=3).map(tuple),
        log=st.booleans(),
        lam=st.sampled_from([None, "cv", "bic"]) | st.floats(0, 1e300),
        adjust=st.booleans(),
        changes=st.none() | st.integers(0, 1000),
        period=st.sampled_from(["auto", "year"]) | st.floats(2, 1e6),
        zoom=st.none() | st.tuples(st.floats(-1e15, 0), st.floats(1e-9, 1e15)),
    )
)
def test_a_link_gives_back_its_settings(settings):
    assert Settings.from_link(settings.to_link()) == settings


def test_a_link_holds_only_its_version_and_what_differs():
    assert Settings().to_link() == "v=1"
    assert Settings(seed=3, y="left over").to_link() == "v=1&seed=3"


@pytest.mark.parametrize(
    ("typed", "lam"), [("130,000", 130_000), ("1 500", 1500), ("0,5", 0.5), ("1e5", 1e5), ("0", 0)]
)
def test_lambda_as_people_type_it(typed, lam):
    assert Settings.from_query({"lam": [typed]}).lam == lam


@pytest.mark.parametrize(
    ("link", "said"),
    [
        ("n=1e12", "Points cannot be .* from 10 to 2,000,000"),
        ("n=10.5", "whole number"),
        ("lam=nan", "λ cannot be"),
        ("lam=inf", "λ cannot be"),
        ("sigma=-1", "Noise cannot be"),
        ("method=magic", "one of plain, restart, best"),
        ("corners=0:1 120:3", "rising from 0 to 100"),
        ("corners=0:nan 100:3", "rising from 0 to 100"),
        ("zoom=5:1", "two rising numbers"),
        ("period=1", "2 or more"),
        ("y=" + "a" * 5000, "too long"),
        ("v=2", "newer Trendtube"),
    ],
)
def test_a_bad_value_is_refused_by_name(link, said):
    with pytest.raises(InputError, match=said):
        Settings.from_link(link)


@given(st.sampled_from([setting.name for setting in fields(Settings)]), st.text(max_size=12))
def test_any_text_gives_settings_that_survive_a_link_or_a_refusal(name, text):
    try:
        settings = Settings.from_query({name: [text]})
    except InputError as error:
        assert "Give" in str(error)  # noqa: PT017
    else:
        assert Settings.from_link(settings.to_link()).to_link() == settings.to_link()


def test_the_server_is_set_from_the_environment(tmp_path):
    config = Config.from_environment(
        {
            "TRENDTUBE_UPLOADS": str(tmp_path),
            "TRENDTUBE_UPLOAD_DAYS": "0.5",
            "TRENDTUBE_QUOTA_MB": "20",
            "TRENDTUBE_CACHE_MB": "3",
            "TRENDTUBE_HOSTS": "A.example, b.example",
            "TRENDTUBE_PREFIX": "class/trend",
        }
    )
    hosts = ("a.example", "b.example")
    assert config == Config(
        tmp_path, 0.5, 20_000_000, 3_000_000, hosts, "/class/trend/", seconds=60
    )
    with pytest.raises(InputError, match='TRENDTUBE_QUOTA_MB is "lots"'):
        Config.from_environment({"TRENDTUBE_QUOTA_MB": "lots"})
