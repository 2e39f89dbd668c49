"""Gunicorn's settings. `python -m components.hosting` runs it with them. See docs/hosting.md."""

import os
import sys

from components.config import LONGEST_LINK, Config, stopping_on_bad_settings
from trendtube.analysis.panels.workers import SETTING, process_count, whole_setting

wsgi_app = "app:server"
bind = "127.0.0.1:8050"
threads = 8  # A slow upload or export then holds up nobody's slider.
preload_app = True  # A worker that replaces a dead one is ready at once.
graceful_timeout = 5
control_socket_disable = True
limit_request_line = limit_request_field_size = LONGEST_LINK  # It comes again as the referrer.

with stopping_on_bad_settings():
    workers = whole_setting("WEB_CONCURRENCY", 2)
    # Each worker has its own processes for overviews, so they share the cores out.
    os.environ.setdefault(SETTING, str(-(-process_count() // workers)))


def on_starting(_arbiter: object) -> None:
    from gunicorn.http import message

    from components.serving import prepare
    from components.workspace import Workspace

    # Gunicorn would cut the limit down to 8 kB. Its only other choice is no limit at all.
    message.MAX_REQUEST_LINE = LONGEST_LINK
    with stopping_on_bad_settings():
        prepare(Workspace(Config.from_environment()))


if __name__ == "__main__":
    # Gunicorn reads this variable before any settings, and answers a bad one with a traceback.
    os.environ["WEB_CONCURRENCY"] = str(workers)
    gunicorn = ["-m", "gunicorn", "-c", "python:components.hosting", *sys.argv[1:]]
    os.execv(sys.executable, [sys.executable, *gunicorn])
