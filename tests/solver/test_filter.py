import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver import lambda_max, signals, trend_filter
from solver.relatives.reference import cvxpy_filter

KINDS = {
    "noise": lambda random, x: random.standard_normal(len(x)),
    "walk": lambda random, x: random.standard_normal(len(x)).cumsum(),
    "integers": lambda random, x: random.integers(0, 3, len(x)).astype(float),
    "corners": lambda random, x: np.abs(x - x[len(x) // 3]) + np.abs(x - x[2 * len(x) // 3]),
    "parabola": lambda random, x: (x - x.mean()) ** 2,
    "spike": lambda random, x: 50.0 * (np.arange(len(x)) == random.integers(len(x))),
}


@st.composite
def problems(draw):
    n = draw(st.one_of(st.integers(3, 40), st.integers(200, 1500)))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    x = random.uniform(0.05, 3, n).cumsum() if draw(st.booleans()) else np.arange(n, dtype=float)
    w = 10 ** random.uniform(-1.5, 1.5, n) if draw(st.booleans()) else np.ones(n)
    y = KINDS[draw(st.sampled_from(sorted(KINDS)))](random, x)
    lam = 10 ** draw(st.floats(-6, 0.2)) * max(lambda_max(y, x=x, weights=w), 1e-3)
    return y, lam, x, w


def assert_optimal(fit, y, x, w):
    """The optimality conditions, worked out from the trend alone."""
    lam, residual = fit.lam, (w * (y - fit.trend)).astype(np.longdouble)
    z = np.concatenate(([0], np.cumsum(np.cumsum(residual)[:-1] * np.diff(x)))).astype(float)
    slack = 1e-8 * lam + 1e-14 * np.abs(y).max() * w.sum() * np.ptp(x)
    assert abs(residual.sum()) * np.ptp(x) <= slack
    assert abs(z[-1]) <= slack
    assert np.abs(z).max() <= lam + slack
    np.testing.assert_allclose(fit.dual, z, rtol=0, atol=slack)

    changes = np.concatenate(([0], np.diff(np.diff(fit.trend) / np.diff(x)), [0]))
    rounding = 1e-11 * np.abs(y).max() / np.diff(x).min()
    assert np.abs(np.delete(changes, fit.knots)).max() <= rounding
    np.testing.assert_allclose(changes[fit.knots], fit.sizes, rtol=1e-6, atol=rounding)
    np.testing.assert_allclose(z[fit.knots], lam * np.sign(fit.sizes), rtol=0, atol=slack)
    assert fit.violation < 1e-6


@given(problems())
def test_meets_the_optimality_conditions(problem):
    y, lam, x, w = problem
    assert_optimal(trend_filter(y, lam, x=x, weights=w), y, x, w)


@given(problems(), st.floats(-3, 3))
def test_warm_start_gives_the_same_fit(problem, decades):
    y, lam, x, w = problem
    start = trend_filter(y, lam * 10**decades, x=x, weights=w)
    assert_optimal(trend_filter(y, lam, x=x, weights=w, start=start), y, x, w)


@given(problems(), st.floats(-100, 100), st.floats(-5, 5))
def test_adding_a_line_adds_it_to_the_trend(problem, level, slope):
    y, lam, x, w = problem
    line = level + slope * x
    moved = trend_filter(y + line, lam, x=x, weights=w).trend - line
    expected = trend_filter(y, lam, x=x, weights=w).trend
    np.testing.assert_allclose(moved, expected, atol=1e-7 * (1 + np.ptp(y)))


@given(problems(), st.sampled_from([-3.0, 1e-12, 1e-150, 7e100]))
def test_scaling_y_and_lambda_scales_the_trend(problem, factor):
    y, lam, x, w = problem
    scaled = trend_filter(factor * y, abs(factor) * lam, x=x, weights=w).trend / factor
    expected = trend_filter(y, lam, x=x, weights=w).trend
    np.testing.assert_allclose(scaled, expected, atol=1e-7 * (1 + np.ptp(y)))


@given(problems())
def test_reversing_time_reverses_the_trend(problem):
    y, lam, x, w = problem
    backwards = trend_filter(y[::-1], lam, x=-x[::-1], weights=w[::-1]).trend[::-1]
    expected = trend_filter(y, lam, x=x, weights=w).trend
    np.testing.assert_allclose(backwards, expected, atol=1e-7 * (1 + np.ptp(y)))


@pytest.mark.parametrize("share", [1e-4, 1e-2, 0.5])
@pytest.mark.parametrize("uneven", [False, True])
def test_agrees_with_cvxpy(share, uneven):
    random = np.random.default_rng(1)
    y = signals.generate(signals.EXAMPLE_2, 400, 0.5).y
    given = {"x": random.uniform(0.2, 2, 400).cumsum(), "weights": random.uniform(0.2, 5, 400)}
    given = given if uneven else {}
    lam = share * lambda_max(y, **given)
    fit, reference = trend_filter(y, lam, **given), cvxpy_filter(y, lam, **given)
    assert reference.status == "optimal"
    assert reference.objective * (1 - 1e-6) < fit.objective <= reference.objective * (1 + 1e-12)
    np.testing.assert_allclose(fit.trend, reference.trend, atol=1e-3)


@pytest.mark.parametrize("kind", sorted(KINDS))
@pytest.mark.parametrize("share", [1e-10, 1e-6, 1e-2])
def test_long_series_stay_exact(kind, share):
    x = np.arange(30_000.0)
    y = KINDS[kind](np.random.default_rng(2), x)
    assert_optimal(trend_filter(y, share * lambda_max(y)), y, x, np.ones(len(x)))


@pytest.mark.parametrize("lam", [0, 1e-300])
def test_no_penalty_returns_the_data(lam):
    fit = trend_filter([1, 4, 2, 0, 0, 3], lam)
    np.testing.assert_allclose(fit.trend, [1, 4, 2, 0, 0, 3], atol=1e-14)
    assert fit.knots.tolist() == [1, 3, 4]
    assert fit.objective == pytest.approx(0, abs=1e-20)


def test_lambda_max_is_where_the_last_knot_goes():
    y = signals.generate(signals.EXAMPLE_1, 3000).y
    t, top = np.arange(3000), lambda_max(y)
    assert len(trend_filter(y, top * (1 - 1e-6)).knots) == 1
    for lam in (top, 10 * top, 1e308):
        fit = trend_filter(y, lam)
        assert len(fit.knots) == 0
        np.testing.assert_allclose(fit.trend, np.polyval(np.polyfit(t, y, 1), t))


@pytest.mark.parametrize("lam", [0, 1e-9, 1e9])
@pytest.mark.parametrize("y", [np.zeros(9), np.full(50, 0.3), 1e9 + 0.1 * np.arange(5000)])
def test_a_line_is_left_alone(y, lam):
    fit = trend_filter(y, lam)
    assert np.array_equal(fit.trend, y)
    assert (len(fit.knots), fit.objective, lambda_max(y)) == (0, 0, 0)


def test_three_points_by_hand():
    assert lambda_max([0, 3, 0]) == pytest.approx(1)
    fit = trend_filter([0, 3, 0], 0.5)
    np.testing.assert_allclose(fit.trend, [0.5, 2, 0.5])
    np.testing.assert_allclose(fit.dual, [0, -0.5, 0])
    assert fit.objective == pytest.approx(0.75 + 1.5)


@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e9, 0.1), (0, 1e-12)])
@pytest.mark.parametrize("lam", [0, 1e-3, 10])
def test_a_noise_free_corner_is_one_knot(offset, scale, lam):
    x = np.arange(1980, 2031)
    fit = trend_filter(offset + scale * np.abs(x - 2005), scale * lam, x=x)
    assert x[fit.knots].tolist() == [2005]


