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
from typing import IO, Any

from trendtube import limits
from trendtube.errors import InputError

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_HIDDEN = re.compile(r"(^|/)(\.[^./]|__MACOSX/)")
_DAMAGE = (OSError, EOFError, ValueError, NotImplementedError, zlib.error, lzma.LZMAError)
_DEEPEST = 3
_UNPACK = "Unpack it, and open a file from it."

Members = Iterator[tuple[str, IO[bytes]]]


def unpacked(raw: bytes) -> dict[str, bytes]:
    """The files by name. One that is no archive is its own content, and has no name."""
    files: dict[str, bytes] = {}
    count = 0

    def add(name: str, content: bytes, depth: int) -> None:
        nonlocal count
        members = _members(content)
        if members is None:
            files[name] = content
            return
        if depth == _DEEPEST:
            raise InputError(f"The file holds archives within archives. {_UNPACK}")
        for inner, stream in members:
            if (count := count + 1) > limits.PACKED_FILES:
                raise InputError(
                    f"The archive holds more than {limits.PACKED_FILES:,} files, the limit. "
                    f"{_UNPACK}"
                )
            if not _HIDDEN.search(inner):
                room = limits.FILE_BYTES - sum(map(len, files.values()))
                add("/".join(filter(None, (name, inner))), _within(stream, room), depth + 1)

    try:
        add("", raw, 0)
    except InputError:
        raise
    except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError):
        raise InputError("The file is damaged or incomplete. Save or download it again.") from None
    if not files:
        raise InputError("The archive is empty. Give one that holds a table.")
    return files


def _within(stream: IO[bytes], room: int) -> bytes:
    """What an archive says about sizes may be false, so the bytes are counted as they come."""
    content = io.BytesIO()
    while chunk := stream.read(1 << 22):
        if content.tell() + len(chunk) > room:
            raise InputError(
                f"The file unpacks to more than {limits.FILE_BYTES // 10**6} MB, the limit. "
                "Unpack it, and remove files or columns that you do not need."
            )
        content.write(chunk)
    return content.getvalue()


def _members(raw: bytes) -> Members | None:
    for mark, opener in _STREAMS.items():
        if re.match(mark, raw[:10]):
            return iter([("", opener(io.BytesIO(raw)))])
    if raw[257:263] in (b"ustar\0", b"ustar "):
        return _tar_members(raw)
    if raw.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = zipfile.ZipFile(io.BytesIO(raw))
        names = archive.namelist()
        is_document = "content.xml" in names or "[Content_Types].xml" in names
        if not is_document and not any(name.startswith("xl/") for name in names):
            return _zip_members(archive)
    return None


def _zip_members(archive: zipfile.ZipFile) -> Members:
    for member in archive.infolist():
        if member.flag_bits & 1:
            raise InputError(f"The archive has a password. {_UNPACK}")
        # zipfile inflates the other methods a whole block at a time, however large it turns out.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"The archive is packed by an unusual method. {_UNPACK}")
        if not member.filename.endswith("/"):
            yield member.filename, archive.open(member)


def _tar_members(raw: bytes) -> Members:
    with tarfile.open(fileobj=io.BytesIO(raw), mode="r:", errors="replace") as archive:
        for member in archive:
            if member.isfile() and (stream := archive.extractfile(member)):
                yield member.name.removeprefix("./"), stream
