"""The version of Trendtube, as the package's metadata has it."""

from importlib import metadata


def installed() -> str:
    try:
        return metadata.version("trendtube")
    except metadata.PackageNotFoundError:
        return "(not installed)"
