"""Keyword arguments, made from the same table of settings as the command's flags."""

import difflib
import inspect
from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from trendtube.errors import InputError
from trendtube.series.settings import OPTIONS, Option, Query, Settings, as_text

_Function = TypeVar("_Function", bound=Callable[..., Any])


def takes(options: Iterable[Option]) -> Callable[[_Function], _Function]:
    """Spell out a function's `**options` for `help()` and for completion in a notebook."""

    def describe(function: Any) -> Any:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        more = [
            inspect.Parameter(
                o.keyword, inspect.Parameter.KEYWORD_ONLY, default=None if o.metavar else False
            )
            for o in options
        ]
        function.__signature__ = signature.replace(parameters=own + more)
        lines = [f"    {o.keyword}: {o.help}{_values(o)}." for o in options]
        heading = (
            "Keyword Args:\n    As the command's flags. A column is a name, or a position from 1."
        )
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", heading, "", *lines])
        return function

    return describe


def settings_from(given: Mapping[str, object], options: Iterable[Option] = OPTIONS) -> Settings:
    known = {name: option for option in options for name in (option.name, option.keyword)}
    query: Query = {}
    answered: dict[str, Option] = {}
    for name, value in given.items():
        if name not in known:
            raise TypeError(_unknown(name, known))
        option = known[name]
        if not (texts := _texts(option, value)):
            continue
        rival = answered.setdefault(option.exclusive_group or option.setting, option)
        if rival is not option:
            raise InputError(f"{rival.keyword} and {option.keyword} exclude each other. Give one.")
        query[option.setting] = texts
    return Settings.from_options(query)


def text_of(value: object) -> str:
    """A value as it would be typed."""
    if isinstance(value, np.timedelta64 | pd.Timedelta):
        value = pd.Timedelta(value).total_seconds()
    elif isinstance(value, np.datetime64):
        return str(value)
    elif isinstance(value, np.generic):
        value = value.item()
    return as_text(value) if isinstance(value, int | float) else str(value)


def _texts(option: Option, value: Any) -> list[str]:
    if value is None:
        return []
    if not option.metavar:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{option.keyword} cannot be {value!r}. Give True or False.")
        return [option.means] if value else []
    if isinstance(value, Mapping) and "=" in option.metavar:
        if option.name == "where" and any(map(pd.api.types.is_list_like, value.values())):
            raise InputError("where takes one value for each column. To fit several, use fit_each.")
        return [
            f"{column}={_label(one)}"
            for column, wanted in value.items()
            for one in (wanted if pd.api.types.is_list_like(wanted) else [wanted])
        ]
    if option.name == "ahead" and isinstance(value, timedelta | np.timedelta64):
        return [f"{text_of(pd.Timedelta(value))} seconds"]
    if not pd.api.types.is_list_like(value):
        return [text_of(value)]
    if "," in option.metavar and not option.repeats:
        return [",".join("" if one is None else text_of(one) for one in value)]
    if not option.repeats:
        raise InputError(f"{option.keyword} takes one value, not a {type(value).__name__}.")
    return [text_of(one) for one in value]


def _label(value: Any) -> str:
    """As a cell of a frame is written."""
    return "" if pd.isna(value) else text_of(value).removesuffix(" 00:00:00")


def _values(option: Option) -> str:
    if "|" in option.metavar:
        return f" ({option.metavar.replace('|', ', ')})"
    if "=" in option.metavar:
        return f" ({'a column, or ' * ('[' in option.metavar)}a dict from column to value)"
    if "," in option.metavar and not option.repeats:
        return " (a pair; None leaves an end open)"
    return " (one, or a list)" if option.repeats else ""


def _unknown(name: str, known: Mapping[str, Option]) -> str:
    keywords = {option.setting: option.keyword for option in known.values()}
    keywords |= {option.keyword: option.keyword for option in known.values()}
    if name == "by":
        return "There is no keyword 'by' here. To fit each group, use fit_each."
    if close := difflib.get_close_matches(name, keywords, 1, 0.65):
        return f"There is no keyword {name!r}. Did you mean {keywords[close[0]]!r}?"
    return f"There is no keyword {name!r}. Use {', '.join(dict.fromkeys(keywords.values()))}."
