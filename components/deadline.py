"""No request computes for longer than the server allows."""

import time
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from solver.checkpoints import watched_by
from trendtube.errors import InputError


def with_deadline(application: Any, seconds: float) -> WSGIApplication:
    """It counts the request's own processor time, so a crowd makes nobody miss it."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        end = time.thread_time() + seconds

        def check() -> None:
            if time.thread_time() > end:
                raise InputError(
                    f"This needs more than the {seconds:g} s of computing that the server gives "
                    "one request. Use fewer points, a shorter range or a larger λ. The command "
                    "trendtube fit has no such limit, and the host can raise TRENDTUBE_SECONDS."
                )

        with watched_by(check):
            return application(environ, start_response)

    return serve
