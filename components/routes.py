"""The Flask routes beside Dash's own: views, uploads and downloads.

Views go through here rather than through Dash callbacks because the page must drop a stale reply
itself, and go on after a failed one, to keep painting during a drag.
"""

from typing import Any
from urllib.parse import parse_qs, quote

import orjson
from flask import Blueprint, Response, abort, g, request
from werkzeug.exceptions import ClientDisconnected

from components import widgets
from components.explore import guide, view
from components.lab import view as lab
from components.learn import view as learn
from components.workspace import Workspace
from trendtube import limits
from trendtube.analysis.result import Result
from trendtube.analysis.settings import NEW_DATA, Settings
from trendtube.errors import InputError
from trendtube.reports import export
from trendtube.reports.downloads import DOWNLOADS
from trendtube.reports.figures.style import PALETTES
from trendtube.reports.figures.trend import Look, standalone
from trendtube.reports.words import title
from trendtube.spelling import ON_WINDOWS


def routes(workspace: Workspace) -> Blueprint:
    pages = Blueprint("trendtube", __name__)

    def result_of(settings: Settings) -> Result:
        return Result(workspace.problem(settings), settings)

    @pages.before_app_request
    def spell_for_visitor() -> None:
        g.spelling = ON_WINDOWS.set("Windows" in request.user_agent.string)

    @pages.teardown_app_request
    def spell_as_before(_: BaseException | None) -> None:
        if "spelling" in g:  # A guard may have refused the request first.
            ON_WINDOWS.reset(g.pop("spelling"))

    @pages.errorhandler(InputError)
    def refuse(error: InputError) -> Response:
        # The page's own requests are answered normally: a typing slip is no failure of HTTP.
        if request.path.startswith("/api/"):
            return _json({"message": view.message(error), "error": str(error)})
        return Response(f"{error}\n", 400, mimetype="text/plain")

    @pages.get("/healthz")
    def health() -> Response:
        return Response("ok\n", mimetype="text/plain")

    @pages.post("/api/view")
    def whole_view() -> Response:
        body = _body()
        settings, page = Settings.from_link(body.get("link")), _whole(body, "page", 0, 10**7)
        is_new = NEW_DATA in parse_qs(body["link"])
        return _json(view.whole_view(workspace, settings, _look(body), page, is_new))

    @pages.post("/api/frame")
    def frame() -> Response:
        body = _body()
        return _json(view.frame(workspace, Settings.from_link(body.get("link")), _look(body)))

    @pages.post("/api/guide")
    def guide_strip() -> Response:
        result = result_of(Settings.from_link(_body().get("link")))
        return _json(guide.drawing(result.filter.tuning))

    @pages.post("/api/figure")
    def figure() -> Response:
        settings = Settings.from_link(_body().get("link"))
        result = result_of(settings)
        return _json(
            {"figure": standalone(result, title(result, view.source_name(workspace, settings)))}
        )

    @pages.post("/api/lesson/<slug>")
    def lesson(slug: str) -> Response:
        body = _body()
        return _json(learn.lesson_view(workspace, slug, body.get("values"), _look(body)))

    @pages.post("/api/lab/<experiment>")
    def lab_step(experiment: str) -> Response:
        body = _body()
        settings = Settings.from_link(body.get("link"))
        return _json(
            lab.advance(experiment, settings, body.get("draws"), body.get("tally"), _look(body))
        )

    @pages.post("/api/uploads")
    def upload() -> Response:
        request.max_content_length = 1 << 60  # The store has its own limit, and a clearer message.
        name = request.args.get("name", "")
        try:
            try:
                upload_id, token = workspace.accept(request.stream, name, request.content_length)
            finally:
                _drain_request()
        except ClientDisconnected:
            raise InputError("The upload was cut short. Try again.") from None
        encoding = workspace.encoding_for(upload_id, request.accept_languages.best or "")
        return _json(
            {"id": upload_id, "token": token} | ({"encoding": encoding} if encoding else {})
        )

    @pages.delete("/api/uploads/<upload_id>")
    def delete(upload_id: str) -> Response:
        workspace.delete(upload_id, str(_body().get("token")))
        return _json({"deleted": True})

    @pages.get("/export/<kind>")
    def download(kind: str) -> Response:
        if kind not in DOWNLOADS:
            abort(404)
        settings = Settings.from_link(request.query_string.decode(errors="replace"))
        result, name = result_of(settings), view.source_name(workspace, settings)
        content, media = DOWNLOADS[kind].write(result, name), DOWNLOADS[kind].media_type
        file_name = f"{export.file_stem(name, result)}-{kind}"
        plain = file_name.encode("ascii", "replace").decode().replace("?", "_")
        disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(file_name)}"
        return Response(content, mimetype=media, headers={"Content-Disposition": disposition})

    return pages


def _json(reply: object) -> Response:
    return Response(widgets.to_json(reply), mimetype="application/json")


def _drain_request() -> None:
    """A browser that is refused while it still sends sees a broken connection, not the reason."""
    left = limits.FILE_BYTES
    while left > 0 and (chunk := request.stream.read(1 << 20)):
        left -= len(chunk)


def _body() -> dict[str, Any]:
    try:
        body = orjson.loads(request.get_data())
    except orjson.JSONDecodeError:
        body = None
    if not isinstance(body, dict):
        raise InputError("The request is not a JSON object. Reload the page.")
    return body


def _whole(body: dict[str, Any], name: str, default: int, most: int) -> int:
    value = body.get(name, default)
    if not isinstance(value, int) or not 0 <= value <= most:
        raise InputError(
            f"The request's {name} is not a whole number up to {most:,}. Reload the page."
        )
    return value


def _look(body: dict[str, Any]) -> Look:
    theme = str(body.get("theme"))
    return Look(theme if theme in PALETTES else "light", _whole(body, "width", 1000, 100_000))
