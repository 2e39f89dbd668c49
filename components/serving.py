"""Running the dashboard on this machine."""

import errno
import io
import logging
import signal
import socket
from typing import Any

import waitress
from flask import Flask

from components.config import LONGEST_LINK
from components.workspace import Workspace
from solver import jit
from trendtube import limits
from trendtube.errors import InputError, quoted
from trendtube.series.settings import NEW_DATA, Settings
from trendtube.warm_up import COMPILING, warm_up_in_background

_THREADS = 8


def serve(server: Flask, host: str, port: int, preload: tuple[str, bytes] | None = None) -> None:
    """Serve until interrupted. `preload` is the name and the bytes of a file to open on."""
    listener = listen(host, port, "--port ")
    workspace = server.config["WORKSPACE"]
    if preload is not None:
        upload_id, _ = workspace.accept(io.BytesIO(preload[1]), preload[0], len(preload[1]))
        link = Settings(source="upload", upload=upload_id).to_link()
        server.config["OPENING"] = f"{link}&{NEW_DATA}=1"
    prepare(workspace)
    logging.basicConfig()
    shown = f"[{host}]" if ":" in host else host
    address = f"http://{shown}:{listener.getsockname()[1]}{workspace.config.prefix}"
    print(f"Trendtube is at {address} (Ctrl+C stops it)", flush=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the processes end too.
    with server.config["WORKERS"]:
        server_on(listener, server).run()


def server_on(listener: socket.socket, app: Flask, channels: dict[int, Any] | None = None) -> Any:
    """Waitress, not yet running. It keeps its open sockets in `channels`."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # Waitress receives a body whole before the app sees it, so it needs a limit of its own.
    return waitress.create_server(
        app,
        channels,
        sockets=[listener],
        threads=_THREADS,
        max_request_body_size=2 * limits.FILE_BYTES,
        max_request_header_size=LONGEST_LINK,
        ident=None,
    )


def prepare(workspace: Workspace) -> None:
    """What must be done before the first request."""
    workspace.store.remove_expired()
    warm_up_in_background()
    if jit.compiling_elsewhere():
        print(COMPILING, flush=True)


def listen(host: str, port: int, spelled: str) -> socket.socket:
    """`spelled` is how the caller gives a port."""
    if not isinstance(port, int) or not 0 <= port <= 65_535:
        raise InputError(f"There is no port {port!r}. Give one from 1 to 65535.")
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by another Trendtube. Stop that, or pass "
                f"{spelled}{port + 1}."
            ) from None
        raise InputError(
            f"Cannot listen on {quoted(host)}, port {port}: {error.strerror}. Try another "
            "address or port."
        ) from None