def test_a_large_offset_moves_no_knot():
    y = signals.generate(signals.EXAMPLE_2, 10_000).y
    assert np.array_equal(trend_filter(y + 1e9, 2e4).knots, trend_filter(y, 2e4).knots)


def test_arguments_are_not_written_to():
    y = np.array([1.0, 5.0, 2.0, 7.0])
    trend_filter(y, 0.1)
    trend_filter(y, 0).trend[:] = 0
    assert y.tolist() == [1, 5, 2, 7]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": [1, np.nan, 3]}, r"y\[1\] is nan"),
        ({"y": [1, 2, np.inf]}, r"y\[2\] is inf"),
        ({"y": [1, 2]}, "at least 3"),
        ({"y": [[1, 2, 3]]}, "one-dimensional"),
        ({"y": ["a", "b", "c"]}, "real numbers"),
        ({"y": np.ma.masked_equal([1, 2, 3], 2)}, "masked"),
        ({"x": [0, 2, 1]}, r"x\[2\] = 1 follows"),
        ({"x": [0, 1, 1]}, "strictly increasing"),
        ({"x": [0, 1]}, "x has 2 values and y has 3"),
        ({"weights": [1, 0, 1]}, r"weights\[1\] = 0"),
        ({"weights": [1, 1e15, 1]}, r"weights\[1\] = 1e\+15 is over"),
        ({"x": np.arange(3).astype("datetime64[D]")}, "dates or times"),
        ({"x": pd.date_range("2020", periods=3, tz="UTC")}, "dates or times"),
        ({"lam": -1}, "lam is -1"),
        ({"lam": np.nan}, "lam is nan"),
        ({"lam": np.inf}, "lam is inf"),
        ({"order": 5}, "order is 5"),
        ({"start": "warm"}, "start is not a fit"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        trend_filter(**{"y": [1, 3, 2], "lam": 1, **arguments})


def test_lambda_max_leaves_no_knot_across_a_wide_gap():
    x = np.r_[0:250, 10_250:10_500]
    for seed in range(50):
        y = np.random.default_rng(seed).normal(size=500).cumsum()
        assert trend_filter(y, lambda_max(y, x=x), x=x).knots.tolist() == []


def test_very_uneven_weights_make_no_step_of_a_tie():
    for seed in range(40):
        random = np.random.default_rng(seed)
        y, w = random.poisson(2, 500), 10 ** random.uniform(-4, 4, 500)
        fit = trend_filter(y, 0.01 * lambda_max(y, weights=w, order=0), weights=w, order=0)
        assert np.abs(fit.sizes).min() > 1e-12
