import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver import lambda_max, monitor, refine, signals, trend_filter
from solver.inputs import checked_data
from solver.relatives import conic
from solver.relatives.hodrick_prescott import dual_of, hp_trend, hp_with_equal_error
from solver.relatives.reference import cvxpy_filter


@pytest.fixture
def uneven():
    random = np.random.default_rng(0)
    y = signals.generate(signals.EXAMPLE_2, 120, 0.3).y
    return y, random.uniform(0.5, 2, 120).cumsum(), random.uniform(0.5, 2, 120)


def slope_changes(m, x):
    return cp.diff(cp.multiply(cp.diff(m, axis=0), 1 / np.diff(x)[:, None]), axis=0)


@given(st.integers(3, 300), st.integers(0, 2**32), st.floats(-6, 0.2), st.booleans())
def test_steps_meet_the_optimality_conditions(n, seed, decades, ties):
    random = np.random.default_rng(seed)
    y = random.integers(0, 3, n).astype(float) if ties else random.standard_normal(n).cumsum()
    w = np.ones(n) if ties else 10 ** random.uniform(-2, 2, n)
    lam = 10**decades * (lambda_max(y, weights=w, order=0) or 1)
    fit = trend_filter(y, lam, weights=w, order=0)
    z, slack = np.cumsum(w * (fit.trend - y)), 1e-8 * lam + 1e-10
    assert abs(z[-1]) < slack
    assert np.abs(z).max() < lam + slack
    assert (np.flatnonzero(np.diff(fit.trend)) + 1).tolist() == fit.knots.tolist()
    np.testing.assert_allclose(fit.dual[1:], z[:-1], atol=slack)
    np.testing.assert_allclose(fit.dual[fit.knots], lam * np.sign(fit.sizes), atol=slack)


@pytest.mark.parametrize("share", [1e-3, 0.05, 0.7])
@pytest.mark.parametrize("order", [0, 1, 2])
def test_each_order_agrees_with_the_plain_statement(uneven, order, share):
    y, x, w = uneven
    lam = share * lambda_max(y, x=x, weights=w, order=order)
    derivative = m = cp.Variable(len(y))
    for k in range(1, order + 1):
        derivative = cp.multiply(cp.diff(derivative), k / (x[k:] - x[:-k]))
    misfit = cp.sum_squares(cp.multiply(np.sqrt(w), y - m)) / 2
    objective = cp.Problem(cp.Minimize(misfit + lam * cp.tv(derivative))).solve(cp.CLARABEL)
    for solve in (trend_filter, cvxpy_filter):
        fit = solve(y, lam, x=x, weights=w, order=order)
        assert fit.objective == pytest.approx(objective, rel=1e-5)
        np.testing.assert_allclose(fit.trend, m.value, atol=2e-3)


@pytest.mark.parametrize(("order", "lam"), [(0, 3e3), (1, 5e5), (1, 2e6), (2, 1e9)])
def test_cvxpy_answers_for_a_long_stiff_trend(order, lam):
    y = signals.generate(signals.EXAMPLE_2, 10_000, seed=7).y
    fit, reference = trend_filter(y, lam, order=order), cvxpy_filter(y, lam, order=order)
    assert reference.status == "optimal"
    assert reference.objective == pytest.approx(fit.objective, rel=1e-6)
    np.testing.assert_allclose(reference.trend, fit.trend, atol=1e-3)


@pytest.mark.parametrize("lam", [0, 1, 1e300])
@pytest.mark.parametrize("y", [[1, 5, 2], [3, 3, 3, 3], [1, 4, 2, 0, 0, 3]])
def test_cvxpy_answers_at_the_extremes(y, lam):
    reference = cvxpy_filter(y, lam, order=2)
    assert reference.status == "optimal"
    np.testing.assert_allclose(reference.trend, trend_filter(y, lam, order=2).trend, atol=1e-3)


@pytest.mark.parametrize("order", [0, 2])
def test_other_orders_at_the_ends_of_lambda(uneven, order):
    y, x, _ = uneven
    np.testing.assert_allclose(trend_filter(y, 0, x=x, order=order).trend, y)
    stiff = trend_filter(y, lambda_max(y, x=x, order=order), x=x, order=order)
    assert len(stiff.knots) == 0
    np.testing.assert_allclose(stiff.trend, np.polyval(np.polyfit(x, y, order), x))
    assert len(trend_filter([4, 4, 4], 1, order=order).knots) == 0


@pytest.mark.parametrize("order", [0, 2])
def test_noise_level_of_other_orders(order):
    draws = np.random.default_rng(0).standard_normal((1500, 400))
    level = monitor.noise_level(checked_data(draws[0]), 1.0, order)
    assert 0.03 < np.mean([lambda_max(y, order=order) > level for y in draws]) < 0.07


