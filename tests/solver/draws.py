"""Series and scores that the tests of the best fit share."""

import numpy as np

from solver import signals

T = np.arange(600)
BENT = 0.01 * T - 0.03 * np.maximum(T - 200, 0) + 0.04 * np.maximum(T - 420, 0)


def noise(seed, n=600, **options):
    return signals.generate(((0, 0), (1, 0)), n, seed=seed, **options).y


def finds(result, corners, tolerance):
    return signals.score(result.change_points, np.array(corners), tolerance).recovered


def share(check, draws=10):
    """A few seeded draws of a kind. `make bench` measures the rates on hundreds."""
    return np.mean([check(seed) for seed in range(draws)])


def finds_clearly(result, places, tolerance):
    """Hollow points may stand beside them."""
    clear = np.array([change.index for change in result.changes if change.p_value < 0.05], int)
    return signals.score(clear, np.array(places), tolerance).recovered


def claims(result):
    return sum(change.p_value < 0.05 for change in result.changes)
