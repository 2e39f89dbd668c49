"""Reading a large file against pandas; growth of time and memory; refusals past the limits."""

import gzip
import json
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import cli
from benchmarks.report import duration, fastest, figure, table, target
from trendtube import limits
from trendtube.reading.extract import extract
from trendtube.reading.opening import open_table
from trendtube.reading.plan import make_plan
from trendtube.series.series import Series
from trendtube.series.settings import Overrides

_MILLION = 10**6
_SIZES = (_MILLION // 4, _MILLION, limits.POINTS)
_CAP_BYTES = 10**9
_GUESSED = Overrides()


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data")
        _against_pandas(path)
        _growth(path)
        _gathering(path)
        _refusals(path)


def _against_pandas(path: Path) -> None:
    rows, ratios = [], {}
    for name, step in (("dates", "D"), ("dates and times", "s")):
        _write_series(path, _MILLION, step)
        moments, y = _with_pandas(path)
        series = _read(path)
        if (series.axis.values != moments).any() or not np.allclose(series.y, y):
            raise RuntimeError(f"The reader and pandas disagree on the file of {name}.")
        ours, theirs = fastest(lambda: _read(path), lambda: _with_pandas(path), repeats=3)
        ratios[name] = ours / theirs
        rows.append((f"ISO {name}", duration(ours), duration(theirs), f"{ours / theirs:.2f}×"))
    table("A million rows", ("x", "Trendtube", "read_csv and to_datetime", "Ratio"), rows)
    for name, ratio in ratios.items():
        target(f"time against pandas, ISO {name}", ratio, most=3)


def _growth(path: Path) -> None:
    rows, per_row = [], []
    for size in _SIZES:
        _write_series(path, size, "s")
        seconds, added, _ = _in_subprocess("series", path)
        per_row.append((seconds / size, added / size))
        megabytes = (figure(count / 1e6) for count in (path.stat().st_size, added))
        rows.append((f"{size:,}", duration(seconds), *megabytes))
    table("Growth", ("Rows", "Time", "File, MB", "Added memory, MB"), rows)
    for what, small, large in zip(("time", "memory"), per_row[0], per_row[-1], strict=True):
        target(f"{what} a row, {_SIZES[-1]:,} rows against {_SIZES[0]:,}", large / small, most=1.5)


def _gathering(path: Path) -> None:
    """The rows are in order, which is the quickest to read plainly."""
    _write_series(path, limits.POINTS, "m")
    cases = [("day", "mean"), ("week", "count"), ("month", "sum")]
    works = [partial(_read, path, Overrides(every=every, combine=how)) for every, how in cases]
    plain, *times = fastest(partial(_read, path), *works, repeats=2)
    rows = [(*case, duration(t), f"{t / plain:.2f}×") for case, t in zip(cases, times, strict=True)]
    title = f"{limits.POINTS:,} rows gathered, against {duration(plain)} to read them"
    table(title, ("Every", "Combine", "Time", "Ratio"), rows)
    target("time to gather against reading alone", max(times) / plain, most=1.3)


def _refusals(path: Path) -> None:
    cases: list[tuple[str, Callable[[Path], object]]] = [
        (f"{limits.FILE_BYTES // _MILLION} MB", _write_large_file),
        (f"{limits.POINTS:,} points", lambda path: _write_series(path, limits.POINTS + 1, "s")),
        (f"{limits.POINTS:,} points", _write_long_records),
        (f"{limits.COLUMNS:,} columns", _write_wide_table),
        (f"{limits.UNPACKED_BYTES // 10**9} GB", _write_swelling_workbook),
        (f"unpacks to more than {limits.FILE_BYTES // _MILLION} MB", _write_swelling_gzip),
        (f"{limits.PACKED_FILES:,} files and folders", _write_many_folders),
        (f"{limits.CELLS:,} cells", _write_tiny_records),
        (f"{limits.JSON_LEVELS} levels deep", lambda path: path.write_text("[" * 400 + "]" * 400)),
    ]
    rows, times, clear = [], [], 0
    for limit, write in cases:
        write(path)
        seconds, added, message = _in_subprocess("command", path)
        clear += message.startswith("error:") and f"{limit}, the limit" in message
        times.append(seconds)
        rows.append((limit, duration(seconds), figure(added / 1e6), message))
    title = f"Just past each limit, with memory capped at {_CAP_BYTES // _MILLION:,} MB"
    table(title, ("Limit", "Time", "Added memory, MB", "Message"), rows)
    target("refusals that name their limit", clear, least=len(cases))
    target("slowest refusal in seconds", max(times), most=3)


def _read(path: Path, overrides: Overrides = _GUESSED) -> Series:
    return extract(make_plan(open_table(path.read_bytes(), overrides), overrides))


def _with_pandas(path: Path) -> tuple[np.ndarray, np.ndarray]:
    frame = pd.read_csv(path)
    return pd.to_datetime(frame["date"]).to_numpy(), frame["value"].to_numpy()


def _write_series(path: Path, size: int, step: str) -> None:
    random = np.random.default_rng(0)
    values = np.array([f",{value:.3f}\n" for value in random.normal(100, 20, 50_000)], "S")
    with path.open("wb") as file:
        file.write(b"date,value\n")
        for start in range(0, size, _MILLION):
            moments = np.datetime64("1900-01-01", step) + np.arange(start, size)[:_MILLION]
            lines = np.strings.add(moments.astype("S19"), random.choice(values, len(moments)))
            file.write(b"".join(lines.tolist()))


def _write_large_file(path: Path) -> None:
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)


