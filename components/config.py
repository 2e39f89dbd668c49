"""The server's own settings, from the environment. docs/hosting.md lists them."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from trendtube.analysis.workers import process_count
from trendtube.errors import InputError, quoted


@dataclass(frozen=True)
class Config:
    uploads: Path
    upload_days: float = 30
    quota_bytes: int = 5000 * 10**6
    cache_bytes: int = 1500 * 10**6
    hosts: tuple[str, ...] = ()
    prefix: str = "/"
    processes: int = field(default_factory=process_count)

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Config":
        def number(name: str, default: float) -> float:
            text = environment.get(name) or str(default)
            try:
                value = float(text)
            except ValueError:
                value = math.nan
            if not 0 < value < math.inf:
                raise InputError(f"{name} is {quoted(text)}. Give a positive number.")
            return value

        hosts = environment.get("TRENDTUBE_HOSTS", "").replace(",", " ").lower().split()
        prefix = environment.get("TRENDTUBE_PREFIX", "").strip("/")
        return cls(
            uploads=Path(environment.get("TRENDTUBE_UPLOADS") or _default_uploads(environment)),
            upload_days=number("TRENDTUBE_UPLOAD_DAYS", cls.upload_days),
            quota_bytes=int(1e6 * number("TRENDTUBE_QUOTA_MB", cls.quota_bytes / 1e6)),
            cache_bytes=int(1e6 * number("TRENDTUBE_CACHE_MB", cls.cache_bytes / 1e6)),
            hosts=tuple(hosts),
            prefix=f"/{prefix}/" if prefix else "/",
            processes=process_count(environment),
        )


def _default_uploads(environment: Mapping[str, str]) -> Path:
    base = environment.get("LOCALAPPDATA") or environment.get("XDG_DATA_HOME")
    return (Path(base) if base else Path.home() / ".local" / "share") / "trendtube" / "uploads"
