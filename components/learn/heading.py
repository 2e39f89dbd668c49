"""The lesson in which the last segment, extended, is beaten by a more modest projection."""

import numpy as np

from components.learn.lesson import Dial, Lesson, Values, signal
from solver.compiled import Floats
from trendtube.analysis.result import Result
from trendtube.reports.figures.canvas import Key
from trendtube.reports.formats import number
from trendtube.series.settings import Settings

_N = 120
_FUTURES = 500
_EXTENDED = Key("Last segment, extended", "doubt", "dash")
_NEXT = Key("One possible future", "muted", "solid")


def _settings(values: Values) -> Settings:
    shape, ahead = ((0, 0), (1, round(values["rise"], 6))), str(int(values["ahead"]))
    return signal(shape, _N, 1.0, noise_kind="walk", method="best", ahead=ahead)


def _steps(result: Result) -> Floats:
    return np.arange(1.0, len(result.axis) - _N + 1)


def _extended(result: Result) -> Floats:
    return result.trend[-1] + (result.trend[-1] - result.trend[-2]) * _steps(result)


def _futures(result: Result) -> Floats:
    """The same walk, carried on: a row for each of many draws."""
    series, random = result.problem.series, np.random.default_rng(result.settings.seed)
    rise = series.truth.trend[1] - series.truth.trend[0] if series.truth else 0.0
    moves = random.normal(rise, np.diff(series.y).std(), (_FUTURES, len(_steps(result))))
    return series.y[-1] + moves.cumsum(axis=1)


def _observe(result: Result) -> str:
    outlook, ends = result.method.outlook, _futures(result)[:, -1]
    assert outlook
    own, extended = (np.abs(ends - row[-1]).mean() for row in (outlook.value, _extended(result)))
    inside = np.mean((outlook.low[-1] <= ends) & (ends <= outlook.high[-1]))
    return (
        f"Over {_FUTURES} futures of this series, the extended segment ends {number(extended, 2)} "
        f"off on average, and the projection {number(own, 2)}. The fan holds {inside:.0%} of them."
    )


HEADING = Lesson(
    "heading",
    "Where is it heading?",
    "This series wanders. Look further ahead, and compare the two guesses. Then draw new noise a "
    "few times: how often does the last slope last?",
    (
        Dial("ahead", "Samples ahead", 1, 60, 1, 30, lambda v, _: f"{v:g}"),
        Dial("rise", "True rise", 0, 20, 0.5, 0, lambda v, _: f"{v:g}" if v else "none"),
    ),
    _settings,
    _observe,
    "The last segment is the one least to be trusted. It rests on few samples, and it was chosen "
    "because it differs from the one before. A series that has turned before will also turn "
    "again. So the projection starts from the latest level, lets a recent slope fade, and leans on "
    "the slope of the whole series as far as the data supports one. Its fan widens with the "
    "distance, as a random walk does.",
    r"$$\hat y_{N+h}=\sum_k P(k\mid y)\,\hat y^{(k)}_{N+h},\qquad "
    r"\operatorname{sd}(y_{N+h}-y_N)=\sigma\sqrt h\ \text{ for a random walk}$$"
    "\n\nEach $k$ is one model of the noise, weighted by how well it predicted the past.",
    look=lambda r: {
        "tube": False,
        "truth": False,
        "later": ((_NEXT, _futures(r)[0]), (_EXTENDED, _extended(r))),
    },
)
