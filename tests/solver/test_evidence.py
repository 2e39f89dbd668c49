"""The best fit on noise as real data has it: what it claims, and what it sets apart."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import trendtube as tt
from solver import detect
from solver.bestfit.model import fit_model
from solver.inputs import checked_data
from solver.noise_draws import NOISES
from tests.solver.draws import BENT, T, claims, finds, finds_clearly, noise, share

STEADY = [kind for kind in NOISES if kind != "walk"]
t = T[:200]


def test_a_line_is_seldom_claimed_to_change():
    def claimed(first, kind):
        return share(lambda s: claims(detect(0.01 * t + noise(s + first, 200, kind=kind))) > 0, 8)

    shares = list(map(claimed, range(0, 1000, 8), NOISES))
    assert np.mean(shares) <= 0.1
    assert max(shares) <= 0.25


@pytest.mark.parametrize("kind", STEADY)
def test_a_corner_is_found_alone_and_claimed(kind):
    def right(seed):
        result = detect(0.12 * np.maximum(t - 90, 0) + noise(seed, 200, kind=kind))
        return finds_clearly(result, [90], 20)

    assert share(right, 6) >= 2 / 3


@pytest.mark.parametrize("kind", STEADY)
def test_a_step_is_found_as_a_step(kind):
    def right(seed):
        result = detect(5 * (t >= 90) + noise(seed, 200, kind=kind))
        return any(abs(change.index - 90) <= 4 and change.jump > 2 for change in result.changes)

    assert share(right, 6) >= 2 / 3


@pytest.mark.parametrize(
    ("options", "part", "names"),
    [
        ({}, "memory", {"none"}),
        ({}, "spread", {"constant"}),
        ({}, "tails", {"normal"}),
        ({"correlation": 0.6}, "memory", {"short"}),
        ({"kind": "long"}, "memory", {"long"}),
        ({"kind": "cycle"}, "memory", {"cycle"}),
        ({"kind": "rolling"}, "memory", {"rolling"}),
        ({"kind": "walk"}, "memory", {"walk"}),
        ({"kind": "growing"}, "spread", {"drifts", "steps"}),
        ({"kind": "stepping"}, "spread", {"steps"}),
        ({"heavy_tails": True}, "tails", {"heavy"}),
        ({"kind": "skewed"}, "tails", {"skewed"}),
    ],
)
def test_the_noise_is_named(options, part, names):
    assert share(lambda s: getattr(detect(noise(s, **options)).noise, part) in names, 5) >= 0.6


def test_no_change_has_a_p_value_and_says_what_it_could_miss():
    quiet = detect(noise(0, 200))
    assert (quiet.changes, quiet.p_value > 0.05) == ((), True)

    def seen(size):
        return share(lambda s: claims(detect(size * (t >= 100) + noise(s, 200))) > 0)

    assert seen(quiet.hidden_step / 2) <= 0.4
    assert seen(1.3 * quiet.hidden_step) >= 0.8


def test_given_points_pay_for_no_search():
    y = 0.004 * np.maximum(t - 100, 0) + noise(1, 200)
    result = fit_model(checked_data(y), noise="white").segmentation(at=np.array([100]))
    line, bent = (
        np.linalg.lstsq(np.column_stack(columns), y)[1][0]
        for columns in ([t**0, t], [t**0, t, np.maximum(t - 100, 0)])
    )
    expected = stats.f.sf((line - bent) / (bent / 197), 1, 197)
    assert [result.p_value, result.changes[0].p_value] == pytest.approx([expected] * 2, rel=1e-3)


def test_a_point_that_was_only_asked_for_may_be_chance():
    result = detect(BENT + 0.5 * noise(0), changes=3)
    assert {change.p_value < 0.05 for change in result.changes} == {False, True}


def test_a_burst_is_an_episode_and_no_change():
    y = BENT + 0.5 * noise(0)
    y[300:310] += 6
    result = detect(y)
    (episode,) = result.episodes
    assert (episode.start, episode.end, len(result.outliers)) == (300, 309, 0)
    assert episode.size == pytest.approx(6, abs=0.5)
    assert finds(result, [200, 420], 25)


def test_a_long_departure_is_two_changes():
    result = detect(6.0 * ((T >= 300) & (T < 360)) + noise(0))
    assert (result.change_points.tolist(), result.episodes) == ([300, 360], ())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("decades", [10 * t / 200, 16 * t / 200, 10 * (t > 90)])
def test_weights_may_grow_by_many_decades(decades):
    weights = 10.0**decades
    result = detect(abs(t - 140) + noise(0, 200) / np.sqrt(weights), weights=weights)
    assert finds_clearly(result, [140], 1)


def test_weights_beyond_double_precision_are_refused_in_words():
    errors = np.r_[1e8, np.ones(199)]
    with pytest.raises(tt.InputError, match="Leave out the least precise"):
        tt.fit(pd.DataFrame({"y": t + errors * noise(0, 200), "se": errors}), y="y", se="se")


def test_a_plain_corner_in_a_short_series_is_mostly_clear_even_among_many():
    """The false discovery rate asks for about this much, if one series in 25 changes."""
    corner = 0.4 * np.maximum(t[:60] - 30, 0)
    assert np.median([detect(corner + noise(s, 60)).p_value for s in range(10)]) < 0.002


def test_an_unfinished_last_day_is_no_trend():
    def right(seed):
        y = 1000 + 2 * t + 30 * noise(seed, 200)
        y[-1] = 40
        result = detect(y)
        return not result.changes and result.outliers.tolist()[-1:] == [199]

    assert share(right, 8) >= 0.85


def test_a_departure_that_grows_to_the_end_is_a_change():
    def right(seed):
        result = detect(4 * np.maximum(t - 194, 0) + noise(seed, 200))
        return finds(result, [194], 1) and not (len(result.outliers) or result.episodes)

    assert share(right, 8) >= 0.75


@pytest.mark.parametrize("passing", [(0.5,), (0.3, 0.7)])
def test_a_step_over_a_few_samples_is_one_change(passing):
    level = np.concatenate((np.zeros(100), passing, np.ones(100 - len(passing))))
    (change,) = detect(30 * level + noise(0, 200)).changes
    assert 100 <= change.index <= 102
    assert change.jump == pytest.approx(30, abs=1)


def test_zeros_and_one_spike_have_no_slope():
    y = np.zeros(90)
    y[40] = 500
    result = detect(y)
    assert ([segment.slope for segment in result.segments], list(result.outliers)) == ([0], [40])


@pytest.mark.parametrize("wrong", [1, 0, 17, 30, 34])
def test_one_wrong_value_does_not_spoil_its_weekday(wrong):
    y = np.tile(5.0 * np.arange(1, 8), 5)
    y[wrong] = 55
    result = detect(y, period=7)
    assert (result.outliers.tolist(), result.changes) == ([wrong], ())


def test_a_small_early_step_lies_in_its_interval():
    def right(seed):
        changes = detect(1.5 * (T[:168] >= 20) + noise(seed, 168)).changes
        return len(changes) == 1 and changes[0].low <= 20 <= changes[0].high

    assert share(right, 20) >= 0.4


@pytest.mark.parametrize("size", [0, 1e-3])
@pytest.mark.parametrize("meeting", [5.3, 8.5, 10.8])
def test_precise_lines_that_meet_between_samples_are_one_change(meeting, size):
    x = T[:17]
    (change,) = detect(x + 2 * np.maximum(x - meeting, 0) + size * noise(0, 17)).changes
    assert change.low < meeting < change.high <= change.low + 2
    assert change.jump == 0


@pytest.mark.parametrize("seed", range(3))
def test_six_steps_in_noise_that_grows_with_the_level(seed):
    steps = [1500, 4000, 6200, 8000, 11_000, 13_100]
    level = np.array([10, 14, 30, 22, 60, 100, 45])[np.searchsorted(steps, range(15_000), "right")]
    result = detect(level * (1 + 0.08 * noise(seed, 15_000)))
    assert finds_clearly(result, steps, 2)
    assert all(change.jump for change in result.changes)
    assert result.noise.spread in ("level", "steps")


@pytest.mark.parametrize(("n", "size"), [(500, 15), (5000, 30), (50_000, 100)])
def test_a_sudden_step_in_a_walk_is_shown_and_is_all_that_is_claimed(n, size):
    at = int(0.69 * n)

    def right(seed):
        result = detect(noise(seed, n).cumsum() + size * (np.arange(n) >= at))
        return [(c.index, c.jump > 0) for c in result.changes if c.p_value < 0.05] == [(at, True)]

    assert share(right, 4) >= 0.75


@pytest.mark.parametrize(("period", "cycles"), [(11, 10), (11, 25)])
def test_a_cycle_of_uneven_swings_is_noise(period, cycles):
    def right(seed):
        random, phases = np.random.default_rng(seed), np.arange(period * cycles) / period
        heights = random.uniform(5, 20, cycles)[phases.astype(int)]
        y = heights * np.interp(phases % 1, [0, 0.4, 1], [0, 1, 0])
        result = detect(y + noise(seed, len(y)) / 2)
        return not claims(result) and len(result.changes) <= 3 and result.noise.memory == "cycle"

    assert share(right, 6) >= 0.8


def test_a_leap_is_shown_even_where_heavy_tails_could_explain_it():
    def shown(seed):
        result = detect(noise(seed, 50, heavy_tails=True).cumsum() + 25 * (t[:50] >= 12))
        return any(change.index == 12 and change.jump > 0 for change in result.changes)

    assert share(shown) >= 0.8


def test_a_smooth_cycle_is_no_zigzag():
    wave = np.sin(2 * np.pi * T / 24) + 0.4 * np.sin(2 * np.pi * T / 12 + 1)
    result = detect(wave + 0.05 * noise(0))
    assert (result.changes, len(result.warnings)) == ((), 1)


def test_many_steps_in_correlated_noise_are_no_random_walk():
    levels = np.cumsum(np.random.default_rng(0).choice([-9, -6, 6, 9], 30))
    result = detect(np.repeat(levels, 100) + noise(0, 3000, correlation=0.6))
    assert finds(result, range(100, 3000, 100), 2)


def test_dense_years_do_not_outvote_sparse_decades():
    x = np.concatenate((np.arange(0, 10, 0.05), [14, 18, 22, 23, 24, 28, 32, 36, 37, 38, 39, 40]))
    early = 10 + noise(0, 200).cumsum() * 0.3
    late = early[-1] + np.array([0, 0, 0, -5, -5, -5, -5, -5, -2, 1, 1, 1])
    result = detect(np.append(early, late), x=x)
    assert np.abs(result.trend[200:] - late).mean() < 1


def test_a_season_that_grows_with_the_level_makes_no_changes():
    level = 100 + 2.5 * T[:144]
    season = 0.25 * level * np.sin(np.pi * T[:144] / 6)
    result = detect(level + season + 0.02 * level * noise(0, 144), period=12)
    assert (result.changes, result.noise.season_follows_level) == ((), True)
    assert np.abs(result.season - season).max() < 10


def test_a_rainy_season_is_smooth_and_makes_no_changes():
    def right(seed):
        wet = noise(seed, 1461, correlation=0.5) > 0.8 - np.sin(
            np.arange(1461) / 365.25 * 2 * np.pi
        )
        result = detect(wet * np.random.default_rng(seed).gamma(0.7, 9, 1461), period=365.25)
        return not result.changes and np.abs(np.diff(result.season)).max() < 1

    assert share(right, 4) >= 0.75


def test_a_walk_whose_steps_change_in_size_has_no_season():
    def seasonal(seed):
        sizes = np.repeat(np.random.default_rng(seed).choice([1, 4], 20), 150)
        data = checked_data((sizes * noise(seed, 3000)).cumsum())
        return bool(fit_model(data, (365.25,), optional_periods=True).periods)

    assert share(seasonal, 4) == 0
