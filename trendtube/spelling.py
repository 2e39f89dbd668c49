"""Settings as each way in spells them: flags for the command, keywords for Python."""

import json
import re
import shlex
import sys
from collections.abc import Callable, Iterable
from contextvars import ContextVar

from trendtube.errors import Remedy
from trendtube.series.settings import OPTIONS, Option, Query

_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?(e[-+]\d+)?")
_BARE = r"[\w./:=+-]+"  # What no shell on Windows needs quoted.
# Set where commands are for another system than this one, such as a visitor's.
ON_WINDOWS = ContextVar[bool]("on_windows")


def command(words: Iterable[str]) -> str:
    """The words as one line for the user's shell."""
    if not ON_WINDOWS.get(sys.platform == "win32"):
        return shlex.join(words)
    spelled: list[str] = []
    for word in words:
        if not re.search(r"\$.", word):
            spelled.append(_for_cmd(word))
        elif spelled and re.fullmatch(r"--[\w-]+", spelled[-1]):
            spelled[-1] += _with_dollars(f"={word}")
        else:  # A file, or a flag that has its value attached.
            spelled.append(_with_dollars(word if re.match(_BARE, word) else f"./{word}"))
    return " ".join(spelled)


def flags(query: Query) -> list[str]:
    """The arguments that give these settings. Those that have no flag are left out."""
    offered = {option.setting for option in OPTIONS}
    return [
        word
        for setting, values in query.items()
        for value in values
        if setting in offered
        for word in _flag_words(_option(setting, value), value)
    ]


def with_flags(text: str, remedies: Iterable[Remedy]) -> str:
    return _advised(text, remedies, _as_flag)


def with_keywords(text: str, remedies: Iterable[Remedy]) -> str:
    return _advised(text, remedies, _as_keyword)


def _advised(
    text: str, remedies: Iterable[Remedy], spell: Callable[[Option, str | None], str]
) -> str:
    advice = " or ".join(spell(_option(r.setting, r.undoes or r.value), r.value) for r in remedies)
    return f"{text} ({advice})" if advice else text


def _option(setting: str, value: str | None) -> Option:
    options = [option for option in OPTIONS if option.setting == setting]
    return next((option for option in options if option.means == value), options[0])


def _flag_words(option: Option, value: str) -> list[str]:
    if not option.metavar:
        return [option.flag]
    return [f"{option.flag}={value}"] if value.startswith("-") else [option.flag, value]


def _as_flag(option: Option, value: str | None) -> str:
    if value is None:
        return f"see {option.flag}"
    return command(_flag_words(option, value)) if value else f"leave out {option.flag}"


def _as_keyword(option: Option, value: str | None) -> str:
    if not value:
        return f"{'see' if value is None else 'leave out'} {option.keyword}="
    if not option.metavar:
        return f"{option.keyword}=True"
    if "=" in option.metavar and "=" in value:
        column, _, wanted = value.partition("=")
        return f"{option.keyword}={json.dumps({column: wanted}, ensure_ascii=False)}"
    literal = value if _NUMBER.fullmatch(value) else json.dumps(value, ensure_ascii=False)
    return f"{option.keyword}={literal}"


def _with_dollars(word: str) -> str:
    """PowerShell fills in $name even between double quotes, but not $"name".

    It keeps the pieces together only if the word starts bare, which the caller sees to.
    """
    first, *others = word.split("$")
    rest = re.sub(f"^{_BARE}", "", first)
    return "$".join([first.removesuffix(rest) + (rest and _quoted(rest)), *map(_quoted, others)])


def _for_cmd(word: str) -> str:
    return word if re.fullmatch(_BARE, word) else _quoted(word)


def _quoted(word: str) -> str:
    """cmd.exe knows only double quotes, and fills in %NAME% even between them."""
    parts = word.split("%") if re.search(r"%\w+%", word) else [word]
    # Backslashes count in pairs before a quote. A doubled quote is one, and stays within the word.
    return "^%".join(
        '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", part).replace('"', '""') + '"' for part in parts
    )
