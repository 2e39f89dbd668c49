"""`detect`: its score beside its peers', its intervals and its time."""

import numpy as np

from benchmarks.published_signals import SIGNALS, Published, Scores
from benchmarks.report import duration, fastest, table, target
from solver import detect, signals
from solver.compiled import Floats
from solver.relatives.reference import cvxpy_filter

_PEERS_DRAWS = range(100)  # The seeds that the peers were scored on.
_FRESH_DRAWS = range(1000, 1200)
_SEPARATED = Published(1000, 1, 0.03, (249, 499, 749), (-0.06, 0.09, -0.045))


def run() -> None:
    _beside_the_peers()
    _coverage()
    for name in ("wave1", "wave2"):
        _time(name)


def _beside_the_peers() -> None:
    same = {name: _scores(signal, _PEERS_DRAWS) for name, signal in SIGNALS.items()}
    fresh = {name: _scores(signal, _FRESH_DRAWS) for name, signal in SIGNALS.items()}
    table(
        "Share of draws with the right count / recovered",
        ("Signal", "Changes", "Trendtube", "NOT", "CPOP", "Trendtube, 200 other draws"),
        [
            (name, len(s.corners), *map(_pair, (same[name], s.by_not, s.by_cpop, fresh[name])))
            for name, s in SIGNALS.items()
        ],
    )
    for which, scores in (("the peers' draws", same), ("other draws", fresh)):
        counts, recoveries = np.transpose(list(scores.values()))
        target(f"worst share with the right count, {which}", counts.min(), least=0.93)
        target(f"mean recovery, {which}", recoveries.mean(), least=0.94)


def _pair(scores: Scores | None) -> str:
    return "not run" if scores is None else "{:.2f} / {:.2f}".format(*scores)


def _scores(signal: Published, seeds: range) -> Scores:
    """Recovered is the right count, each within a quarter of the shortest segment of its corner."""
    corners = np.array(signal.corners)
    reach = np.diff([0, *corners, signal.n]).min() / 4
    found = [detect(signal.draw(seed)).change_points for seed in seeds]
    counted = [points for points in found if len(points) == len(corners)]
    near = sum(bool((np.abs(points - corners) <= reach).all()) for points in counted)
    return len(counted) / len(seeds), near / len(seeds)


def _noise(n: int, phi: float, seed: int) -> Floats:
    return signals.generate(((0, 0), (1, 0)), n, seed=seed, correlation=phi).y


def _coverage() -> None:
    signal, rows, shares = _SEPARATED, [], []
    for phi in (0, 0.5, 0.8):
        fits = [detect(signal.trend + _noise(signal.n, phi, seed)) for seed in range(400)]
        right = [fit for fit in fits if len(fit.changes) == len(signal.corners)]
        places = np.array([[(c.low, c.high) for c in fit.changes] for fit in right])
        slopes = np.array([[(s.slope_low, s.slope_high) for s in fit.segments] for fit in right])
        covered = [
            np.mean((ranges[..., 0] <= truth) & (truth <= ranges[..., 1]))
            for ranges, truth in ((places, np.array(signal.corners)), (slopes, signal.slopes))
        ]
        covered.append(np.mean([np.abs(fit.trend - signal.trend) <= fit.band for fit in right]))
        shares += covered
        name = f"AR(1), φ = {phi}" if phi else "White"
        rows.append((name, f"{len(right)} of {len(fits)}", *(f"{c:.1%}" for c in covered)))
    headings = ("Noise", "Draws with the right count", "Positions", "Slopes", "Band")
    table("Coverage of the 95% intervals, three changes in 1,000 samples", headings, rows)
    target("least coverage", min(shares), least=0.9)
    target("greatest coverage", max(shares), most=0.98)


def _time(name: str) -> None:
    draws = [SIGNALS[name].draw(seed) for seed in range(10)]
    ours, theirs = fastest(
        lambda: [detect(y) for y in draws], lambda: [cvxpy_filter(y, 1000) for y in draws]
    )
    target(f"detect on {name} ({duration(ours / 10)}), in CVXPY solves", ours / theirs, most=2)
