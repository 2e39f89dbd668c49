"""The heading over a result."""

from trendtube.analysis.result import Result
from trendtube.examples.catalogue import EXAMPLES
from trendtube.examples.generator import PRESETS


def title(result: Result, file_name: str) -> str:
    settings, series = result.settings, result.problem.series
    if settings.source == "generate":
        return "Your own signal" if settings.corners else PRESETS[settings.signal].title
    if settings.source == "example" and settings.y is None:
        return EXAMPLES[settings.example or ""].title
    return series.title if settings.source == "example" else f"{file_name} · {series.title}"
