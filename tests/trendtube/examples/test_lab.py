import numpy as np
import pytest
from scipy.stats import binomtest

from solver import refine, signals
from trendtube.errors import InputError
from trendtube.examples import lab
from trendtube.series.settings import Settings

SMALL = Settings(n=1000, sigma=0.3, lam=1200.0, seed=5)


def test_a_tally_does_not_depend_on_its_batches():
    tally = None
    for done in range(1, 5):
        tally = lab.Recovery(SMALL).advance(tally, 4, seconds=0)
        assert tally[0] == done
    assert tally.tolist() == lab.Recovery(SMALL).advance(None, 4, np.inf).tolist()


def test_the_rates_are_those_of_the_public_functions():
    experiment = lab.Recovery(SMALL)
    recovered, _ = experiment.split(experiment.advance(None, 6, np.inf)[1:])
    expected = np.zeros((2, 12))
    for seed in range(5, 11):
        signal = signals.generate(signals.EXAMPLE_2, 1000, 0.3, seed)
        for k, lam in enumerate(experiment.lams):
            refined = refine(signal.y, lam)
            found = refined.steps[0].change_points, refined.change_points
            expected[:, k] += [signals.score(p, signal.corners, 50).recovered for p in found]
    assert recovered[:2].tolist() == expected.tolist()
    assert expected[1].max() > expected[0].max()
    assert experiment.lams[experiment.marked] == SMALL.lam


def test_consistency_needs_an_exponent_above_one_and_a_half():
    experiment = lab.Consistency(Settings())
    rows = experiment.rows(experiment.advance(None, 3, np.inf))
    rates = {(row["case"], row["c"]): row["rate"] for row in rows if row["n"] == 200_000}
    assert (rates["Alternating, filter", 1.3], rates["Alternating, filter", 1.7]) == (0, 1)


@pytest.mark.parametrize("count", [0, 7, 40])
def test_error_bars_are_wilsons(count):
    reference = binomtest(count, 40).proportion_ci(method="wilson")
    assert lab.wilson(np.array(count), 40) == pytest.approx(tuple(reference), abs=1e-4)


def test_the_size_is_bounded():
    with pytest.raises(InputError, match="up to 100,000 points"):
        lab.Recovery(Settings(n=100_001))
