from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import detect, signals
from solver.bestfit.model import fit_model
from solver.inputs import checked_data
from tests.solver.draws import BENT, T, claims, finds, noise, share


def spline(x, y, corners, w=1):
    basis = np.column_stack([x**0, x, *(np.maximum(x - x[k], 0) for k in corners)])
    root = np.sqrt(w * np.ones(len(x)))
    return basis @ np.linalg.lstsq(basis * root[:, None], y * root)[0]


def test_finds_corners_with_no_warning():
    results = [detect(BENT + 0.5 * noise(seed)) for seed in range(10)]
    assert np.mean([finds(result, [200, 420], 25) for result in results]) >= 0.9
    assert np.mean([bool(result.warnings or len(result.outliers)) for result in results]) <= 0.1


def test_finds_a_stair_case():
    stairs = sum(0.04 * np.maximum(T - k, 0) for k in (120, 240, 360, 480))
    assert share(lambda s: finds(detect(stairs + 0.5 * noise(s)), [120, 240, 360, 480], 30)) >= 0.9


def test_a_fine_zigzag_is_not_called_noise():
    teeth = 0.5 * np.abs(T % 20 - 10)
    assert share(lambda s: finds(detect(teeth + 0.3 * noise(s)), range(10, 600, 10), 2), 3) == 1


@pytest.mark.parametrize("phi", [0, 0.5, 0.8])
def test_a_line_in_correlated_noise_has_no_change(phi):
    assert share(lambda s: len(detect(0.01 * T + noise(s, correlation=phi)).changes) > 0) <= 0.1


def test_a_small_clear_change_shows_through_correlated_noise():
    steep = 1.0 * T + 0.05 * np.maximum(T - 300, 0)
    assert share(lambda s: finds(detect(steep + noise(s, correlation=0.6)), [300], 50)) >= 0.9


@pytest.mark.parametrize(
    "y", [np.zeros(3), np.full(40, 0.1), 1e9 + 0.1 * T, [1, 5, 2], [0, 1, 0, 1]]
)
def test_no_change_is_an_answer(y):
    result = detect(y)
    assert (len(result.change_points), len(result.segments), result.warnings) == (0, 1, ())
    assert np.isfinite(result.band).all()


@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e9, 0.1), (0, 1e-12), (0, 1e150)])
@pytest.mark.parametrize("corner", [1984, 2005, 2027])
def test_a_noise_free_corner_is_exact(corner, offset, scale):
    x = np.arange(1980, 2031)
    result = detect(offset + scale * np.abs(x - corner), x=x)
    assert x[result.change_points].tolist() == [corner]
    assert [segment.slope / scale for segment in result.segments] == pytest.approx([-1, 1], 1e-4)
    assert (len(result.outliers), result.warnings, result.changes[0].jump) == (0, (), 0)


def test_a_corner_between_samples_is_no_jump():
    (change,) = detect(np.abs(T - 300.7)).changes
    assert (change.index, change.jump) == (301, 0)


def test_a_change_in_the_last_two_percent():
    late = 0.01 * T + 0.8 * np.maximum(T - 589, 0)
    assert share(lambda s: finds(detect(late + 0.5 * noise(s)), [589], 3)) >= 0.9


@pytest.mark.parametrize("size", [0, 0.5])
def test_a_jump_is_one_change(size):
    (change,) = detect(0.01 * T + 5 * (T >= 250) + size * noise(1)).changes
    assert change.index == 250
    assert change.jump == pytest.approx(5, abs=0.3)
    assert abs(change.slope_change) < 0.002


@pytest.mark.parametrize(("size", "least"), [(4, 0.8), (1000, 1)])
def test_a_jump_is_neither_two_corners_nor_outliers(size, least):
    def right(seed):
        result = detect(size * (T[:200] >= 100) + noise(seed, 200))
        return finds(result, [100], 2) and not len(result.outliers)

    assert share(right) >= least


