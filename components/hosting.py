"""Gunicorn's settings, for `gunicorn -c python:components.hosting`. See docs/hosting.md."""

import os

from components.config import Config
from components.serving import prepare
from components.workspace import Workspace
from trendtube.analysis.workers import SETTING, process_count

wsgi_app = "app:server"
bind = "127.0.0.1:8050"
workers = int(os.environ.get("WEB_CONCURRENCY", "2"))
threads = 8  # A slow upload or export then holds up nobody's slider.
preload_app = True  # A worker that replaces a dead one is ready at once.
graceful_timeout = 5
control_socket_disable = True
# Each worker has its own processes for overviews, so they share the cores out.
os.environ.setdefault(SETTING, str(-(-process_count() // workers)))


def on_starting(_arbiter: object) -> None:
    prepare(Workspace(Config.from_environment()))
