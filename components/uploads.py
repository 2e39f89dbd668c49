"""Uploaded files on disk, shared by all workers.

Format 1: a folder named by the id, with the file's bytes unchanged in `data` and a `meta.json` that
holds `format`, `name` and `owner` (the SHA-256 of the token that may delete it). The folder's
modification time is when it was last used.
"""

import hashlib
import hmac
import json
import os
import re
import secrets
import shutil
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from trendtube import limits
from trendtube.errors import InputError

FORMAT = 1
_ID = re.compile(r"[0-9a-f]{32}")
_PARTIAL = "partial-"
_ABANDONED_SECONDS = 3600
_CHUNK = 1 << 20


@dataclass(frozen=True)
class Upload:
    id: str
    name: str
    path: Path


@dataclass(frozen=True)
class UploadStore:
    folder: Path
    days: float
    quota_bytes: int

    def save(self, stream: IO[bytes], name: str, size: int | None = None) -> tuple[Upload, str]:
        """Store a file whole or not at all. Return it and its owner's token."""
        limits.check_file_size(size or 0)
        upload_id, token = secrets.token_hex(16), secrets.token_hex(16)
        name = "".join(c for c in re.split(r"[/\\]", name)[-1] if c.isprintable())[-200:]
        partial = None
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.remove_expired()
            self._check_room(self._used() + (size or 0))
            partial = Path(tempfile.mkdtemp(prefix=_PARTIAL, dir=self.folder))
            self._copy(stream, partial / "data", size)
            meta = {"format": FORMAT, "name": name or "data.csv", "owner": _digest(token)}
            with (partial / "meta.json").open("w", encoding="utf-8") as file:
                json.dump(meta, file)
                _flush(file)
            self._check_room(self._used())  # Others may have been uploading all the while.
            partial.rename(self.folder / upload_id)
        except OSError as error:
            raise InputError(
                f"The server could not store the file ({error.strerror}). Tell whoever runs it."
            ) from None
        finally:
            if partial is not None:
                shutil.rmtree(partial, ignore_errors=True)
        return self.open(upload_id), token

    def open(self, upload_id: str) -> Upload:
        """Find an upload, which renews its lifetime."""
        meta, folder = self._meta(upload_id), self.folder / upload_id
        with suppress(OSError):
            os.utime(folder)
        return Upload(upload_id, meta["name"], folder / "data")

    def delete(self, upload_id: str, token: str) -> None:
        if not hmac.compare_digest(self._meta(upload_id)["owner"], _digest(token)):
            raise InputError("Only the browser that uploaded this file can delete it.")
        self._remove(self.folder / upload_id)

    def remove_expired(self) -> None:
        for folder in self._folders():
            with suppress(OSError):
                if folder.name.startswith(_PARTIAL):
                    written = max(path.stat().st_mtime for path in (folder, *folder.iterdir()))
                    if time.time() - written > _ABANDONED_SECONDS:
                        shutil.rmtree(folder)
                elif self._expired(folder):
                    self._remove(folder)

    def _meta(self, upload_id: str) -> dict[str, str]:
        if not _ID.fullmatch(upload_id):
            raise InputError("This link does not name an upload. Check that it was copied whole.")
        folder = self.folder / upload_id
        try:
            if self._expired(folder):
                self._remove(folder)
            meta = json.loads((folder / "meta.json").read_bytes())
        except (OSError, ValueError):
            raise InputError(
                f"This upload has expired or was deleted: a file is kept for {self.days:g} days "
                "after its last use. Upload it again."
            ) from None
        if meta["format"] > FORMAT:
            raise InputError("This upload was stored by a newer Trendtube. Upgrade to open it.")
        return meta

    def _expired(self, folder: Path) -> bool:
        return time.time() - folder.stat().st_mtime > self.days * 86_400

    def _remove(self, folder: Path) -> None:
        """Renamed first, so that no reader finds half of it."""
        with suppress(FileNotFoundError):
            shutil.rmtree(
                folder.rename(folder.with_name(_PARTIAL + folder.name)), ignore_errors=True
            )

    def _folders(self) -> list[Path]:
        """Only what the store itself made: the folder may hold other things."""
        ours = re.compile(rf"{_ID.pattern}|{_PARTIAL}\w+")
        return [path for path in self.folder.glob("*") if ours.fullmatch(path.name)]

    def _used(self) -> int:
        used = 0
        for folder in self._folders():
            with suppress(OSError):
                used += max((folder / "data").stat().st_size, 4096)
        return used

    def _check_room(self, needed: int) -> None:
        if needed > self.quota_bytes:
            raise InputError(
                f"The server's space for uploads ({self.quota_bytes / 1e6:,g} MB) is full. "
                "Delete a file you no longer need, try a smaller one, or tell whoever runs it."
            )

    def _copy(self, stream: IO[bytes], path: Path, size: int | None) -> None:
        with path.open("wb") as file:
            while chunk := stream.read(_CHUNK):
                file.write(chunk)
                limits.check_file_size(file.tell())
            if size is not None and file.tell() != size:
                raise InputError("The upload was cut short. Try again.")
            _flush(file)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _flush(file: IO[str] | IO[bytes]) -> None:
    file.flush()
    os.fsync(file.fileno())
