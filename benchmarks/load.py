"""A hundred users at once against two workers: errors, mix-ups of data, and latency."""

import base64
import random
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.request import Request

import numpy as np
import orjson

from benchmarks.report import duration, table, target
from tests.browser.server import LOCAL, Server

_CROWD, _CROWD_SECONDS, _ALONE_SECONDS = 100, 60, 15
_POINTS = 2000
_FRAMES_A_DRAG, _FRAME_SECONDS = 15, 0.1
_MOST_PAUSE = 3.0
HEAVY = (
    "n=2000000&correlation=0.999",
    "n=2000000&season=1&season_length=600000",
    "n=20000&method=plain&lam=0.01",
)


class User:
    """Uploads a series that is theirs alone, drags λ twice, exports it, and begins again."""

    def __init__(self, server: Server, number: int) -> None:
        self._server, self._random = server, random.Random(number)
        self._name, self._level = f"user-{number:02}", 1000 * (number + 1)
        self.waits: dict[str, list[float]] = defaultdict(list)
        self.faults: list[str] = []

    def work(self, seconds: float) -> "User":
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            try:
                self._visit()
            except (OSError, ValueError) as error:
                self.faults.append(f"{self._name}: {error}")
        return self

    def _visit(self) -> None:
        self._pause()
        values = [
            round(self._level + abs(t - _POINTS / 2) / 100 + self._random.gauss(0, 1), 3)
            for t in range(_POINTS)
        ]
        text = f"t,{self._name}\n" + "".join(f"{t},{v}\n" for t, v in enumerate(values))
        upload = orjson.loads(self._fetch("Upload", "/api/uploads", text.encode()))["id"]
        link = f"source=upload&upload={upload}"
        self._ask("First view, with the best fit", "view", link)
        for _ in range(2):
            self._pause()
            for _ in range(_FRAMES_A_DRAG):
                moved = f"{link}&method=restart&lam={10 ** self._random.uniform(3, 5):.0f}"
                due = time.monotonic() + _FRAME_SECONDS
                self._ask("Frame of a drag", "frame", moved)
                time.sleep(max(due - time.monotonic(), 0))
            self._ask("View after a drag", "view", moved)
        rows = self._fetch("Export", f"/export/points.csv?{link}").splitlines()[1:]
        if [float(row.split(b",")[1]) for row in rows] != values:
            raise ValueError("the export holds other data")

    def _pause(self) -> None:
        time.sleep(self._random.uniform(0, _MOST_PAUSE))

    def _ask(self, kind: str, route: str, link: str) -> None:
        reply: Any = orjson.loads(self._fetch(kind, f"/api/{route}", orjson.dumps({"link": link})))
        if "figure" not in reply:
            raise ValueError(f"{route} was refused: {reply}")
        drawn = {trace.get("name"): trace.get("y") for trace in reply["figure"]["data"]}
        trend = drawn["Filter" if "lam=" in link else "Best fit"]
        level = np.frombuffer(base64.b64decode(trend["bdata"]), trend["dtype"]).mean()
        name = reply["figure"]["layout"]["yaxis"]["title"]["text"]
        if name != self._name or abs(level - self._level) > 100:
            raise ValueError(f"{route} shows {name} at {level}")

    def _fetch(self, kind: str, path: str, body: bytes | None = None) -> bytes:
        started = time.perf_counter()
        with LOCAL.open(Request(self._server.url + path, body), timeout=300) as reply:
            content = reply.read()
        self.waits[kind].append(time.perf_counter() - started)
        return content


class HeavyUser(User):
    """Opens the costliest links, with new data each time."""

    def _visit(self) -> None:
        for link in HEAVY:
            body = orjson.dumps({"link": f"{link}&seed={self._random.randrange(10**6)}"})
            if "figure" not in orjson.loads(self._fetch(link, "/api/view", body)):
                raise ValueError(f"{link} was refused")


def run() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, Server.HOSTED, WEB_CONCURRENCY="2") as server,
        ThreadPoolExecutor(_CROWD + 1) as pool,
    ):
        alone = User(server, _CROWD).work(_ALONE_SECONDS)
        crowds = []
        for others in ([], [HeavyUser(server, _CROWD)]):
            users = [User(server, k) for k in range(_CROWD)] + others
            crowds.append(list(pool.map(lambda user: user.work(_CROWD_SECONDS), users)))
        crashes = server.log.read_text().count("Traceback")
    rows = []
    for kind, own in alone.waits.items():
        waits = [[wait for user in crowd for wait in user.waits[kind]] for crowd in crowds]
        cells = [" / ".join(map(duration, np.quantile(each, (0.5, 0.95)))) for each in waits]
        rows.append((kind, duration(float(np.median(own))), *cells))
    headings = ("Request", "One user", f"{_CROWD} users", "With a heavy visitor")
    table(f"Median / 95% waits, over {_CROWD_SECONDS} s on two workers", headings, rows)
    faults = [fault for user in (alone, *crowds[0], *crowds[1]) for fault in user.faults]
    for fault in faults[:10]:
        print(fault)
    target("errors, and replies with another user's data", len(faults) + crashes, most=0)
