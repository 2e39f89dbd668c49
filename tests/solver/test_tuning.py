import numpy as np
import pytest

from solver import lambda_max, refine, signals, trend_filter, tuning
from solver.inputs import checked_data


def guide_of(y, order=1, correlation=0.0, decades=6, **more):
    top = lambda_max(y, order=order, **more) or 1.0
    return tuning.guide(checked_data(y, **more), top / 10**decades, 1.6 * top, order, correlation)


def noise(n, seed, correlation=0.0):
    return signals.generate(((0, 0), (1, 0)), n, 0.5, seed, correlation=correlation).y


def wave(n, turns=2):
    return 2 * np.sin(2 * np.pi * turns * np.linspace(0, 1, n))


def excess(y, truth, found, order=1):
    """The true error at the cross-validated λ, over the least at any."""
    errors = [np.mean((trend_filter(y, lam, order=order).trend - truth) ** 2) for lam in found.lams]
    return errors[found.lams.tolist().index(found.cv)] / min(errors)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_cross_validation_comes_near_the_least_true_error(order):
    draws = [wave(600) + noise(600, seed) for seed in range(8)]
    assert np.mean([excess(y, wave(600), guide_of(y, order), order) for y in draws]) < 1.25


def test_the_error_is_that_of_samples_the_fit_never_saw():
    random = np.random.default_rng(0)
    x, w = np.cumsum(random.uniform(0.5, 2, 62)), random.uniform(0.5, 2, 62)
    y = wave(62) + noise(62, 0)
    found, inner = guide_of(y, x=x, weights=w), np.arange(1, 61)
    errors, masses = [], []
    for fold in range(5):
        out = inner[inner % 5 == fold]
        kept = np.setdiff1d(np.arange(62), out)
        lam = found.cv * w[kept].sum() / w.sum()
        trend = trend_filter(y[kept], lam, x=x[kept], weights=w[kept]).trend
        errors.append(np.average((y[out] - np.interp(x[out], x[kept], trend)) ** 2, weights=w[out]))
        masses.append(w[out].sum())
    at = found.errors.argmin()
    assert found.errors[at] == pytest.approx(np.average(errors, weights=masses))
    assert found.standard_errors[at] == pytest.approx(np.std(errors, ddof=1) / 5**0.5)


def test_blocks_keep_noise_with_memory_from_passing_for_trend():
    draws = [wave(1000) + noise(1000, seed, 0.7) for seed in range(6)]
    plain, blocks = (
        np.mean([excess(y, wave(1000), guide_of(y, correlation=told)) for y in draws])
        for told in (0, 0.7)
    )
    assert blocks < 2 < 5 < plain
    assert guide_of(draws[0]).block == 1 < guide_of(draws[0], correlation=0.7).block
    assert guide_of(wave(1000) + noise(1000, 0), correlation=0.7).block == 1


@pytest.mark.parametrize(("order", "correlation"), [(1, 0), (1, 0.6), (0, 0)])
def test_bic_leads_the_restart_to_the_true_points_and_cross_validation_to_more(order, correlation):
    counts = []
    for seed in range(10):
        drawn = signals.generate(
            signals.ZIGZAG, 1000, 0.4, seed, correlation=correlation, steps=order == 0
        )
        found = guide_of(drawn.y, order, correlation)
        counts.append(
            [len(refine(drawn.y, lam, order=order).change_points) for lam in (found.bic, found.cv)]
        )
    by_bic, by_cv = np.transpose(counts)
    assert (by_bic == 3).sum() >= 9
    assert by_cv.mean() > 4


def test_bins_change_neither_the_error_nor_the_counts(monkeypatch):
    y = wave(40_000) + noise(40_000, 0)
    binned = guide_of(y)
    monkeypatch.setattr(tuning, "_BINS", len(y))
    whole = guide_of(y)
    assert binned.changes.tolist() == whole.changes.tolist()
    assert binned.errors.min() == pytest.approx(whole.errors.min(), rel=0.002)
    assert excess(y, wave(40_000), binned) < 1.25


def test_detail_finer_than_the_bins_is_still_found(monkeypatch):
    monkeypatch.setattr(tuning, "_BINS", 200)
    truth = wave(4000, turns=40)
    y = truth + noise(4000, 0)
    assert np.mean((trend_filter(y, guide_of(y).cv).trend - truth) ** 2) < 0.03


def test_the_search_goes_below_its_range_while_the_error_falls():
    y = wave(500, turns=12) + 0.1 * noise(500, 0)
    found = guide_of(y, decades=1)
    assert found.lams[0] < found.cv < lambda_max(y) / 100


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("correlation", [0, 0.5, 1])
@pytest.mark.parametrize("y", [np.ones(30), np.arange(6.0), abs(np.arange(21.0) - 9), noise(7, 0)])
def test_short_and_noise_free_series_have_a_guide(y, order, correlation):
    found = guide_of(y, order, correlation)
    assert np.isfinite([found.errors, found.standard_errors]).all()
    assert {found.cv, found.bic} <= set(found.lams)
    assert found.changes[-1] == 0


def test_too_few_samples_are_refused():
    with pytest.raises(ValueError, match="Give at least 6"):
        guide_of(np.array([1.0, 3, 2, 5, 4]))