def test_short_noise_free_steps_are_exact():
    assert detect(np.repeat([0, 5, 10], 7)).change_points.tolist() == [7, 14]


def test_a_corner_in_a_gap_is_one_change():
    x = np.r_[0:100, 200:300]
    assert share(lambda s: finds(detect(0.1 * abs(x - 150) + noise(s, 200), x=x), [100], 2)) >= 0.8


def test_rare_events_are_noise_rather_than_outliers():
    results = [detect(np.random.default_rng(seed).random(200) < 0.1) for seed in range(10)]
    assert not any(len(result.outliers) for result in results)
    assert np.mean([len(result.changes) > 0 for result in results]) <= 0.1


@pytest.mark.parametrize("size", [8, 1e6, 1e12, 9.97e36])
def test_outliers_are_marked_and_ignored(size):
    wild = [0, 77, 310, 311, 599]
    y = BENT + 0.5 * noise(2)
    y[wild] += size * np.array([1, -1, 1, 1, -1])
    result = detect(y)
    assert result.outliers.tolist() == wild
    assert finds(result, [200, 420], 25)
    assert np.abs(result.trend - BENT).max() < 0.4


def test_heavy_tails_make_no_false_points():
    assert (
        share(lambda s: finds(detect(BENT + 0.5 * noise(s, heavy_tails=True)), [200, 420], 25))
        >= 0.9
    )


@pytest.mark.parametrize("period", [12, 7, 52.18])
def test_a_season_is_fitted_jointly(period):
    season = 3 * np.sin(2 * np.pi * T / period) + np.cos(4 * np.pi * T / period)
    result = detect(BENT + season + 0.3 * noise(3), period=period)
    assert finds(result, [200, 420], 15)
    assert np.abs(result.season - season).max() < 0.15


