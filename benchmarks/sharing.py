"""The costliest links, and what each does to another visitor of the same process."""

import itertools
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.load import HEAVY
from benchmarks.report import duration, table, target
from components.config import Config
from components.shell import build_app

_SMALL = "n=1000&correlation=0.5"
_ALONE = 15


def run() -> None:
    seeds, rows, worst = itertools.count(), [], []
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as other:
        server = build_app(Config(Path(folder))).server

        def wait_for(link: str) -> float:
            started = time.perf_counter()
            body = {"link": f"{link}&seed={next(seeds)}"}
            if b'"figure"' not in server.test_client().post("/api/view", json=body).data:
                raise RuntimeError(f"{link} was refused")
            return time.perf_counter() - started

        alone = np.median([wait_for(_SMALL) for _ in range(_ALONE)])
        for link in ("n=500000&correlation=0.999", *HEAVY):
            own, heavy, waits = wait_for(link), other.submit(wait_for, link), [0.0]
            while not heavy.done():
                waits.append(wait_for(_SMALL))
            heavy.result()
            worst.append(max(waits) / alone)
            rows.append((f"`{link}`", duration(own), f"{worst[-1]:.1f}×"))
    headings = ("Link", "Its own time", "The slowest small fit beside it")
    table(f"A small fit takes {duration(float(alone))} alone", headings, rows)
    target("a small fit beside a large one, over the same alone", max(worst), most=10)
