"""Fills the HTML reports, which share page.html."""

from pathlib import Path

import jinja2

from trendtube.reports.figures.style import PALETTES

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True
)


def render(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(values, palette=PALETTES["light"])
