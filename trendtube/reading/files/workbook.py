"""Workbooks, converted to CSV text in a process of their own.

The parser sizes its memory by a sheet's farthest cell and aborts when that fails, so a tiny file
could take the server down with it.
"""

import io
import json
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

from trendtube import limits
from trendtube.errors import InputError, listed, quoted

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SECONDS = 300
_SAVE_AS_CSV = "Open it in a spreadsheet program and save the sheet as CSV."


@dataclass(frozen=True)
class Sheet:
    name: str
    all_names: tuple[str, ...]
    text: str


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _COMPOUND))


def read_sheet(raw: bytes, wanted: str | None) -> Sheet:
    """The sheet with this name or position; by default the first that holds a table of numbers."""
    if raw.startswith(_ZIP):
        _check_archive(raw)
    worker = Path(__file__).with_name("workbook_worker.py")
    # -P keeps this folder, with its `numbers.py`, off the worker's import path.
    command = [sys.executable, "-P", str(worker), json.dumps([wanted, limits.UNPACKED_BYTES])]
    try:
        run = subprocess.run(command, input=raw, capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"The workbook takes too long to open. {_SAVE_AS_CSV}") from None
    header, _, text = run.stdout.partition(b"\n")
    report = {"problem": "aborted"} if run.returncode else json.loads(header)
    if report.get("problem") == "password":
        raise InputError("The workbook has a password. Save a copy without one.")
    if "problem" in report:
        raise InputError(
            f"The workbook is damaged, or spans more than {limits.UNPACKED_BYTES // 10**9} GB of "
            f"cells, the limit, as it does with stray cells far from the table. {_SAVE_AS_CSV}"
        )
    if report["name"] is None:
        raise InputError(
            f"There is no sheet {quoted(wanted or '')}. Pick one of {listed(report['names'])}."
        )
    return Sheet(report["name"], tuple(report["names"]), text.decode())


def _check_archive(raw: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError(
            "The workbook is damaged or incomplete. Save or download it again."
        ) from None
    if not any(m.filename.startswith("xl/") or m.filename == "content.xml" for m in members):
        raise InputError(
            "The file is a zip archive, not a table. Unpack it and open a file from it."
        )
    if sum(member.file_size for member in members) > limits.UNPACKED_BYTES:
        raise InputError(
            f"The workbook unpacks to more than {limits.UNPACKED_BYTES // 10**9} GB, the limit. "
            f"{_SAVE_AS_CSV}"
        )
