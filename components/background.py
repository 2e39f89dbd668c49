"""The dashboard in a thread of the caller's own process, for `trendtube.explore`."""

import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from waitress import wasyncore

from components import serving
from components.config import Config
from components.shell import build_app
from trendtube.library.frontends import Place
from trendtube.reading.tables.table import Table
from trendtube.series.settings import NEW_DATA, Settings
from trendtube.warm_up import warm_up_in_background

_HOST = "127.0.0.1"


class Dashboard:
    """A running dashboard, at the address `url`."""

    def __init__(
        self, data: Path | Table, settings: Settings, port: int, is_new: bool, place: Place
    ) -> None:
        """If the data `is_new`, the page sets `adjust` as suits it."""
        with ExitStack() as undo:
            listener = undo.enter_context(serving.listen(_HOST, port, "port="))
            # Not the usual folder: nothing of this data should outlast the dashboard.
            uploads = undo.enter_context(tempfile.TemporaryDirectory(prefix="trendtube-"))
            in_frame = place in ("local", "colab")
            # Colab's proxy admits only the notebook's user, under names that cannot be foreseen.
            config = Config(Path(uploads), in_frame=in_frame, checks_caller=place != "colab")
            app = build_app(config).server
            warm_up_in_background()
            undo.callback(app.config["WORKERS"].close)
            upload = app.config["WORKSPACE"].hold(data)
            link = replace(settings, upload=upload).to_link()
            app.config["OPENING"] = f"{link}&{NEW_DATA}=1" if is_new else link
            self._channels: dict[int, Any] = {}
            self._server = serving.server_on(listener, app, self._channels)
            self.url = f"http://{_HOST}:{listener.getsockname()[1]}/"
            self._undo = undo.pop_all()
        self._thread = threading.Thread(target=self._server.run, name="trendtube", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Free the port and drop the data. A second call does nothing."""
        if not self._thread.is_alive():
            return
        self._server.task_dispatcher.shutdown()
        # Waitress's sockets may be closed only from its own thread, whose loop then ends.
        self._server.trigger.pull_trigger(lambda: wasyncore.close_all(self._channels))
        self._thread.join()
        self._undo.close()
        del self._server

    def wait(self) -> None:
        """Serve until Ctrl+C, and then stop."""
        with suppress(KeyboardInterrupt):
            while self._thread.is_alive():
                time.sleep(0.2)  # Unlike a join, this can be interrupted on every system.
        self.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        state = "stop() ends it" if self._thread.is_alive() else "stopped"
        return f"<Dashboard at {self.url}: {state}>"
