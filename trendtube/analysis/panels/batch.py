"""Fitting the series of a panel. One that fails yields its error, and the others go on."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from solver.checkpoints import time_limit
from trendtube.analysis.panels.panel import Panel
from trendtube.analysis.panels.workers import Workers, process_count
from trendtube.analysis.problem import Problem
from trendtube.analysis.result import Result
from trendtube.errors import InputError
from trendtube.series.settings import Settings

_Kept = TypeVar("_Kept")


def fit_all(panel: Panel, keep: Callable[[Result], _Kept]) -> Iterator[_Kept | InputError]:
    """Every series in turn, with a progress bar if standard error is a terminal."""
    from tqdm import tqdm

    with Workers(process_count()) as workers:
        outcomes = fit_some(panel, range(len(panel)), keep, workers, len(panel))
        yield from tqdm(outcomes, "Fitting", len(panel), leave=False, disable=None, unit=" series")


def fit_some(
    panel: Panel,
    numbers: Sequence[int],
    keep: Callable[[Result], _Kept],
    workers: Workers,
    to_come: int,
    seconds: float = math.inf,
) -> Iterator[_Kept | InputError]:
    """Fit the series `numbers`, and yield what `keep` takes from each result.

    `keep` runs in the worker process. Each series has `seconds` of its own, so that none fails for
    the slowness of others.
    """
    return workers.map(partial(_fit, keep, seconds), (_read(panel, k) for k in numbers), to_come)


def _read(panel: Panel, number: int) -> tuple[Problem, Settings] | InputError:
    try:
        return panel.problem(number), panel.settings_of(number)
    except InputError as error:
        return _bare(error)


def _fit(
    keep: Callable[[Result], _Kept], seconds: float, task: tuple[Problem, Settings] | InputError
) -> _Kept | InputError:
    if isinstance(task, InputError):
        return task

    def too_long() -> InputError:
        return InputError(
            f"It needs more than the {seconds:g} s that the server gives one series. Shorten "
            "the range, or use the command trendtube fit, which has no such limit."
        )

    try:
        with time_limit(seconds, too_long):
            return keep(Result(*task))
    except InputError as error:
        return _bare(error)
    except (ArithmeticError, ValueError) as error:
        return InputError(f"The fit broke down: {error}. Try another scale, range or method.")


def _bare(error: InputError) -> InputError:
    """Without its traceback, which would keep the series in memory."""
    return InputError(str(error), *error.remedies)
