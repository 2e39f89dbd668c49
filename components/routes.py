"""The Flask routes beside Dash's own: views, uploads and downloads.

Views go through here rather than through Dash callbacks because the page must drop a stale reply
itself, and go on after a failed one, to keep painting during a drag.
"""

from urllib.parse import parse_qs, quote

from flask import Blueprint, Response, abort, g, request
from werkzeug.exceptions import ClientDisconnected

from components.exchange import json_body, json_reply, look_of, whole_number
from components.explore import cells, guide, view
from components.lab import view as lab
from components.learn import view as learn
from components.workspace import Workspace
from trendtube import limits
from trendtube.analysis.result import Result
from trendtube.errors import InputError
from trendtube.reports import export
from trendtube.reports.downloads import DOWNLOADS
from trendtube.reports.figures.trend import standalone
from trendtube.reports.words import title
from trendtube.series.settings import NEW_DATA, Settings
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
            return json_reply({"message": view.message(error), "error": str(error)})
        return Response(f"{error}\n", 400, mimetype="text/plain")

    @pages.get("/healthz")
    def health() -> Response:
        return Response("ok\n", mimetype="text/plain")

    @pages.post("/api/view")
    def whole_view() -> Response:
        body = json_body()
        settings, page = Settings.from_link(body.get("link")), whole_number(body, "page", 0, 10**7)
        is_new = NEW_DATA in parse_qs(body["link"])
        return json_reply(view.whole_view(workspace, settings, look_of(body), page, is_new))

    @pages.post("/api/frame")
    def frame() -> Response:
        body = json_body()
        return json_reply(
            view.frame(workspace, Settings.from_link(body.get("link")), look_of(body))
        )

    @pages.post("/api/guide")
    def guide_strip() -> Response:
        result = result_of(Settings.from_link(json_body().get("link")))
        return json_reply(guide.drawing(result.filter.tuning))

    @pages.post("/api/cells")
    def file_cells() -> Response:
        body = json_body()
        settings = Settings.from_link(body.get("link"))
        top, left = (
            whole_number(body, k, 0, 10**9) if k in body else None for k in ("top", "left")
        )
        return json_reply(cells.window(workspace.marks(settings), settings, top, left))

    @pages.post("/api/figure")
    def figure() -> Response:
        settings = Settings.from_link(json_body().get("link"))
        result = result_of(settings)
        return json_reply(
            {"figure": standalone(result, title(result, view.source_name(workspace, settings)))}
        )

    @pages.post("/api/lesson/<slug>")
    def lesson(slug: str) -> Response:
        body = json_body()
        return json_reply(learn.lesson_view(workspace, slug, body.get("values"), look_of(body)))

    @pages.post("/api/lab/<experiment>")
    def lab_step(experiment: str) -> Response:
        body = json_body()
        settings = Settings.from_link(body.get("link"))
        return json_reply(
            lab.advance(experiment, settings, body.get("draws"), body.get("tally"), look_of(body))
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
        return json_reply(
            {"id": upload_id, "token": token} | ({"encoding": encoding} if encoding else {})
        )

    @pages.delete("/api/uploads/<upload_id>")
    def delete(upload_id: str) -> Response:
        workspace.delete(upload_id, str(json_body().get("token")))
        return json_reply({"deleted": True})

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


def _drain_request() -> None:
    """A browser that is refused while it still sends sees a broken connection, not the reason."""
    left = limits.FILE_BYTES
    while left > 0 and (chunk := request.stream.read(1 << 20)):
        left -= len(chunk)