def test_the_restart_cures_a_stair_case_of_steps():
    plain = restart = 0
    for seed in range(100):
        signal = signals.generate(signals.STAIRCASE, 1000, seed=seed, steps=True)
        result = refine(signal.y, 60, order=0)
        plain += signals.score(result.steps[0].change_points, signal.corners, 30).recovered
        restart += signals.score(result.change_points, signal.corners, 30).recovered
    assert plain < 30
    assert restart > 80


def test_a_step_is_the_first_sample_of_the_new_level():
    y = np.repeat([1.0, 4.0, 9.0], 20)
    result = refine(y, 0.1, order=0)
    assert result.change_points.tolist() == [20, 40]
    np.testing.assert_allclose(result.trend, y)


def test_shared_knots_agree_with_the_plain_statement(uneven):
    y, x, w = uneven
    columns = np.column_stack([y, signals.generate(signals.ZIGZAG, 120, 0.3, 1).y])
    fit = conic.fit_together(checked_data(y, x, w), columns, 40)
    m = cp.Variable(columns.shape)
    misfit = cp.sum_squares(cp.multiply(np.sqrt(w)[:, None], columns - m)) / 2
    problem = cp.Problem(cp.Minimize(misfit + 40 * cp.sum(cp.norm(slope_changes(m, x), 2, axis=1))))
    assert fit.objective == pytest.approx(problem.solve(solver=cp.CLARABEL), rel=1e-6)
    np.testing.assert_allclose(fit.trend, m.value, atol=1e-3)
    np.testing.assert_allclose(np.linalg.norm(fit.dual[fit.knots], axis=1), 40, rtol=1e-3)


def test_one_shared_column_is_the_filter(uneven):
    y, x, w = uneven
    fit = conic.fit_together(checked_data(y, x, w), y[:, None], 40)
    exact = trend_filter(y, 40, x=x, weights=w)
    np.testing.assert_allclose(fit.dual[:, 0], exact.dual, atol=0.01)
    assert fit.knots.tolist() == exact.knots.tolist()


@pytest.mark.parametrize("gap", [0, 1e6])
def test_shared_knots_solve_at_every_lambda(gap):
    x = np.arange(300) + gap * (np.arange(300) >= 150)
    y = np.random.default_rng(0).standard_normal(300).cumsum()
    direction = np.array([0.6, -0.8])  # Of length 1, so these columns are the filter in disguise.
    for lam in np.geomspace(1e-9, 1.6, 16) * lambda_max(y, x=x):
        fit = conic.fit_together(checked_data(y, x), np.outer(y, direction), lam)
        exact = trend_filter(y, lam, x=x)
        np.testing.assert_allclose(fit.trend, np.outer(exact.trend, direction), atol=1e-3)
        np.testing.assert_allclose(fit.dual, np.outer(exact.dual, direction), atol=0.01 * lam)


def test_shared_knots_without_a_penalty_are_those_of_any_column():
    x = np.arange(20.0)
    columns = np.column_stack([np.abs(x - 5), np.abs(x - 12)])
    fit = conic.fit_together(checked_data(columns[:, 0]), columns, 0)
    assert fit.knots.tolist() == [5, 12]
    np.testing.assert_allclose(fit.sizes, [[2, 0], [0, 2]], atol=1e-12)


@pytest.mark.parametrize("settings", [{"max_iter": 4}, {"max_step_fraction": 1e-9}])
def test_an_inaccurate_solve_is_an_error(uneven, monkeypatch, settings):
    y, real = uneven[0], conic.minimise
    monkeypatch.setattr(conic, "minimise", lambda *given, **_: real(*given, **settings))
    with pytest.raises(ArithmeticError, match="did not solve this accurately"):
        conic.fit_together(checked_data(y), np.column_stack([y, y[::-1]]), 10)


def test_hp_agrees_with_cvxpy(uneven):
    y, x, w = uneven
    m = cp.Variable((120, 1))
    misfit = cp.sum_squares(cp.multiply(np.sqrt(w), y - m[:, 0]))
    cp.Problem(cp.Minimize(misfit + 1600 * cp.sum_squares(slope_changes(m, x)))).solve(cp.CLARABEL)
    np.testing.assert_allclose(hp_trend(checked_data(y, x, w), 1600), m.value[:, 0], atol=1e-6)


def test_hp_matches_the_error_of_a_long_stiff_fit():
    data = checked_data(signals.generate(signals.EXAMPLE_2, 50_000).y)
    fit = trend_filter(data.y, 2e6)
    trend = hp_with_equal_error(data, fit.trend)
    assert np.sum((data.y - trend) ** 2) == pytest.approx(np.sum((data.y - fit.trend) ** 2), 1e-5)
    assert abs(dual_of(data, trend)[-1]) < 1e-4 * fit.lam
