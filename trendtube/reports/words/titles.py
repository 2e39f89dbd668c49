"""The heading over a result, and the name of the paper behind it."""

from trendtube.analysis.result import Result
from trendtube.examples.catalogue import EXAMPLES
from trendtube.examples.generator import PRESETS

PAPER = "Rojas and Wahlberg, “How to monitor and mitigate stair-casing in l1 trend filtering”"


def title(result: Result, file_name: str) -> str:
    settings, series = result.settings, result.problem.series
    if settings.source == "generate":
        return "Your own signal" if settings.shape else PRESETS[settings.signal].title
    if settings.source == "upload":
        return f"{file_name} · {series.title}"
    example = EXAMPLES[settings.example or ""].title
    if series.group or series.both:
        return f"{example} · {series.title}"
    return example if settings.y is None else series.title
