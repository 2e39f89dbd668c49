"""What stands between the network and the pages: host and origin checks, headers, the prefix."""

import ipaddress
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Response, request
from flask_compress import Compress

from components.config import Config, host_name
from components.deadline import with_deadline
from trendtube.errors import quoted

_MOST_REQUEST_BYTES = 2 * 10**6
_YEAR = 365 * 86_400


def guard(server: Flask, config: Config, script_hashes: Iterable[str]) -> None:
    policy = "; ".join(
        (
            "default-src 'self'",
            " ".join(("script-src 'self'", *script_hashes)),
            "style-src 'self' 'unsafe-inline'",  # Plotly and Dash write styles inline.
            "img-src 'self' data: blob:",
            "object-src 'none'",
            "base-uri 'none'",
            *(() if config.in_frame else ("frame-ancestors 'none'",)),
        )
    )
    server.config.update(
        MAX_CONTENT_LENGTH=_MOST_REQUEST_BYTES,
        SEND_FILE_MAX_AGE_DEFAULT=_YEAR,  # Dash puts each asset's time stamp in its URL.
        COMPRESS_LEVEL=1,
        COMPRESS_ALGORITHM=["zstd", "gzip"],
    )
    Compress(server)

    def check_caller() -> Response | None:
        # Werkzeug's own `request.host` is empty for a name with an underscore.
        asked = request.headers.get("Host") or request.host
        host = host_name(asked)
        if not _is_address(host) and host not in ("localhost", *config.hosts):
            return _refusal(
                f"This server does not answer to {quoted(host)}. Add it to TRENDTUBE_HOSTS."
            )
        origin = request.headers.get("Origin")
        if origin is None or request.method in ("GET", "HEAD"):
            return None
        place = origin.partition("://")[2]
        if place in (asked, request.host) or host_name(place) in config.hosts:
            return None
        return _refusal(
            "Requests from other sites are refused. Behind a proxy, set TRENDTUBE_HOSTS."
        )

    if config.checks_caller:
        server.before_request_funcs.setdefault(None, []).insert(0, check_caller)

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        if not config.in_frame:
            response.headers["X-Frame-Options"] = "DENY"
        response.headers["Referrer-Policy"] = "same-origin"  # A link may give access to an upload.
        # Dash gives Plotly and its other late scripts a tag but no time stamp: keep them, and ask.
        keeping = "no-cache" if "ETag" in response.headers else "no-store"
        response.headers.setdefault("Cache-Control", keeping)
        return response

    application = with_deadline(_without_prefix(server.wsgi_app, config.prefix), config.seconds)
    setattr(server, "wsgi_app", application)  # noqa: B010


def _without_prefix(application: Any, prefix: str) -> WSGIApplication:
    """Serve the same whether or not the proxy has taken the prefix off."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if (path + "/").startswith(prefix):
            environ["PATH_INFO"] = "/" + path[len(prefix) :]
        return application(environ, start_response)

    return serve


def _is_address(host: str) -> bool:
    """The host check is against DNS rebinding, which needs a name."""
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True


def _refusal(text: str) -> Response:
    return Response(f"{text}\n", 403, mimetype="text/plain")
