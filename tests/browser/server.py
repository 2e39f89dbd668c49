"""A real server on loopback, in a process of its own."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]
LOCAL = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Server:
    """`command` starts it, with {port} for the port. It may be stopped and started again."""

    DEFAULT = (sys.executable, "-m", "cli", "serve", "--port", "{port}")
    HOSTED = (sys.executable, "-m", "components.hosting", "--bind", "127.0.0.1:{port}")

    def __init__(self, folder, command=DEFAULT, cwd=ROOT, **settings):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{port}"
        self.uploads, self.log = Path(folder, "uploads"), Path(folder, "server.log")
        self._command, self._cwd = [str(word).replace("{port}", str(port)) for word in command], cwd
        self._environment = os.environ | {"TRENDTUBE_UPLOADS": str(self.uploads)} | settings

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self._command, cwd=self._cwd, env=self._environment, stdout=log, stderr=log
            )
        deadline = time.monotonic() + 300
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):
                self.get("/healthz")
                return self
            time.sleep(0.1)
        self.stop()
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(5)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def get(self, path):
        with LOCAL.open(self.url + path, timeout=120) as reply:
            return reply.read()
