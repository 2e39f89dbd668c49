"""The files inside a zip, a tar, or a gzip, bzip2 or xz stream."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO, Any

from trendtube import limits
from trendtube.errors import InputError

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_HIDDEN = re.compile(r"(^|/)(\.[^./]|__MACOSX/)")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
_MOST_PARTS = 20_000  # Of any zip, a workbook included: its list of them is parsed all at once.
_DEEPEST = 3
_UNPACK = "Unpack it, and open a file from it."

Members = Iterator[tuple[str, bytes]]


class _Watched(io.BytesIO):
    """The libraries loop over empty blocks and headers unseen, but they must read to do so."""

    def read(self, size: int | None = -1) -> bytes:
        limits.checkpoint()
        return super().read(size)


@dataclass
class _Tally:
    """All that has been unpacked at any depth, whether or not it was kept."""

    entries: int = 0
    inflated: int = 0
    in_workbooks: int = 0

    def count_entry(self) -> None:
        self.entries += 1
        if self.entries > limits.PACKED_FILES:
            raise _too_many_entries()

    def inflate(self, stream: IO[bytes]) -> bytes:
        """What an archive says about sizes may be false, so the bytes are counted as they come."""
        content = io.BytesIO()
        while chunk := stream.read(1 << 22):
            self.inflated += content.write(chunk)
            if self.inflated > limits.FILE_BYTES:
                raise InputError(
                    f"The file unpacks to more than {limits.FILE_BYTES // 10**6} MB, the limit. "
                    "Unpack it, and remove files or columns that you do not need."
                )
        return content.getvalue()

    def count_workbook(self, archive: zipfile.ZipFile) -> None:
        self.in_workbooks += sum(member.file_size for member in archive.infolist())
        if self.in_workbooks > limits.UNPACKED_BYTES:
            raise InputError(
                f"The file's sheets unpack to more than {limits.UNPACKED_BYTES // 10**9} GB, the "
                "limit. Save the one that you need as CSV."
            )


def unpacked(raw: bytes) -> dict[str, bytes]:
    """The files by name. One that is no archive is its own content, and has no name."""
    files: dict[str, bytes] = {}
    tally = _Tally()

    def add(name: str, content: bytes, depth: int) -> None:
        members = _members(content, tally)
        if members is None:
            files[name] = content
            return
        if depth == _DEEPEST:
            raise InputError(
                f"The file holds archives within archives, more than {_DEEPEST} deep, the limit. "
                f"{_UNPACK}"
            )
        for inner, member in members:
            add("/".join(filter(None, (name, inner))), member, depth + 1)

    try:
        add("", raw, 0)
    except InputError:
        raise
    except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError):
        raise InputError("The file is damaged or incomplete. Save or download it again.") from None
    if not files:
        raise InputError("The archive is empty. Give one that holds a table.")
    return files


def _members(raw: bytes, tally: _Tally) -> Members | None:
    for mark, opener in _STREAMS.items():
        if re.match(mark, raw[:10]):
            return iter([("", tally.inflate(opener(_Watched(raw))))])
    if raw[257:263] in (b"ustar\0", b"ustar "):
        return _tar_members(raw, tally)
    if raw.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        if raw.count(b"PK\x01\x02") > _MOST_PARTS:
            raise _too_many_entries()
        archive = zipfile.ZipFile(_Watched(raw))
        names = archive.namelist()
        is_document = "content.xml" in names or "[Content_Types].xml" in names
        if not is_document and not any(name.startswith("xl/") for name in names):
            return _zip_members(archive, tally)
        tally.count_workbook(archive)
    return None


def _zip_members(archive: zipfile.ZipFile, tally: _Tally) -> Members:
    for member in archive.infolist():
        tally.count_entry()
        if member.flag_bits & 1:
            raise InputError(f"The archive has a password. {_UNPACK}")
        # zipfile inflates the other methods a whole block at a time, however large it turns out.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"The archive is packed by an unusual method. {_UNPACK}")
        if not member.filename.endswith("/") and not _HIDDEN.search(member.filename):
            yield member.filename, tally.inflate(archive.open(member))


def _tar_members(raw: bytes, tally: _Tally) -> Members:
    """Its bytes are counted already. Only a sparse file is larger than it is stored."""
    with tarfile.open(fileobj=_Watched(raw), mode="r:", errors="replace") as archive:
        for member in archive:
            tally.count_entry()
            is_wanted = member.isfile() and not _HIDDEN.search(member.name)
            if is_wanted and (stream := archive.extractfile(member)):
                content = tally.inflate(stream) if member.issparse() else stream.read()
                yield member.name.removeprefix("./"), content


def _too_many_entries() -> InputError:
    return InputError(
        f"The archive holds more than {limits.PACKED_FILES:,} files and folders, the limit. "
        f"{_UNPACK}"
    )