def _write_wide_table(path: Path) -> None:
    path.write_text((",".join(["1.5"] * (limits.COLUMNS + 1)) + "\n") * 1000)


def _write_swelling_workbook(path: Path) -> None:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(limits.UNPACKED_BYTES // _MILLION + 1):
            sheet.write(b" " * _MILLION)


def _write_swelling_gzip(path: Path) -> None:
    with gzip.open(path, "wb", compresslevel=1) as file:
        for _ in range(limits.FILE_BYTES // _MILLION + 1):
            file.write(b" " * _MILLION)


def _write_many_folders(path: Path) -> None:
    folder = tarfile.TarInfo("folder")
    folder.type = tarfile.DIRTYPE
    path.write_bytes(gzip.compress(folder.tobuf() * 60_000))


def _write_tiny_records(path: Path) -> None:
    path.write_bytes(gzip.compress(b"[" + b'{"a":1},' * limits.CELLS + b"{}]", compresslevel=1))


def _write_long_records(path: Path) -> None:
    records = (b'{"t":%d,"v":%d,"w":%d}' % (k, k % 97, k % 13) for k in range(limits.POINTS + 1))
    path.write_bytes(gzip.compress(b"[" + b",".join(records) + b"]", compresslevel=1))


def _in_subprocess(job: str, path: Path) -> tuple[float, int, str]:
    """Seconds and added bytes of peak memory, both after the imports, and standard error."""
    command = [sys.executable, "-m", "benchmarks.reader", job, str(path)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    seconds, added = json.loads(done.stdout.splitlines()[-1])
    return seconds, added, done.stderr.strip()


def _memory(field: str) -> int:
    """From Linux's account of this process. `getrusage` would count the parent's peak too."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def _measure(job: str, path: str) -> None:
    before, started = _memory("VmRSS"), time.perf_counter()
    if job == "series":
        _read(Path(path))
    else:
        resource.setrlimit(resource.RLIMIT_AS, (_CAP_BYTES, _CAP_BYTES))
        cli.main(["read", path])
    print(json.dumps([time.perf_counter() - started, _memory("VmHWM") - before]))


if __name__ == "__main__":
    _measure(*sys.argv[1:])
