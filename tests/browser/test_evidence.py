"""The best fit's evidence on the page, and the controls that go with it."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect


def csv_of(y):
    return "x,y\n" + "".join(f"{x},{value}\n" for x, value in enumerate(y))


def test_an_episode_is_shaded_and_listed(tab):
    y = np.arange(400) / 100 + np.random.default_rng(0).standard_normal(400)
    y[200:206] += 12
    tab.open().choose("Upload").upload(csv_of(y))
    expect(tab["#segments"]).to_contain_text("Episode from")
    assert set(tab.trace("Episode")) == {200, 205}


def test_a_log_scale_is_one_click_away(tab):
    y = np.exp(np.arange(400) / 100 + 0.05 * np.random.default_rng(0).standard_normal(400))
    tab.open().choose("Upload").upload(csv_of(y))
    tab.page.get_by_role("button", name="Use a log scale").click()
    expect(tab["#finding"]).to_contain_text("No change of trend: rising throughout, by")
    expect(tab["#cautions"]).not_to_contain_text("percent changes")


def test_the_generator_draws_a_walk_whose_turns_are_hollow(tab):
    tab.open("/?v=1&signal=line&n=600&sigma=5&seed=1").page.get_by_text("More options").click()
    expect(tab["#finding"]).to_contain_text("No change")
    expect(tab.pick("#set-noise-kind", "Random walk")["#finding"]).to_contain_text("may be chance")
    assert len(tab.trace("May be chance")) > 0
    assert tab.link["noise_kind"] == "walk"


def test_steps_have_a_best_fit_for_any_count(tab):
    count = len(tab.open("/?v=1&signal=zigzag&order=0&n=600").trace("Change point"))
    expect(tab.choose("Best fit")["#change-count"]).to_have_text(f"{count} changes")
    tab["#count-plot"].get_by_text("3", exact=True).click()
    assert tab.settle().trace("Change point").tolist() == [151, 301, 451]


@pytest.mark.parametrize("width", [1366, 390])
def test_the_table_is_never_clipped_even_with_all_its_columns(new_tab, server, width):
    t = np.arange(600)
    y = 1e6 * (np.abs(t - 150) / 50 + 9 * (t >= 400) + np.random.default_rng(0).normal(size=600))
    times = pd.date_range("2020-01-01 00:07", periods=600, freq="min")
    tab = new_tab(server.url, width=width).open().upload(pd.Series(y, times, name="y").to_csv())
    assert tab.click("#table-details").link["details"] == "1"
    expect(tab["#segments"]).to_contain_text("Start, 95%")
    assert tab["#segments .table"].evaluate("box => box.scrollWidth - box.clientWidth") == 0
