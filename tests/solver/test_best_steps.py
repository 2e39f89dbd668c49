from itertools import combinations

import numpy as np
import pytest

from solver.inputs import checked_data
from solver.steps.best_steps import best_steps


def misfit(y, w, steps):
    parts = zip(np.split(y, steps), np.split(w, steps), strict=True)
    return sum(weights @ (part - np.average(part, weights=weights)) ** 2 for part, weights in parts)


@pytest.mark.parametrize("seed", range(5))
def test_no_other_steps_fit_better(seed):
    random = np.random.default_rng(seed)
    y, w = random.standard_normal(14).cumsum(), random.uniform(0.2, 5, 14)
    found = best_steps(checked_data(y, None, w), 0, 4)
    assert sorted(found) == [0, 1, 2, 3, 4]
    for count, (steps, left) in found.items():
        least = min(misfit(y, w, list(others)) for others in combinations(range(1, 14), count))
        assert misfit(y, w, steps) == pytest.approx(least)
        assert left == pytest.approx(least / misfit(y, w, []))


def test_a_long_series_has_its_steps_to_the_sample():
    steps = [777, 31_001, 31_009, 64_321]
    level = np.array([0, 6, 30, 12, 3])[np.searchsorted(steps, range(100_000), "right")]
    y = 1e9 + level + np.random.default_rng(0).standard_normal(100_000) / 2
    assert best_steps(checked_data(y), 4, 4)[4][0].tolist() == steps


@pytest.mark.parametrize("n", [5, 3000])
def test_a_constant_gets_as_many_steps_as_asked_for(n):
    steps, left = best_steps(checked_data(np.ones(n)), 3, 3)[3]
    assert (len(np.unique(steps)), left) == (3, 0)
