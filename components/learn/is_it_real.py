"""The lesson in which autocorrelated noise makes turns, which are drawn but not claimed."""

from dataclasses import replace

from components.learn.lesson import Dial, Lesson, Values, signal
from trendtube.analysis.methods.method import Method
from trendtube.analysis.result import Result
from trendtube.errors import counted
from trendtube.reports.figures.canvas import Key
from trendtube.reports.formats import chance, number
from trendtube.series.settings import Settings

_N = 300
_NAIVE = Key("If the noise were independent", "doubt", "solid")


def _correlation(memory: float) -> float:
    return round(1 - 10**-memory, 3)


def _settings(values: Values) -> Settings:
    shape = ((0, 0), (0.5, 0), (1, round(values["turn"], 6)))
    correlation = _correlation(values["memory"])
    return signal(shape, _N, 1.0, correlation=correlation, method="best")


def _naive(result: Result) -> Method:
    return Result(result.problem, replace(result.settings, noise="white")).method


def _observe(result: Result) -> str:
    naive, clear = _naive(result), int(result.method.pieces.clear.sum())
    chance_turns = len(result.points) - clear
    doubted = f", and {chance_turns} that may be chance" if chance_turns else ""
    return (
        f"Take the noise for independent, and the search finds "
        f"{counted(int(naive.pieces.clear.sum()), 'clear change')} ({chance(naive.p_value or 0)}). "
        f"Allow for its memory, and it finds {counted(clear, 'clear change')} "
        f"({chance(result.method.p_value or 0)}){doubted}."
    )


IS_IT_REAL = Lesson(
    "real",
    "Is it real?",
    "The true trend is flat. Turn up the noise’s memory and watch hollow turns appear. Then add a "
    "true turn, and see how large it must be to count as clear.",
    (
        Dial("memory", "Memory φ", 0, 2.5, 0.05, 0, lambda v, _: number(_correlation(v))),
        Dial("turn", "True turn", 0, 20, 0.5, 0, lambda v, _: f"{v:g} σ" if v else "none"),
    ),
    _settings,
    _observe,
    "Noise with memory, or autocorrelation, strays and comes back slowly. To a fit that takes it "
    "for independent, each swing is a change of trend. The best fit asks two questions. What does "
    "the series do? Any slow swing is drawn as trend. Could chance have done it? If a straight "
    "line with some kind of noise would explain a turn as well, its dot stays hollow. The longer "
    "the memory, the larger a true turn must be to get a solid dot.",
    r"$$\varepsilon_t=\varphi\,\varepsilon_{t-1}+\text{shock}_t,\qquad "
    r"N_{\text{independent}}\approx N\,\frac{1-\varphi}{1+\varphi}$$"
    "\n\nAt $\\varphi=0.9$, 300 samples say as much about a slope as 16 independent ones.",
    look=lambda r: {"tube": False, "beside": (_NAIVE, _naive(r).trend)},
)
