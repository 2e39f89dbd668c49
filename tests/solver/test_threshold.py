"""The solver of thresholds, against a dense grid and independent fits."""

from itertools import combinations

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from solver.counts import Counts
from solver.threshold.fit import Thresholds
from solver.threshold.response import Shape, counted, pooled

SHAPES = [
    Shape(),
    Shape(flat_last=True),
    Shape(flat_first=True),
    Shape(direction=1),
    Shape(flat_last=True, direction=-1),
    Shape(anywhere=False, direction=1),
]


def trial(seed, doses, repeats=2, noise=0.3):
    """Rows about a wavy trend, which gives the sum of squares several local optima."""
    random = np.random.default_rng(seed)
    x = np.concatenate(([0], np.sort(random.uniform(0, 1, doses - 2)), [1]))
    samples = np.repeat(np.arange(doses), repeats)
    y = np.sin(random.uniform(2, 9) * x[samples]) + random.normal(0, noise, len(samples))
    return pooled(x, samples, y, random.uniform(0.5, 2, len(y)))


def columns(x, corners, shape):
    bounds = np.array([0, *corners, 1])
    runs = np.clip(x[:, None], bounds[:-1], bounds[1:]) - bounds[:-1]
    return runs[:, int(shape.flat_first) : len(bounds) - 1 - shape.flat_last]


def misfit(data, corners, shape):
    runs, roots = columns(data.x, corners, shape), np.sqrt(data.weights)
    matrix = roots[:, None] * (runs - np.average(runs, 0, data.weights))
    y = roots * (data.y - np.average(data.y, weights=data.weights))
    if shape.direction and matrix.size:
        return optimize.nnls(shape.direction * matrix, y)[1] ** 2
    return np.sum((y - matrix @ np.linalg.lstsq(matrix, y)[0]) ** 2)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("count", "steps"), [(1, 500), (2, 35)])
@pytest.mark.parametrize("seed", range(2))
def test_no_point_of_a_dense_grid_fits_better(shape, count, steps, seed):
    data = trial(seed, 9)
    line = Thresholds(data, shape).fit(count).line
    grid = np.union1d(data.x, np.linspace(0, 1, steps * shape.anywhere))[1:-1]
    least = min(misfit(data, corners, shape) for corners in combinations(grid, count))
    assert line.deviance == pytest.approx(misfit(data, line.corners, line.shape), abs=1e-9)
    assert line.deviance <= least + 1e-9
    assert shape.anywhere or np.isin(line.corners, data.x).all()


@pytest.mark.parametrize(("count", "doses"), [(1, 900), (2, 90)])
@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_global_where_bounds_spare_most_of_the_search(count, doses, seed):
    data = trial(seed, doses, repeats=1, noise=3)
    least = min(misfit(data, corners, Shape()) for corners in combinations(data.x[1:-1], count))
    assert Thresholds(data, Shape()).fit(count).line.deviance <= least + 1e-9


@pytest.mark.parametrize("corners", [(0.412,), (0.23, 0.71), (0.2, 0.43, 0.77)])
@pytest.mark.parametrize("doses", [20, 400])
def test_exact_lines_are_found_exactly(corners, doses):
    x = np.linspace(0, 1, doses)
    y = 1e6 + np.interp(x, (0, *corners, 1), (0, 2, 1.5, 4, 3)[: len(corners) + 2])
    fits = Thresholds(pooled(x, np.arange(doses), y, np.ones(doses)), Shape())
    assert fits.chosen == len(corners)
    assert fits.fit(fits.chosen).line.corners == pytest.approx(corners, abs=1e-5)


@pytest.mark.parametrize("means_only", [False, True])
def test_an_interval_ends_where_the_profile_reaches_the_f_limit(means_only):
    x, samples = np.linspace(0, 1, 12), np.repeat(np.arange(12), 4)
    y = np.abs(x[samples] - 0.4) + np.random.default_rng(0).normal(0, 0.05, 48)
    data = trial(1, 12, 4, 0.1) if means_only else pooled(x, samples, y, np.ones(48))
    shape = Shape()
    fit = Thresholds(data, shape).fit(1)
    scatter, dof = (0, 12 - 4) if means_only else (data.scatter, 48 - 4)
    limit = (fit.line.deviance + scatter) * (1 + stats.f.ppf(0.95, 1, dof) / dof)
    for end in (fit.profiles[0].low, fit.profiles[0].high):
        assert misfit(data, [end], shape) + scatter == pytest.approx(limit, rel=1e-3)


def test_a_search_costs_more_than_the_same_corner_given():
    fits = Thresholds(trial(2, 10, noise=1), Shape())
    found = fits.fit(1)
    assert 1.5 * fits.fit_at(found.line.corners).p_value < found.p_value


def test_counts_reach_the_greatest_likelihood():
    random, x = np.random.default_rng(0), np.linspace(0, 1, 15) ** 1.3
    exposure = random.uniform(50, 150, len(x))
    events = random.poisson(exposure * np.exp(4 * np.maximum(x - 0.45, 0) - 3)).astype(float)
    shape = Shape(flat_first=True)
    line = Thresholds(counted(x, Counts(events, exposure)), shape).fit(1).line

    def glm(corners):
        matrix = sm.add_constant(columns(x, corners, shape))
        return sm.GLM(events, matrix, sm.families.Poisson(), exposure=exposure).fit()

    assert line.deviance == pytest.approx(glm(line.corners).deviance)
    assert line.slopes == pytest.approx([0, glm(line.corners).params[1]], rel=1e-5)
    assert line.deviance <= min(glm([at]).deviance for at in np.linspace(0.01, 0.99, 80)) + 1e-7
