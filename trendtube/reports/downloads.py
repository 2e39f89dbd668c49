"""The files that a result can be saved as. The Export menu and /export/ offer each of these."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from trendtube.analysis.result import Result
from trendtube.reports import export
from trendtube.reports.guide_table import guide_csv
from trendtube.reports.report import report
from trendtube.reports.words.methods import methods_text


@dataclass(frozen=True)
class Download:
    """`write` takes a result and the name of its source. A long file comes in pieces."""

    label: str
    media_type: str
    write: Callable[[Result, str], Iterable[str] | bytes]


def for_excel(csv: str) -> bytes:
    """Encode CSV for Excel, which assumes the local code page if there is no byte-order mark."""
    return csv.encode("ascii" if csv.isascii() else "utf-8-sig")


DOWNLOADS = {
    "points.csv": Download(
        "Points (CSV): data, trend, residual, dual",
        "text/csv",
        lambda result, _: export.points_csv(result),
    ),
    "segments.csv": Download(
        "Segments (CSV)",
        "text/csv",
        lambda result, _: for_excel(export.segments_csv([({}, result)])),
    ),
    "projection.csv": Download(
        "Projection (CSV)", "text/csv", lambda result, _: export.projection_csv(result)
    ),
    "guide.csv": Download(
        "Guide to λ (CSV)", "text/csv", lambda result, _: for_excel(guide_csv(result))
    ),
    "result.json": Download(
        "Result (JSON)",
        "application/json",
        lambda result, _: export.as_json(export.summary(result)),
    ),
    "methods.txt": Download(
        "Methods paragraph (text)", "text/plain", lambda result, _: [methods_text(result) + "\n"]
    ),
    "report.html": Download(
        "Report (HTML)", "text/html", lambda result, name: report(result, name).encode()
    ),
}
