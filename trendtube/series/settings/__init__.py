"""The settings of an analysis. table.py lists them all."""

from trendtube.series.settings.links import NEW_DATA, Query, as_text
from trendtube.series.settings.options import Option
from trendtube.series.settings.overrides import Overrides
from trendtube.series.settings.parsers import RULES
from trendtube.series.settings.table import (
    LABELS,
    MOST_CHANGES,
    NOISE_KINDS,
    OPTIONS,
    PER,
    SIGNALS,
    Settings,
    names_in,
)

__all__ = [
    "LABELS", "MOST_CHANGES", "NEW_DATA", "NOISE_KINDS", "OPTIONS", "PER", "RULES", "SIGNALS",
    "Option", "Overrides", "Query", "Settings", "as_text", "names_in",
]  # fmt: skip
