import numpy as np
import pytest

from solver import signals


def test_example_2_is_the_papers():
    signal = signals.generate(signals.EXAMPLE_2, 10_000)
    assert (signal.corners + 1).tolist() == [2500, 5000, 7500]
    assert signal.trend[[0, 2499, 4999, 7499, 9999]].tolist() == [1, 4, 4, 2, 1]


def test_a_seed_names_one_draw_for_good():
    noise = signals.generate(((0, 0), (1, 0)), 3, seed=0).y
    np.testing.assert_allclose(noise, [1.76405235, 0.40015721, 0.97873798])


def test_a_point_on_a_straight_run_is_no_corner():
    assert len(signals.generate(((0, 0), (0.3, 3), (1, 10)), 1234).corners) == 0


@pytest.mark.parametrize("seed", range(10))
def test_random_shapes_have_clear_corners(seed):
    corners = signals.generate(signals.random_shape(seed), 1000).corners
    assert 3 <= len(corners) <= 5
    assert np.diff([0, *corners, 1000]).min() > 70


def test_correlated_noise_keeps_its_size():
    signal = signals.generate(signals.LINE, 100_000, 2, correlation=0.8)
    noise = signal.y - signal.trend
    assert noise.std() == pytest.approx(2, rel=0.03)
    assert np.corrcoef(noise[1:], noise[:-1])[0, 1] == pytest.approx(0.8, abs=0.01)


def test_score_uses_each_estimate_once():
    result = signals.score(np.array([98, 103, 400]), np.array([100, 200]), 10)
    assert (result.found.tolist(), result.false.tolist()) == ([98], [103, 400])
    assert result.missed.tolist() == [200]
    assert not result.recovered
