import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver import lambda_max, signals, trend_filter
from solver.curves import active_set
from solver.relatives.reference import cvxpy_filter

KINDS = {
    "noise": lambda random, u: random.standard_normal(len(u)),
    "walk": lambda random, u: random.standard_normal(len(u)).cumsum(),
    "integers": lambda random, u: random.integers(0, 3, len(u)).astype(float),
    "smooth": lambda random, u: np.sin(12 * u),
    "steps": lambda random, u: np.floor(5 * u) % 3,
    "corner": lambda random, u: np.abs(u - 0.4),
    "season": lambda random, u: np.arange(len(u)) % random.integers(2, 13) * 1.0,
    "spike": lambda random, u: 50.0 * (np.arange(len(u)) == random.integers(len(u))),
}
SPACINGS = {
    "even": lambda random, n: np.arange(n, dtype=float),
    "uneven": lambda random, n: random.uniform(0.05, 3, n).cumsum(),
    "wild": lambda random, n: (10 ** random.uniform(-3, 3, n)).cumsum(),
    "gap": lambda random, n: np.arange(n) + 1e4 * n * (np.arange(n) >= n // 2),
}


def curves(y, lam, x=None, w=None, start=None):
    return trend_filter(y, lam, x=x, weights=w, order=2, start=start)


@st.composite
def problems(draw):
    n = draw(st.one_of(st.integers(4, 40), st.integers(200, 1500)))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    x = SPACINGS[draw(st.sampled_from(sorted(SPACINGS)))](random, n)
    w = 10 ** (draw(st.sampled_from([0, 1.5, 4])) * random.uniform(-1, 1, n))
    y = KINDS[draw(st.sampled_from(sorted(KINDS)))](random, (x - x[0]) / np.ptp(x))
    lam = 10 ** draw(st.floats(-9, 0.2)) * (lambda_max(y, x=x, weights=w, order=2) or 1)
    return y, lam, x, w


def assert_optimal(fit, y, x, w):
    """The optimality conditions, worked out from the trend and the dual alone."""
    lam, size = fit.lam, np.abs(y).max()
    steps, widths = np.diff(x), (x[2:] - x[:-2]) / 2
    pulls = w * (y - fit.trend)

    # Summing the residuals is a sharp test at a large λ, and differencing z at a small one.
    z = -np.cumsum(np.cumsum(np.cumsum(pulls.astype(np.longdouble))[:-1] * steps)[:-1] * widths)
    slack = 1e-8 * lam + 1e-13 * size * w.sum() * np.ptp(x) ** 2
    np.testing.assert_allclose(fit.dual[1:-1], z.astype(float), rtol=0, atol=slack)
    tails = np.diff(np.pad(np.diff(fit.dual[:-1]) / widths, 1)) / steps
    longest = np.diff(x[np.r_[0, fit.knots, -1]]).max()  # z gathers rounding from knot to knot.
    slack = (1e-10 * lam + 1e-15 * size * w.sum() * longest**2) / (steps.min() * widths.min())
    np.testing.assert_allclose(-np.diff(np.pad(tails, 1)), pulls, rtol=0, atol=slack)

    assert fit.dual[0] == fit.dual[-2] == fit.dual[-1] == 0
    assert np.abs(fit.dual).max() <= lam * (1 + 1e-9) + 1e-15 * size * w.sum() * np.ptp(x) ** 2
    np.testing.assert_allclose(fit.dual[fit.knots], lam * np.sign(fit.sizes), rtol=1e-12)

    changes = np.zeros(len(y))
    changes[fit.knots] = fit.sizes
    bends = np.diff(np.diff(np.diff(fit.trend) / steps) / widths)
    rounding = 1e-11 * size / (steps.min() * widths.min())
    np.testing.assert_allclose(changes[1:-2], bends, rtol=1e-6, atol=rounding)
    assert fit.violation < 1e-6


@given(problems())
def test_meets_the_optimality_conditions(problem):
    y, lam, x, w = problem
    assert_optimal(curves(y, lam, x, w), y, x, w)


@given(problems(), st.floats(-3, 3), st.sampled_from([0, 1, 2]))
def test_warm_start_gives_the_same_fit(problem, decades, order):
    y, lam, x, w = problem
    start = trend_filter(y, lam * 10**decades, x=x, weights=w, order=order)
    warm, cold = curves(y, lam, x, w, start), curves(y, lam, x, w)
    np.testing.assert_allclose(warm.trend, cold.trend, atol=1e-5 * np.ptp(y))


@given(problems(), st.sampled_from([-3.0, 1e-100, 7e100]), st.sampled_from([1e-20, 3.0, 1e20]))
def test_units_and_the_direction_of_time_do_not_matter(problem, height, length):
    y, lam, x, w = problem
    other = curves(height * y[::-1], abs(height) * length**2 * lam, -length * x[::-1], w[::-1])
    expected = curves(y, lam, x, w).trend
    np.testing.assert_allclose(other.trend[::-1] / height, expected, atol=1e-5 * np.ptp(y))


@pytest.mark.parametrize("share", [1e-9, 1e-6, 1e-3, 0.5])
@pytest.mark.parametrize("uneven", [False, True])
def test_agrees_with_cvxpy(share, uneven):
    random = np.random.default_rng(1)
    y = signals.generate(signals.EXAMPLE_2, 600, 0.5).y
    given = {"x": random.uniform(0.2, 2, 600).cumsum(), "weights": random.uniform(0.2, 5, 600)}
    given = {"order": 2, **(given if uneven else {})}
    lam = share * lambda_max(y, **given)
    fit, reference = trend_filter(y, lam, **given), cvxpy_filter(y, lam, **given)
    assert reference.status == "optimal"
    assert fit.objective == pytest.approx(reference.objective, rel=1e-6)
    np.testing.assert_allclose(fit.trend, reference.trend, atol=1e-3)


@pytest.mark.parametrize("kind", sorted(KINDS))
@pytest.mark.parametrize("share", [1e-12, 1e-7, 1e-2])
def test_long_series_stay_exact(kind, share):
    x = np.arange(20_000.0)
    y = KINDS[kind](np.random.default_rng(2), x / len(x))
    assert_optimal(curves(y, share * lambda_max(y, order=2)), y, x, np.ones(len(x)))


@pytest.mark.parametrize(("growth", "share"), [(0, 0.01), (0, 0.999), (1, 1.9)])
def test_a_clean_season_gets_its_knots_many_at_a_time(growth, share, monkeypatch):
    passes, descend = [], active_set._descend
    monkeypatch.setattr(active_set, "_descend", lambda *given: passes.append(1) or descend(*given))
    x = np.arange(100_000.0)
    y = (1 + growth * x / len(x)) * np.cos(np.pi * x / 6 + 0.3)
    fit = curves(y, share / (2 * np.sin(np.pi / 12)) ** 3)  # At share 1, z just fills the tube.
    assert_optimal(fit, y, x, np.ones(len(x)))
    assert len(passes) < min(300, len(fit.knots))


def test_four_points_by_hand():
    assert lambda_max([0, 0, 0, 20], order=2) == pytest.approx(1)
    fit = curves([0, 0, 0, 20], 0.5)
    np.testing.assert_allclose(fit.trend, [0.5, -1.5, 1.5, 19.5])
    np.testing.assert_allclose(fit.dual, [0, 0.5, 0, 0])
    assert (fit.knots.tolist(), fit.sizes.tolist()) == ([1], [pytest.approx(10)])
    assert fit.objective == pytest.approx(2.5 + 5)


@pytest.mark.parametrize("lam", [0, 1e-9, 1e9])
@pytest.mark.parametrize(
    "y", [np.zeros(9), np.full(50, 0.3), [1.0, 5, 2], 1e9 + 0.1 * (np.arange(5000) - 70) ** 2]
)
def test_a_parabola_is_left_alone(y, lam):
    fit = curves(y, lam)
    assert np.array_equal(fit.trend, y)
    assert (len(fit.knots), fit.objective, lambda_max(y, order=2)) == (0, 0, 0)


@pytest.mark.parametrize("lam", [0, 1e-300])
def test_no_penalty_returns_the_data(lam):
    y = [0, 0, 0, 0, 1, 3, 6, 10, 0]
    fit = curves(y, lam)
    np.testing.assert_allclose(fit.trend, y, atol=1e-13)
    assert fit.knots.tolist() == [2, 6]
    np.testing.assert_allclose(fit.sizes, [1, -15])


@given(problems())
def test_lambda_max_is_where_the_last_knot_goes(problem):
    y, _, x, w = problem
    top = lambda_max(y, x=x, weights=w, order=2)
    assert len(curves(y, top, x, w).knots) == len(curves(y, 1e308, x, w).knots) == 0
    assert top == 0 or len(curves(y, 0.9 * top, x, w).knots) > 0


def test_a_fit_with_a_knot_missing_is_refused(monkeypatch):
    monkeypatch.setattr(active_set, "_improve", lambda samples, bounds, state, *_: (state, True))
    y = signals.generate(signals.EXAMPLE_2, 500).y
    with pytest.raises(ArithmeticError, match="cannot be made optimal"):
        curves(y, 0.999 * lambda_max(y, order=2))


def test_a_trend_that_is_off_is_refused(monkeypatch):
    y, optimal = signals.generate(signals.EXAMPLE_2, 500).y, active_set._optimal_knots

    def nudged(*given):
        state = optimal(*given)
        coefficients = state[-1]
        coefficients[len(coefficients) // 2] += 1e-4
        return state

    monkeypatch.setattr(active_set, "_optimal_knots", nudged)
    with pytest.raises(ArithmeticError, match="cannot be made optimal"):
        curves(y, 100)
