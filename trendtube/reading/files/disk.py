"""The bytes of a file, up to the limit."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from trendtube import limits
from trendtube.errors import InputError, quoted


def bytes_at(path: Path) -> bytes:
    with _naming(str(path)):
        limits.check_file_size(path.stat().st_size)
        with path.open("rb") as file:
            return _bytes_in(file)


def standard_input() -> bytes:
    with _naming("-"):
        return _bytes_in(sys.stdin.buffer)


def _bytes_in(stream: IO[bytes]) -> bytes:
    """A pipe does not tell its size, so it is checked as it comes."""
    chunks, size = [], 0
    while chunk := stream.read(1 << 24):
        chunks.append(chunk)
        limits.check_file_size(size := size + len(chunk))
    return b"".join(chunks)


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot read {quoted(name, 200)}: {error.strerror}. Check the path."
        ) from None
