"""The trend that is drawn follows the data, whether or not the test can rule out chance."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import trendtube as tt
from solver import detect
from solver.bestfit.inference.p_values import calibrated
from solver.bestfit.model import fit_model
from solver.binning import Bins
from solver.inputs import checked_data
from tests.solver.draws import BENT, T, claims, finds, noise, share


def near(result, place, tolerance):
    return any(abs(change.index - place) <= tolerance for change in result.changes)


def test_the_nile_is_two_levels():
    year, flow = pd.read_csv(files("trendtube.examples") / "data/nile.csv").to_numpy().T
    result = detect(flow, x=year)
    (change,) = result.changes
    assert (year[change.index], change.p_value < 0.05) == (1899, True)
    assert [segment.slope for segment in result.segments] == [0, 0]
    means = [flow[: change.index].mean(), flow[change.index :].mean()]
    assert result.trend[[0, -1]] == pytest.approx(means)
    assert all(segment.slope_low < 0 < segment.slope_high for segment in result.segments)


def test_a_flat_segment_is_the_least_squares_fit_under_that_constraint():
    t = T[:120]
    y = 0.2 * np.minimum(t, 50) + np.resize([1, -1, -1, 1], 120)
    result = detect(y)
    (corner,) = result.change_points
    basis = np.column_stack([t**0, np.minimum(t, corner)])
    assert result.segments[1].slope == 0
    np.testing.assert_allclose(result.trend, basis @ np.linalg.lstsq(basis, y)[0], atol=1e-8)
    assert detect(y, changes=1).segments[1].slope != 0


def test_rates_with_standard_errors_keep_every_slope():
    t = T[:30]
    table = pd.DataFrame(
        {"year": 1990 + t, "rate": np.minimum(t, 15) + noise(0, 30) / 3, "se": 0.3}
    )
    assert tt.fit(table, y="rate").segments["slope"].iloc[-1] == 0
    assert tt.fit(table, y="rate", se="se").segments["slope"].iloc[-1] != 0


def test_a_large_hump_in_slow_noise_is_drawn():
    def right(seed):
        hump = np.interp(T[:120], [0, 39, 44, 53, 119], [0, 0, 7, 0, 0])
        sizes = 1 + hump / 5  # A rough stretch must not be weighted away.
        result = detect(hump + sizes * noise(seed, 120, correlation=0.75))
        return result.trend[40:50].mean() - np.median(result.trend) > 2.5

    assert share(right) >= 0.7


@pytest.mark.parametrize(("n", "size", "phi"), [(100, 2.5, 0), (200, 2.5, 0.5), (600, 2, 0.5)])
def test_a_modest_step_is_drawn(n, size, phi):
    at = n // 3

    def right(seed):
        return near(detect(size * (T[:n] >= at) + noise(seed, n, correlation=phi)), at, n // 25)

    assert share(right) >= 0.7


@pytest.mark.parametrize("n", [40, 120, 1000, 20_000])
def test_a_random_walk_is_followed_and_its_turns_are_hollow(n):
    results = [(y, detect(y)) for y in (noise(seed, n).cumsum() for seed in range(6))]
    assert np.median([np.std(y - result.trend) / np.ptp(y) for y, result in results]) < 0.12
    assert sum(claims(result) > 0 for _, result in results) <= 1
    assert max(len(result.changes) for _, result in results) <= 14


def test_a_series_that_wanders_shows_no_intervals_but_exports_them():
    result = tt.fit(noise(0, 600).cumsum())
    assert result.to_dict()["noise"]["shape"] == "wanders"
    assert result.segments["slope_low"].notna().all()
    assert "Slope, 95%" not in repr(result)
    assert "95% band" not in {trace.name for trace in result.figure().data}


@pytest.mark.parametrize("growth", [1.15, 1.5, 2.5])
@pytest.mark.parametrize("backwards", [False, True])
def test_a_departure_that_grows_to_an_end_is_trend(growth, backwards):
    y = 100 * growth ** (T[:100] - 99.0) + noise(0, 100, correlation=0.7)
    result = detect(y[::-1] if backwards else y)
    assert (len(result.outliers), result.episodes) == (0, ())
    assert result.trend[0 if backwards else -1] > 75


def test_a_small_clear_corner_in_a_steep_line_is_kept_and_an_unseen_wiggle_is_not():
    assert finds(detect(5 * T + 0.02 * np.maximum(T - 300, 0) + 0.2 * noise(0)), [300], 20)
    assert finds(detect(np.abs(T - 300) + 0.3 * noise(0).cumsum() / 3), [300], 5)


@pytest.mark.parametrize("phi", [0, 0.6])
def test_a_hundred_steps_in_a_long_series(phi):
    levels = np.cumsum(np.random.default_rng(0).choice([-9, -6, 6, 9], 100))
    result = detect(np.repeat(levels, 100) + noise(0, 10_000, correlation=phi))
    assert finds(result, range(100, 10_000, 100), 2)


def test_a_loose_cycle_beside_a_corner_leaves_just_the_corner():
    def right(seed):
        t = T[:220]
        heights = np.random.default_rng(seed).uniform(4, 10, 20)[t // 11]
        y = heights * np.sin(2 * np.pi * t / 11) + 0.4 * np.abs(t - 100) + noise(seed, 220) / 2
        return finds(detect(y), [100], 12)

    assert share(right, 5) >= 0.8


@pytest.mark.parametrize(("period", "cycles"), [(4, 28), (12, 40)])
def test_a_season_may_change_its_size_and_shape(period, cycles):
    t = np.arange(period * cycles)
    along, angle = t / t[-1], 2 * np.pi * t / period
    season = (1 + 3 * np.sin(np.pi * along)) * np.sin(angle + 1.5 * along)
    y = 20 * np.abs(along - 0.6) + season + 0.3 * noise(0, len(t))
    result = fit_model(checked_data(y), (period,), optional_periods=True).segmentation()
    assert result.noise.season_drifts
    assert np.std(result.season - season) < 0.25
    assert finds(result, [int(0.6 * len(t))], len(t) // 25)
    assert (len(result.outliers), result.episodes) == (0, ())


@pytest.mark.parametrize("phi", [0, 0.8])
def test_a_fixed_season_stays_fixed(phi):
    def drifts(seed):
        y = BENT + 3 * np.sin(np.pi * T / 6) + noise(seed, correlation=phi)
        return detect(y, period=12).noise.season_drifts

    assert share(drifts, 6) == 0


def trial(seed, slope_change=0.0, day_effect=0.0):
    dose = np.repeat(np.arange(7.0), 11)
    effects = day_effect * noise(seed + 99, 7)[dose.astype(int)]
    y = dose + slope_change * np.maximum(dose - 3, 0) + effects + noise(seed, 77)
    return pd.DataFrame({"dose": dose, "yield": y})


def test_replicates_give_the_regression_on_every_row():
    table = trial(0, -0.3)
    result = tt.fit(table, x="dose", y="yield", at=[3], noise="white")
    dose, y = table.to_numpy().T
    basis = np.column_stack([dose**0, dose, np.maximum(dose - 3, 0)])
    line, bent = (np.linalg.lstsq(columns, y)[1][0] for columns in (basis[:, :2], basis))
    assert result.p_value == pytest.approx(stats.f.sf((line - bent) / (bent / 74), 1, 74), rel=1e-3)
    error = np.sqrt(bent / 74 * np.linalg.inv(basis.T @ basis)[1, 1])
    first = result.segments.iloc[0]
    assert first.slope_high - first.slope == pytest.approx(stats.t.ppf(0.975, 74) * error)


def test_seven_doses_with_replicates_can_show_a_corner():
    def corners(slope_change, day_effect=0.0):
        fits = [tt.fit(trial(s, slope_change, day_effect), x="dose", y="yield") for s in range(10)]
        return sum(bool((fit.changes["p_value"] < 0.05).any()) for fit in fits)

    assert corners(-1.5) >= 8
    assert corners(0) <= 1
    assert corners(0, day_effect=1.0) <= 2


def test_duplicate_rows_are_no_replicates():
    once = pd.DataFrame({"x": T[:30], "y": noise(0, 30)})
    fits = [tt.fit(table, x="x", y="y") for table in (once, pd.concat([once] * 3))]
    pd.testing.assert_frame_equal(fits[0].segments, fits[1].segments)


@pytest.mark.parametrize("n", [200, 20_000])
def test_the_probability_of_a_change_is_where_the_changes_are(n):
    t = np.arange(n) / n
    y = 8 * (t >= 0.25) + 25 * np.maximum(t - 0.7, 0) + noise(0, n)
    result = detect(y)
    probability, (_, corner) = result.change_probability, result.changes
    assert probability[n // 4] > 0.99
    assert probability[corner.low : corner.high + 1].sum() == pytest.approx(0.95, abs=0.06)
    assert probability.sum() < 2.6


def test_a_line_has_little_probability_of_a_change_anywhere():
    points = tt.fit(0.01 * T + noise(0)).points
    assert points.columns[-1] == "change_probability"
    assert 0 < points["change_probability"].sum() < 0.5


def test_more_evidence_never_gives_a_larger_p_value():
    p_values = [calibrated(factor, 100) for factor in np.linspace(-5, 30, 200)]
    assert (p_values[0], p_values[-1] < 1e-10) == (1, True)
    assert np.all(np.diff(p_values) <= 0)


def test_bins_give_weighted_means():
    bins = Bins.at_most(3, np.array([1.0, 3, 0, 0, 2]))
    assert bins.means(np.array([0.0, 4, 7, 7, 5])).tolist() == [3, 0, 5]
    assert (bins.weights.tolist(), bins.middles.tolist()) == ([4, 0, 2], [1, 3, 4])
