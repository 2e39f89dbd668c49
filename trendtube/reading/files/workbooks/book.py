"""A workbook's sheets, converted to CSV text in a process of their own.

The parser sizes its memory by a sheet's farthest cell and aborts when that fails, so a tiny file
could take the server down with it.
"""

import io
import json
import subprocess
import sys
import threading
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from trendtube import limits
from trendtube.errors import InputError
from trendtube.reading.files.decode import NoTable
from trendtube.reading.files.workbooks import extent

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SECONDS = 300
_SAVE_AS_CSV = "Open it in a spreadsheet program and save the sheet as CSV."
_START = (
    "import sys; sys.path.insert(0, sys.argv[1]); "
    "from trendtube.reading.files.workbooks.worker import main; main()"
)


@dataclass
class Book:
    """`visible` are the sheets to choose from when none is named."""

    archive: zipfile.ZipFile | None
    requests: IO[bytes]
    replies: IO[bytes]
    late: threading.Event
    names: tuple[str, ...] = ()
    visible: tuple[str, ...] = ()

    def sheet(self, name: str) -> tuple[str, list[list[int]], bytes]:
        """Its text, and what a `Grid` holds as `merged` and `typed`."""
        if self.archive:
            extent.check_xlsx(self.archive, name)
        reply = self.ask(name)
        text, typed = map(self.replies.read, reply["sizes"])
        if [len(text), len(typed)] != reply["sizes"]:
            raise InputError(f"The workbook takes too long to open. {_SAVE_AS_CSV}")
        return text.decode(errors="replace"), reply["merged"], typed

    def ask(self, request: object, content: bytes = b"") -> dict[str, Any]:
        limits.checkpoint()
        with suppress(OSError):  # If the worker has died, the lack of a reply says so.
            self.requests.write(json.dumps(request).encode() + b"\n")
            self.requests.write(content)
            self.requests.flush()
        line = self.replies.readline()
        if self.late.is_set():
            raise InputError(f"The workbook takes too long to open. {_SAVE_AS_CSV}")
        reply = json.loads(line) if line.endswith(b"\n") else {"problem": "aborted"}
        if reply.get("problem") == "password":
            raise InputError("The workbook has a password. Save a copy without one.")
        if "problem" in reply:
            raise InputError(
                f"The workbook is damaged, or spans more than {limits.UNPACKED_BYTES // 10**9} GB "
                f"of cells, the limit, as it does with stray cells far from the table. "
                f"{_SAVE_AS_CSV}"
            )
        return reply


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _COMPOUND))


@contextmanager
def opened(raw: bytes) -> Iterator[Book]:
    archive = _checked_archive(raw) if raw.startswith(_ZIP) else None
    command = [sys.executable, "-P", "-c", _START, str(Path(limits.__file__).parents[1])]
    pipe, late = subprocess.PIPE, threading.Event()
    worker = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    assert worker.stdin is not None
    assert worker.stdout is not None

    def give_up() -> None:
        late.set()
        worker.kill()

    deadline = threading.Timer(_SECONDS, give_up)
    deadline.daemon = True
    deadline.start()
    try:
        book = Book(archive, worker.stdin, worker.stdout, late)
        reply = book.ask(len(raw), raw)
        book.names, book.visible = tuple(reply["names"]), tuple(reply["visible"])
        yield book
    finally:
        deadline.cancel()
        worker.kill()
        with suppress(OSError), worker:  # Closes the pipes, whatever is left in them.
            pass
        worker.wait()


def _checked_archive(raw: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    names = archive.namelist()
    if not any(name.startswith("xl/") or name == "content.xml" for name in names):
        raise NoTable("The file is a document, not a table. Copy the table into a spreadsheet.")
    if "content.xml" in names:
        extent.check_ods(archive)
    return archive
