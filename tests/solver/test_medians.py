import numpy as np
from scipy import ndimage

from solver.medians import baseline, running_median

VALUES = np.random.default_rng(0).normal(size=100_003).round(1)


def test_the_quick_median_of_five_is_scipys():
    known = ndimage.median_filter(VALUES, 5, mode="mirror")
    np.testing.assert_array_equal(running_median(VALUES, 5), known)


def test_a_long_baseline_is_the_running_median_at_the_middle_of_each_block():
    given = VALUES.copy()
    found, known = baseline(given, 51), ndimage.median_filter(VALUES, 51)
    np.testing.assert_array_equal(found[25:-51:51], known[25:-51:51])
    assert (len(found), (given == VALUES).all()) == (len(VALUES), True)
