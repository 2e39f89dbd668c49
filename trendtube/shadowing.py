"""Trendtube installs packages with common names, which a user's own files can hide."""

from importlib.util import find_spec
from pathlib import Path


def check(package: str) -> None:
    """Looks without importing, so that the user's file is not run."""
    spec, ours = find_spec(package), Path(__file__).parents[1] / package
    if spec is None:
        return
    found = Path(next(iter(spec.submodule_search_locations or ()), spec.origin or package))
    if found.resolve() != ours.resolve():
        raise ImportError(
            f"{found} hides Trendtube's own `{package}` package, so rename it or move it.",
            name=package,
        )
