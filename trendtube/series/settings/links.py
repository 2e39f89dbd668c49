"""Settings as the query of a URL: each name with its values as text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import Field
from typing import Any

from trendtube.errors import InputError, Remedy, quoted

LINK_VERSION = "1"
NEW_DATA = "new"  # In a link to the page, which is then to set `adjust` as suits the data.
_LONGEST_TEXT = 2000
_MOST_REPEATS = 200

Query = dict[str, list[str]]


def parse(query: Mapping[str, Sequence[str]], fields: Iterable[Field[Any]]) -> dict[str, Any]:
    """The validated value of each field that the query gives."""
    if list(query.get("v", [LINK_VERSION])) != [LINK_VERSION]:
        raise InputError("This link comes from a newer Trendtube. Upgrade to open it.")
    return {
        field.name: _value(field, texts)
        for field in fields
        if (texts := [text for text in query.get(field.name, ()) if text != ""])
    }


def write(settings: object, fields: Iterable[Field[Any]]) -> Query:
    """The version, and those of the fields that differ from their defaults."""
    query = {"v": [LINK_VERSION]}
    for field in fields:
        if (value := getattr(settings, field.name)) != field.default:
            query[field.name] = list(value) if field.default == () else [as_text(value)]
    return query


def as_text(value: object) -> str:
    """A setting as it is typed, and as it stands in a link."""
    if isinstance(value, tuple) and not isinstance(value[0], tuple):
        return ":".join(map(as_text, value))
    if isinstance(value, tuple):
        return " ".join(f"{100 * share:.10g}:{level:.10g}" for share, level in value)
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def _value(field: Field[Any], texts: list[str]) -> Any:
    """A setting that takes one value takes the last."""
    label = field.metadata["label"]
    if len(texts) > _MOST_REPEATS or max(map(len, texts)) > _LONGEST_TEXT:
        raise InputError(f"{label} is too long. Shorten it.")
    try:
        parsed = tuple(map(field.metadata["parse"], texts))
    except ValueError as error:
        raise InputError(
            f"{label} cannot be {quoted(texts[-1])}. Give {error}.", Remedy("", field.name, None)
        ) from None
    return parsed if field.default == () else parsed[-1]
