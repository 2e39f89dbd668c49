"""Settings as the command line spells them."""

import shlex

from trendtube.analysis.settings import Settings
from trendtube.errors import Remedy

_FLAGS = {"together": "with", "start": "from", "end": "to", "keep_outliers": "keep-outliers"}


def flag_for(setting: str, value: str) -> list[str]:
    if setting == "order_of_dates":
        return [f"--{value}-first"]
    flag = f"--{_FLAGS.get(setting, setting)}"
    if isinstance(getattr(Settings, setting), bool):
        return [flag]
    return [f"{flag}={value}"] if value.startswith("-") else [flag, value]


def as_advice(remedy: Remedy) -> str:
    """A remedy in the command line's terms."""
    if not remedy.value:
        return f"leave out {flag_for(remedy.setting, '')[0]}"
    return shlex.join(flag_for(remedy.setting, remedy.value))


def flags(settings: Settings, names: tuple[str, ...]) -> list[str]:
    query = settings.to_query()
    return [
        word for name in names for value in query.get(name, ()) for word in flag_for(name, value)
    ]
