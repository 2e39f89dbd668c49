"""How a setting is declared, with the flags and keywords that give it."""

from dataclasses import dataclass, field
from keyword import iskeyword
from typing import Any

from trendtube.series.settings.parsers import Parser


@dataclass(frozen=True)
class Option:
    """A setting as a flag of the command and as a keyword of the library.

    With no `metavar` it is a switch, which gives its setting the value `means`. Options that share
    an `exclusive_group` cannot be given together.
    """

    metavar: str
    help: str
    name: str = ""  # By default, that of the setting.
    for_reading: bool = False  # `read` takes it too.
    means: str = "1"
    exclusive_group: str = ""
    setting: str = ""
    repeats: bool = False

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def keyword(self) -> str:
        return self.name + "_" * iskeyword(self.name)


def reading_option(metavar: str, help: str, name: str = "") -> Option:
    return Option(metavar, help, name, for_reading=True)


def date_order(first: str, example: str) -> Option:
    return Option("", f"dates are written as {example}", f"{first}_first", True, first, "dates")


def setting(default: Any, parse: Parser, label: str, stage: str, *options: Option) -> Any:
    """A field of `Settings`.

    `stage` is what it affects: "generator", "file", "data", "fit", "best" (fit) or "view".
    """
    about = {"parse": parse, "label": label, "stage": stage, "options": options}
    return field(default=default, metadata=about)
