"""What a worker process does before it takes work, so that no real series waits for imports."""

from solver import jit
from trendtube.analysis.problem import Problem
from trendtube.analysis.result import Result
from trendtube.examples.generator import generated_series
from trendtube.series.settings import Settings


def preload() -> None:
    jit.log.disabled = True  # The parent does the talking.
    settings = Settings(signal="staircase", n=60, sigma=0.2)
    _ = Result(Problem(generated_series(settings), settings), settings).pieces
