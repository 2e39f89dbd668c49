"""What the page's requests hold, checked; and the JSON that answers them."""

from typing import Any

import orjson
from flask import Response, request

from components import widgets
from trendtube.errors import InputError
from trendtube.reports.figures.style import PALETTES
from trendtube.reports.figures.trend import Look


def json_reply(reply: object) -> Response:
    return Response(widgets.to_json(reply), mimetype="application/json")


def json_body() -> dict[str, Any]:
    try:
        body = orjson.loads(request.get_data())
    except orjson.JSONDecodeError:
        body = None
    if not isinstance(body, dict):
        raise InputError("The request is not a JSON object. Reload the page.")
    return body


def whole_number(body: dict[str, Any], name: str, default: int, most: int) -> int:
    value = body.get(name, default)
    if not isinstance(value, int) or not 0 <= value <= most:
        raise InputError(
            f"The request's {name} is not a whole number up to {most:,}. Reload the page."
        )
    return value


def look_of(body: dict[str, Any]) -> Look:
    theme = str(body.get("theme"))
    return Look(theme if theme in PALETTES else "light", whole_number(body, "width", 1000, 100_000))
