import numpy as np
import pytest

from solver import monitor, refine, signals, trend_filter
from solver.inputs import checked_data
from solver.restart import merge_knots


def recovery(shape, draws=200):
    plain = restart = 0
    for seed in range(draws):
        signal = signals.generate(shape, 10_000, seed=seed)
        result = refine(signal.y, 130_000)
        plain += signals.score(result.steps[0].change_points, signal.corners, 500).recovered
        restart += signals.score(result.change_points, signal.corners, 500).recovered
    return plain / draws, restart / draws


def test_the_restart_recovers_the_papers_examples():
    assert recovery(signals.EXAMPLE_1)[1] >= 0.88
    plain, restart = recovery(signals.EXAMPLE_2)
    assert 0.1 < plain < 0.3
    assert restart >= 0.88


@pytest.fixture(scope="module")
def staircase():
    """A draw of example 2 in which the plain filter has one false point."""
    for seed in range(50):
        signal = signals.generate(signals.EXAMPLE_2, 10_000, seed=seed)
        result = refine(signal.y, 130_000)
        false = signals.score(result.steps[0].change_points, signal.corners, 500).false
        if len(false) == 1 and 3200 < false[0] < 4300:
            return signal, result, false
    pytest.fail("No draw shows the stair-case.")


def test_steps_tell_what_happened(staircase):
    signal, result, false = staircase
    first, second = result.steps
    assert first.window == (0, 9999)
    assert first.accepted.tolist() == first.change_points[[0, -1]].tolist()
    assert list(second.window) == first.accepted.tolist()
    assert second.vanished.tolist() == false.tolist()
    assert result.change_points.tolist() == sorted([*first.accepted, *second.accepted])
    start, stop = second.window
    expected = trend_filter(signal.y[start : stop + 1], 130_000)
    np.testing.assert_allclose(second.fit.dual, expected.dual)
    assert (second.fit.knots + start).min() <= second.accepted[0]


def test_the_monitor_flags_the_false_point_only(staircase):
    signal, _, false = staircase
    fit = trend_filter(signal.y, 130_000)
    points, signs = merge_knots(checked_data(signal.y), fit, 200)
    assert monitor.staircase_points(fit, points, signs).tolist() == false.tolist()


def test_the_monitor_notices_points_made_by_noise():
    data = checked_data(signals.generate(signals.ZIGZAG, 10_000).y)
    for lam, expected in ((1000, True), (130_000, False)):
        points, _ = merge_knots(data, trend_filter(data.y, lam), 200)
        assert monitor.noise_could_explain(data, points, 1.0, points[:0]) == expected


@pytest.mark.parametrize("uneven", [False, True])
def test_noise_bends_a_line_at_the_noise_level_once_in_twenty(uneven):
    random = np.random.default_rng(0)
    x = random.uniform(1, 9, 500).cumsum() if uneven else np.arange(500)
    w = random.uniform(1, 9, 500) if uneven else np.ones(500)
    bent = []
    for _ in range(1000):
        data = checked_data(2 * random.standard_normal(500) / np.sqrt(w), x, w)
        level = monitor.noise_level(data, monitor.noise_sigma(data))
        bent.append(len(trend_filter(data.y, level, x=x, weights=w).knots) > 0)
    assert 0.03 < np.mean(bent) < 0.08


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("correlation", [0.7, 0.995])
def test_noise_with_memory_does_so_no_more_often(order, correlation):
    draws = [
        signals.generate(((0, 0), (1, 0)), 300, 2, s, correlation=correlation) for s in range(600)
    ]
    level = monitor.noise_level(checked_data(draws[0].y), 2, order, correlation)
    bent = [len(trend_filter(draw.y, level, order=order).knots) > 0 for draw in draws]
    assert 0.005 < np.mean(bent) < 0.08


def test_the_refined_trend_is_the_least_squares_spline():
    random = np.random.default_rng(3)
    x, w = random.uniform(0.5, 2, 600).cumsum(), random.uniform(0.5, 2, 600)
    y = signals.generate(signals.ZIGZAG, 600, 0.2).y
    result = refine(y, 500, x=x, weights=w)
    basis = np.column_stack([x**0, x, *(np.maximum(x - x[k], 0) for k in result.change_points)])
    coefficients = np.linalg.lstsq(basis * np.sqrt(w)[:, None], y * np.sqrt(w))[0]
    assert len(result.change_points) == 3
    np.testing.assert_allclose(result.trend, basis @ coefficients)


def test_a_change_point_is_the_sample_at_the_corner():
    x = np.arange(1990, 2031)
    result = refine(np.abs(x - 2005), 0.01, x=x)
    assert x[result.change_points].tolist() == [2005]
    np.testing.assert_allclose(result.trend, np.abs(x - 2005), atol=1e-12)


def test_gap_decides_which_knots_are_one_point():
    t = np.arange(100)
    y = np.maximum(t - 40, 0) + 3 * np.maximum(t - 44, 0)
    assert refine(y, 0, gap=3).change_points.tolist() == [40, 44]
    assert refine(y, 0, gap=4).change_points.tolist() == [43]
    with pytest.raises(ValueError, match="gap is -1"):
        refine(y, 0, gap=-1)


@pytest.mark.parametrize("y", [[2, 2, 2], [0, 1, 0], [0, 1, 0, 1], [0, 1, 0, 1, 0, 1, 0]])
def test_tiny_series_keep_every_corner_at_zero_lambda(y):
    np.testing.assert_allclose(refine(y, 0).trend, y, atol=1e-14)