@pytest.mark.parametrize(("period", "cycles"), [(52, 3), (168, 4), (365, 3)])
@pytest.mark.parametrize(
    "shape", [lambda u: np.sin(2 * np.pi * u) / 2, lambda u: u, lambda u: u < 1 / 3]
)
def test_a_few_cycles_of_any_shape_leave_the_one_corner(shape, period, cycles):
    t = np.arange(period * cycles)
    corner = int(0.45 * len(t))
    y = 40 / len(t) * np.abs(t - corner) + 10 * shape(t % period / period) + noise(0, len(t))
    assert finds(detect(y, period=period), [corner], len(t) // 20)


@pytest.mark.parametrize(("n", "period", "sigma"), [(1850, 555, 0.03), (100_000, 30_000, 0.3)])
@pytest.mark.parametrize("heavy_tails", [False, True])
def test_three_cycles_do_not_take_up_the_corners(n, period, sigma, heavy_tails):
    t, corners = np.arange(n), np.linspace(0, n, 5)
    y = np.interp(t, corners, [1, 4, 4, 2, 1]) + np.sin(2 * np.pi * t / period)
    found = detect(y + sigma * noise(0, n, heavy_tails=heavy_tails), period=period)
    np.testing.assert_allclose(found.change_points, corners[1:-1], atol=n / 100)
    np.testing.assert_allclose(found.season, np.sin(2 * np.pi * t / period), atol=0.02)


def test_a_noise_free_season_is_exact():
    season = np.tile([3, -1, 0, 4, -6], 120)
    result = detect(BENT + season, period=5)
    assert result.change_points.tolist() == [200, 420]
    np.testing.assert_allclose(result.trend, BENT, atol=1e-6)


def test_an_unstated_cycle_is_suggested_not_assumed():
    result = detect(0.01 * T + np.sin(2 * np.pi * T / 12) + noise(4))
    assert not result.season.any()
    assert any("about every 12 " in warning for warning in result.warnings)


def test_an_optional_period_is_used_only_when_it_pays():
    def periods(y):
        return fit_model(checked_data(y), (12,), optional_periods=True).periods

    assert periods(BENT + np.sin(np.pi * T / 6) + noise(0)) == (12,)
    assert share(lambda s: bool(periods(BENT + noise(s, correlation=0.7))), 8) == 0


@pytest.mark.parametrize(("period", "cycles"), [(52.18, 4), (365.25, 3), (100, 20)])
def test_a_random_walk_with_an_outlier_has_no_season(period, cycles):
    def seasonal(seed):
        y = noise(seed, int(period * cycles)).cumsum()
        y[50] += 30
        return bool(fit_model(checked_data(y), (period,), optional_periods=True).periods)

    assert share(seasonal, 5) == 0


def test_a_short_series_with_memory_is_seldom_claimed_to_change():
    assert share(lambda s: claims(detect(noise(s, 24, correlation=0.5))) > 0, 20) <= 0.1


def test_a_sharp_turn_in_a_short_series_is_clear():
    results = [detect(0.6 * np.abs(T[:24] - 10) + noise(seed, 24)) for seed in range(10)]
    assert np.mean([finds(result, [10], 2) and claims(result) for result in results]) >= 0.8


def test_a_short_series_that_swerves_is_not_left_as_one_line():
    def leaves_a_smooth_path(seed):
        y = noise(seed, 60, correlation=0.4).cumsum()
        left = y - detect(y).trend
        return left[1:] @ left[:-1] > 0.87 * (left @ left)

    assert share(leaves_a_smooth_path) <= 0.1


def test_a_random_walks_turns_are_shown_but_not_claimed():
    results = [detect(noise(seed).cumsum()) for seed in range(10)]
    assert max(len(result.change_points) for result in results) <= 14
    assert np.mean([len(result.change_points) > 0 for result in results]) >= 0.5
    assert np.mean([claims(result) > 0 for result in results]) <= 0.1


@pytest.mark.parametrize("size", [0, 0.01, 0.1])
@pytest.mark.parametrize("curve", [np.sin(T / 60), (T / 300 - 1) ** 2 * 4, np.exp(T / 200)])
def test_a_smooth_curve_clearly_changes_and_gets_few_turns(curve, size):
    result = detect(curve + size * noise(5))
    assert 1 <= len(result.change_points) <= 10
    assert result.p_value < 0.05


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("count", [1, 2, 3])
def test_changes_gives_the_best_points(seed, count):
    x = np.arange(24.0)
    y = np.abs(x - 8) - 1.5 * np.abs(x - 15) + noise(seed, 24)
    sets = [c for c in combinations(range(2, 22), count) if np.all(np.diff(c) >= 3)]
    best = min(np.sum((y - spline(x, y, corners)) ** 2) for corners in sets)
    result = detect(y, changes=count)
    assert len(result.change_points) == count
    assert np.sum((y - result.trend) ** 2) <= best * (1 + 1e-9)


@pytest.mark.parametrize("count", [0, 5, 19])
def test_any_count_that_fits_is_given(count):
    assert len(detect(noise(0, 60), changes=count).change_points) == count
    assert len(detect(np.ones(60), changes=count).change_points) == count


def weighted_draw(seed):
    random = np.random.default_rng(seed)
    x, w = random.uniform(0.2, 2, 300).cumsum(), 10 ** random.uniform(-1, 1, 300)
    return np.abs(x - x[120]) / 10 + random.standard_normal(300) / np.sqrt(w) / 3, x, w


def test_uneven_x_and_weights_give_the_weighted_fit():
    y, x, w = weighted_draw(0)
    result = fit_model(checked_data(y, x, w), noise="white").segmentation()
    assert finds(result, [120], 3)
    np.testing.assert_allclose(result.trend, spline(x, y, result.change_points, w), atol=1e-8)


def test_a_precise_sample_among_rough_ones_is_no_outlier():
    results = [detect(y, x=x, weights=w) for y, x, w in map(weighted_draw, range(10))]
    assert all(finds(result, [120], 3) for result in results)
    assert np.mean([len(result.outliers) > 0 for result in results]) <= 0.1


def test_a_long_series_is_exact_to_the_sample():
    t = np.arange(100_000)
    y = np.abs(t - 31_234) - 0.5 * np.abs(t - 77_777) + 300 * (t >= 50_001) + noise(0, len(t))
    result = detect(y)
    assert result.change_points.tolist() == [31_234, 50_001, 77_777]
    assert [round(change.jump) for change in result.changes] == [0, 300, 0]


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from([1e-9, 3.7, -2e6]), st.sampled_from([1e-3, 86_400]))
def test_units_and_offsets_change_nothing(seed, y_scale, x_scale):
    y = signals.generate(signals.random_shape(seed), 300, 0.5, seed, correlation=seed % 2 * 0.6).y
    moved = detect(y_scale * (y + 100), x=x_scale * (np.arange(300) + 1900))
    assert moved.change_points.tolist() == detect(y).change_points.tolist()


