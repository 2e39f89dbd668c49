"""The overview's routes. Errors reach the page as they do from components/routes.py."""

import threading
import time
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qs

from flask import Blueprint, Response, abort, request

from components.exchange import json_body, json_reply, look_of
from components.explore import view as explore
from components.overview import view
from components.overview.run import CARD_BYTES, MOST_SERIES, Run, run_of
from components.workspace import Workspace
from trendtube.analysis.panels.discoveries import Discoveries
from trendtube.analysis.panels.workers import Workers
from trendtube.errors import InputError
from trendtube.reports.downloads import for_excel
from trendtube.reports.many import overlay, rows
from trendtube.reports.many.cards import Card
from trendtube.reports.many.report import report
from trendtube.series.settings import Settings

_MOST_A_BATCH = 200
_MOST_BATCHES = 4  # Half of a worker's threads. The others stay free for sliders.


def _series_csv(run: Run, cards: list[Card], _: str) -> str:
    return rows.Summary([card["row"] for card in cards]).csv(run.panel.keys, run.panel.labels)


def _segments_csv(run: Run, cards: list[Card], _: str) -> str:
    pairs = zip(run.panel.labels, cards, strict=True)
    parts = ((label, card["segments"]) for label, card in pairs if "segments" in card)
    return rows.segments_csv(run.panel.keys, parts)


EXPORTS: dict[str, tuple[str, Callable[[Run, list[Card], str], str]]] = {
    "series.csv": ("Series (CSV): a row for each", _series_csv),
    "segments.csv": ("Segments of all series (CSV)", _segments_csv),
    "report.html": ("Report on all series (HTML)", lambda run, *rest: report(run.panel, *rest)),
}


def routes(workspace: Workspace, workers: Workers) -> Blueprint:
    pages = Blueprint("overview", __name__, url_prefix="/api/overview")
    turns = threading.Semaphore(_MOST_BATCHES)

    def run_for(body: dict[str, Any]) -> Run:
        settings = Settings.from_link(body.get("link"))
        return run_of(workspace, settings, "each" in parse_qs(body["link"]))

    @pages.errorhandler(InputError)
    def refuse(error: InputError) -> Response:
        return json_reply({"message": explore.message(error), "error": str(error)})

    @pages.post("/columns")
    def columns() -> Response:
        """Open the overview of columns. /api/view opens that of groups, while none is picked."""
        settings = Settings.from_link(json_body().get("link"))
        return json_reply(explore.overview_of(workspace, settings, each_column=True))

    @pages.post("/cards")
    def cards() -> Response:
        body = json_body()
        run = run_for(body)
        numbers = _numbers(body, run, _MOST_A_BATCH)
        if not turns.acquire(blocking=False):
            return json_reply({"cards": []})
        try:
            started = time.perf_counter()
            made = run.cards(numbers, workers, workspace.config.seconds)
            return json_reply({"cards": made, "ms": 1000 * (time.perf_counter() - started)})
        finally:
            turns.release()

    @pages.post("/discoveries")
    def discoveries() -> Response:
        """Only the browser has the p-values of a whole run, as any worker may fit a batch."""
        body = json_body()
        return json_reply({family: _discoveries(body, family) for family in ("changes", "effects")})

    @pages.post("/overlay")
    def side_by_side() -> Response:
        body = json_body()
        run, indexed = run_for(body), bool(body.get("indexed"))
        numbers = _numbers(body, run, overlay.MOST)
        return json_reply(view.side_by_side(workspace, run, numbers, indexed, look_of(body)))

    @pages.post("/export/<kind>")
    def export(kind: str) -> Response:
        """The browser hands back its cards, so that no worker need fit them again."""
        if kind not in EXPORTS:
            abort(404)
        request.max_content_length = MOST_SERIES * CARD_BYTES
        body = json_body()
        run = run_for(body)
        name = workspace.name(run.panel.settings)
        try:
            if len(body["cards"]) == len(run.panel):
                text = EXPORTS[kind][1](run, body["cards"], name)
                return json_reply(
                    {"text": for_excel(text).decode() if kind.endswith(".csv") else text}
                )
        except (LookupError, TypeError, ValueError, AttributeError):
            pass
        raise InputError("These results do not belong to this file. Reload the page.")

    return pages


def _discoveries(body: dict[str, Any], family: str) -> dict[str, float]:
    p_values = body.get(family)
    if not (
        isinstance(p_values, list)
        and len(p_values) <= MOST_SERIES
        and all(type(p) in (int, float) and 0 <= p <= 1 for p in p_values)
    ):
        raise InputError(f"The request's {family} are not a list of p-values. Reload the page.")
    found = Discoveries(p_values)
    return {"tested": found.tested, "count": found.count, "threshold": found.threshold}


def _numbers(body: dict[str, Any], run: Run, most: int) -> list[int]:
    numbers = body.get("series")
    if not (
        isinstance(numbers, list)
        and 1 <= len(numbers) <= most
        and all(type(k) is int and 0 <= k < len(run.panel) for k in numbers)
    ):
        raise InputError(f"The request must name 1 to {most} of the series. Reload the page.")
    return numbers
