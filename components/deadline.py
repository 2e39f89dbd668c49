"""No request computes for longer than the server allows."""

from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from solver.checkpoints import time_limit
from trendtube.errors import InputError


def with_deadline(application: Any, seconds: float) -> WSGIApplication:
    def too_long() -> InputError:
        return InputError(
            f"This needs more than the {seconds:g} s of computing that the server gives "
            "one request. Use a smaller file, a shorter range or, in the filter, a larger λ. "
            "The command trendtube fit has no such limit, and the host can raise TRENDTUBE_SECONDS."
        )

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with time_limit(seconds, too_long):
            return application(environ, start_response)

    return serve
