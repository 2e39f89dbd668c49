"""The server's own settings, from the environment. docs/hosting.md lists them."""

import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from trendtube.analysis.panels.workers import process_count
from trendtube.errors import InputError, quoted

LONGEST_LINK = 1 << 18  # In bytes. A link holds every setting.
_SECONDS = 60


@dataclass(frozen=True)
class Config:
    uploads: Path
    upload_days: float = 30
    quota_bytes: int = 5000 * 10**6
    cache_bytes: int = 1500 * 10**6
    hosts: tuple[str, ...] = ()
    prefix: str = "/"
    processes: int = field(default_factory=process_count)
    seconds: float = math.inf
    in_frame: bool = False  # A notebook shows it within its own page.
    checks_caller: bool = True

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Config":
        def number(name: str, default: float) -> float:
            text = environment.get(name) or str(default)
            try:
                value = float(text)
            except ValueError:
                value = math.nan
            if not 0 < value < 1e12:
                raise InputError(f"{name} is {quoted(text)}. Give a positive number.")
            return value

        hosts = environment.get("TRENDTUBE_HOSTS", "").replace(",", " ").split()
        if odd := [host for host in hosts if not re.fullmatch(r"[\w.:-]+", host_name(host))]:
            raise InputError(
                f"TRENDTUBE_HOSTS holds {quoted(odd[0])}. Give whole names, such as "
                "trend.example.org, with commas between them."
            )
        prefix = environment.get("TRENDTUBE_PREFIX", "").strip("/")
        if not re.fullmatch(r"[\w.~/@+-]*", prefix):
            raise InputError(f"TRENDTUBE_PREFIX is {quoted(prefix)}. Give a path, such as /trend.")
        return cls(
            uploads=Path(environment.get("TRENDTUBE_UPLOADS") or _default_uploads(environment)),
            upload_days=number("TRENDTUBE_UPLOAD_DAYS", cls.upload_days),
            quota_bytes=int(1e6 * number("TRENDTUBE_QUOTA_MB", cls.quota_bytes / 1e6)),
            cache_bytes=int(1e6 * number("TRENDTUBE_CACHE_MB", cls.cache_bytes / 1e6)),
            hosts=tuple(map(host_name, hosts)),
            prefix=f"/{prefix}/" if prefix else "/",
            processes=process_count(environment),
            seconds=number("TRENDTUBE_SECONDS", _SECONDS),
        )


def host_name(place: str) -> str:
    """As a browser sends it, from an address with or without scheme, port and path."""
    try:
        name = urlsplit(place if "://" in place else f"//{place}").hostname or ""
        return name.removesuffix(".").encode("idna").decode()
    except ValueError:
        return ""


@contextmanager
def stopping_on_bad_settings() -> Iterator[None]:
    """For where a host loads the app, and would answer an error with a traceback."""
    try:
        yield
    except InputError as error:
        raise SystemExit(f"trendtube: error: {error}") from None


def _default_uploads(environment: Mapping[str, str]) -> Path:
    base = environment.get("LOCALAPPDATA") or environment.get("XDG_DATA_HOME")
    return (Path(base) if base else Path.home() / ".local" / "share") / "trendtube" / "uploads"
