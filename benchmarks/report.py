"""Timing, and results printed as Markdown tables beside their targets."""

import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence

missed: list[str] = []


def fastest(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each work's least time in seconds. They take turns, so that a slow spell hits them alike."""
    times = [float("inf")] * len(works)
    for _ in range(repeats):
        for k, work in enumerate(works):
            started = time.perf_counter()
            work()
            times[k] = min(times[k], time.perf_counter() - started)
    return times


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(1000 * seconds)} ms"


def markdown(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (headings, ["---"] * len(headings), *rows)
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n{markdown(headings, rows)}", flush=True)


def target(
    what: str, value: float, *, least: float | None = None, most: float | None = None
) -> None:
    met = (least is None or value >= least) and (most is None or value <= most)
    bounds = [
        f"{word} {n:,g}" for word, n in (("at least", least), ("at most", most)) if n is not None
    ]
    print(
        f"{'met   ' if met else 'MISSED'} {what}: {figure(value)} ({', '.join(bounds)})", flush=True
    )
    if not met:
        missed.append(what)
