"""What the user is told when their input cannot be used, or deserves a remark."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Remedy:
    """A setting that deals with a problem: a button on the page, a flag, or a keyword.

    An empty `value` restores the default. None leaves the value to the user, and makes no button.
    `undoes` is the value that is given up, where several flags share the setting.
    """

    label: str
    setting: str
    value: str | None
    undoes: str = ""


@dataclass(frozen=True)
class Note:
    """`row` is the file's row that it is about, from 0, where the page opens the file."""

    text: str
    warning: bool = False
    remedies: tuple[Remedy, ...] = ()
    row: int | None = None


class InputError(ValueError):
    """Data or a setting cannot be used. The message names the place, the cause and the remedy."""

    def __init__(self, message: str, *remedies: Remedy, row: int | None = None) -> None:
        super().__init__(message)
        self.remedies, self.row = remedies, row


class Question(InputError):
    """Nothing is wrong, but only the user can choose among the remedies."""


@contextmanager
def about(setting: str) -> Iterator[None]:
    """Point errors that bring no remedy of their own to this setting."""
    try:
        yield
    except InputError as error:
        error.remedies = error.remedies or (Remedy("", setting, None),)
        raise


@contextmanager
def within_precision() -> Iterator[None]:
    """Turn the solver's ArithmeticError, for data beyond double precision, into an InputError."""
    try:
        yield
    except ArithmeticError as error:
        raise InputError(str(error)) from None


def printable(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def quoted(text: str, most: int = 60) -> str:
    text = printable(text[: most + 1])
    return f'"{text[:most]}…"' if len(text) > most else f'"{text}"'


def listed(names: Iterable[str], most: int = 8) -> str:
    names = list(names)
    shown = ", ".join(quoted(name) for name in names[:most])
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
