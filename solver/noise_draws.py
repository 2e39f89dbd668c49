"""The kinds of noise that the generator draws. Each has a mean of 0 and a size of about 1."""

from collections.abc import Callable

import numpy as np

from solver.compiled import Floats

_CYCLE, _DAMPING = 20, 0.96
_WINDOW = 7
_SLOW, _SLOW_SHARE = 0.95, 0.4
_BURSTS, _BURST_HEIGHT = 2, 8.0

Random = np.random.RandomState


def autoregressive(shocks: Floats, phi: float) -> Floats:
    from scipy.signal import lfilter  # Slow to import, and seldom needed.

    scaled = np.append(shocks[0], shocks[1:] * np.sqrt(1 - phi**2))
    return lfilter([1.0], [1.0, -phi], scaled)


def _cycle(shocks: Floats, random: Random) -> Floats:
    from scipy.signal import lfilter

    root = _DAMPING * np.exp(2j * np.pi / _CYCLE)
    turning = (shocks + 1j * random.standard_normal(len(shocks))) * np.sqrt(1 - _DAMPING**2)
    turning[0] /= np.sqrt(1 - _DAMPING**2)
    return lfilter([1.0], [1.0, -root], turning).real


def _long(shocks: Floats, random: Random) -> Floats:
    slow = autoregressive(random.standard_normal(len(shocks)), _SLOW)
    return np.sqrt(1 - _SLOW_SHARE) * shocks + np.sqrt(_SLOW_SHARE) * slow


def _rolling(shocks: Floats, random: Random) -> Floats:
    padded = np.append(random.standard_normal(_WINDOW - 1), shocks)
    return np.convolve(padded, np.ones(_WINDOW), "valid") / np.sqrt(_WINDOW)


def _walk(shocks: Floats, _: Random) -> Floats:
    walk = np.cumsum(shocks)
    return (walk - walk.mean()) * np.sqrt(6 / len(walk))


def _bursts(shocks: Floats, random: Random) -> Floats:
    noise, length = shocks.copy(), max(len(shocks) // 100, 3)
    for start in random.randint(0, len(noise) - length, _BURSTS):
        noise[start : start + length] += _BURST_HEIGHT
    return noise


def _sized(shocks: Floats, sizes: Floats) -> Floats:
    return shocks * sizes / np.sqrt(np.mean(sizes**2))


NOISES: dict[str, Callable[[Floats, Random], Floats]] = {
    "plain": lambda shocks, _: shocks,
    "cycle": _cycle,
    "long": _long,
    "rolling": _rolling,
    "walk": _walk,
    "growing": lambda e, _: _sized(e, np.geomspace(1, 6, len(e))),
    "stepping": lambda e, _: _sized(e, np.where(np.arange(len(e)) < 0.7 * len(e), 1.0, 4.0)),
    "skewed": lambda shocks, _: (shocks**2 - 1) / np.sqrt(2),
    "bursts": _bursts,
}
