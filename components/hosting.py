"""Gunicorn's settings, for `gunicorn -c python:components.hosting`. See docs/hosting.md."""

import os

from components.config import Config, stopping_on_bad_settings
from components.serving import prepare
from components.workspace import Workspace
from trendtube.analysis.panels.workers import SETTING, process_count
from trendtube.errors import InputError

wsgi_app = "app:server"
bind = "127.0.0.1:8050"
threads = 8  # A slow upload or export then holds up nobody's slider.
preload_app = True  # A worker that replaces a dead one is ready at once.
graceful_timeout = 5
control_socket_disable = True
# A link holds every setting, and comes again as the referrer. No bound on its line can be higher.
limit_request_line, limit_request_field_size = 8190, 16_384

with stopping_on_bad_settings():
    workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
    if workers < 1:
        raise InputError(f"WEB_CONCURRENCY is {workers}. Give a whole number of 1 or more.")
    # Each worker has its own processes for overviews, so they share the cores out.
    os.environ.setdefault(SETTING, str(-(-process_count() // workers)))


def on_starting(_arbiter: object) -> None:
    with stopping_on_bad_settings():
        prepare(Workspace(Config.from_environment()))
