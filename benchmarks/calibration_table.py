"""Makes the table that turns a Bayes factor into a p-value.

`python -m benchmarks.calibration_table` draws straight lines in every kind of noise, and writes the
quantiles of their log Bayes factors to solver/bestfit/inference/bayes_factors.py. Run it after
any change to the test, and then check the result on other draws with `make bench ONLY=calibration`.
"""

from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.calibration import NOISES
from solver import signals
from solver.bestfit.inference import bayes_factors
from solver.bestfit.model import fit_model
from solver.compiled import Floats
from solver.inputs import checked_data

_SIZES, _DRAWS = (20, 50, 200, 1000), 100
_P_VALUES = (0.9, 0.7, 0.4, 0.2, 0.1, 0.05, 0.02, 0.01)
# Some noises pass a factor more often than the mean of all does, so that is held a little lower.
_MARGIN = 0.9


def _log_bayes_factor(case: tuple[int, str, int]) -> float:
    n, name, draw = case
    seed = 7_000_000 + 10_000 * list(NOISES).index(name) + _DRAWS * _SIZES.index(n) + draw
    y = signals.generate(signals.LINE, n, seed=seed, **NOISES[name]).y
    return fit_model(checked_data(y)).test.log_bayes_factor


def _module(quantiles: Floats) -> str:
    rows = [
        f"    {p_value}: ({', '.join(f'{factor:.2f}' for factor in row)}),\n"
        for p_value, row in zip(_P_VALUES, quantiles, strict=True)
    ]
    return (
        '"""Written by `python -m benchmarks.calibration_table`. Do not edit by hand."""\n\n'
        f"SIZES = {_SIZES}\n"
        "# For each p-value, the log Bayes factor at each of those numbers of observations.\n"
        f"QUANTILES = {{\n{''.join(rows)}}}\n"
    )


def main() -> None:
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        factors = list(pool.map(_log_bayes_factor, product(_SIZES, NOISES, range(_DRAWS))))
    by_size = np.reshape(factors, (len(_SIZES), -1))
    text = _module(np.quantile(by_size, 1 - _MARGIN * np.array(_P_VALUES), axis=1))
    Path(bayes_factors.__file__).write_text(text)
    print(text)


if __name__ == "__main__":
    main()
