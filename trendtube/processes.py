"""Helper processes that keep out of the user's folder, and end with their parent."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import resource_tracker, util

import psutil

SAFE_PATH = "PYTHONSAFEPATH"  # Without it, a new Python imports from the current folder first.
_FLAGS = "_args_from_interpreter_flags"
_flags_lock = threading.Lock()


def started_apart(start: Callable[[], None]) -> None:
    """The processes that `start` begins are deaf to Ctrl+C, and skip the current folder.

    It runs in a thread of its own, where Ctrl+C cannot leave a process half started.
    """

    def run() -> None:
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # If left for later, it would unblock the signal.
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        start()

    # The resource trackers get this process's flags. pipx's -E makes them ignore SAFE_PATH.
    with _flags_lock:
        flags = vars(util)[_FLAGS]
        setattr(util, _FLAGS, lambda: [*flags(), "-P"])
        try:
            with ThreadPoolExecutor(1) as thread:
                thread.submit(run).result()
        finally:
            setattr(util, _FLAGS, flags)


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def end_with(parent: int) -> None:
    """From now on, watch the parent. One that is killed cannot say that the work is over."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while is_alive(process):
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