@settings(max_examples=150)
@given(st.lists(st.integers(0, 3) | st.floats(-1e6, 1e6), min_size=3, max_size=60))
def test_any_series_gets_a_coherent_answer(y):
    result = detect(y)
    assert np.isfinite([result.trend, result.band]).all()
    assert np.all((result.change_probability >= 0) & (result.change_probability <= 1))
    assert len(result.segments) == len(result.change_points) + 1
    assert all(change.low <= change.index <= change.high for change in result.changes)
    assert all(s.start < s.end and s.slope_low <= s.slope <= s.slope_high for s in result.segments)


@pytest.mark.parametrize("phi", [0, 0.6])
def test_intervals_hold_the_truth_and_are_no_wider_than_need_be(phi):
    positions, slope_errors, band = [], [], []
    for seed in range(20):
        result = detect(BENT + 0.4 * noise(seed, correlation=phi), changes=2)
        positions += [c.low <= k <= c.high for c, k in zip(result.changes, (200, 420), strict=True)]
        truths = zip(result.segments, (0.01, -0.02, 0.02), strict=True)
        slope_errors += [(s.slope - slope) / (s.slope_high - s.slope) for s, slope in truths]
        band.append(np.mean(np.abs(result.trend - BENT) <= result.band))
    assert min(np.mean(positions), np.mean(band)) >= 0.85
    assert 1.96 * np.std(slope_errors) == pytest.approx(1, abs=0.3)


def test_given_points_have_the_textbook_intervals():
    y = BENT + noise(6)
    result = fit_model(checked_data(y), noise="white").segmentation(at=np.array([200, 420]))
    basis = np.column_stack([T**0, T, np.maximum(T - 200, 0), np.maximum(T - 420, 0)])
    variance = np.sum((y - result.trend) ** 2) / 596 * np.linalg.inv(basis.T @ basis)[1, 1]
    first = result.segments[0]
    assert first.slope_high - first.slope == pytest.approx(1.964 * variance**0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"changes": -1}, "changes is -1"),
        ({"changes": 1.5}, "whole number"),
        ({"changes": 40}, "at most 32"),
        ({"period": 1}, "from 2 to 50"),
        ({"period": 80}, "from 2 to 50"),
        ({"period": np.nan}, "period is nan"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        detect(noise(0, 100), **arguments)


def test_the_band_around_a_smooth_curve_is_of_the_size_of_its_misfit():
    y = np.sin(np.linspace(0, 7, 120))
    found = detect(y)
    misfit = np.sqrt(np.mean((y - found.trend) ** 2))
    assert found.sigma == pytest.approx(misfit, rel=0.01)
    assert misfit / 2 < found.band.mean() < 4 * misfit


def test_the_steep_end_of_a_curve_is_no_outlier_but_a_wild_last_value_is():
    y = np.exp(np.linspace(0, 3, 80))
    assert detect(y).outliers.tolist() == []
    y[-1] += 10
    assert detect(y).outliers.tolist() == [79]
