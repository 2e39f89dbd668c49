"""`make figures`: the paper's three examples and the recovery table, and the README's pictures."""

import re
import tempfile

from playwright.sync_api import sync_playwright

from benchmarks import recovery
from benchmarks.report import markdown
from tests.browser import chromium
from tests.browser.server import ROOT, Server
from tests.browser.tab import Tab, new_profile
from trendtube.examples.generator import PRESETS
from trendtube.series.settings import Settings

_DOCS = ROOT / "docs"
_FIGURES = {
    "example-1": ("example1", 1),
    "example-2": ("example2-paper", 1),
    "example-2-restart": ("example2-paper", 2),
}
_TABLE = re.compile(r"(?<=<!-- recovery -->\n\n)(\|.*\n)+")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        _draw(server.url)
    page = _DOCS / "method.md"
    table = markdown(*recovery.tabulated(recovery.rates()))
    text, count = _TABLE.subn(lambda _: table, page.read_text(encoding="utf-8"))
    if count != 1:
        raise SystemExit("docs/method.md has lost the table under <!-- recovery -->.")
    page.write_text(text, encoding="utf-8")


def _draw(url: str) -> None:
    with sync_playwright() as playwright:
        profile = new_profile(chromium.launch(playwright), device_scale_factor=1.5)
        tab = Tab(profile, url)
        tab.open().page.screenshot(path=_DOCS / "images/explore.png")
        tab.open("/?source=example&example=employment").idle()
        tab.page.screenshot(path=_DOCS / "images/real-series.png")
        for name, (signal, step) in _FIGURES.items():
            preset = PRESETS[signal]
            settings = Settings(
                signal=signal, seed=preset.seed, lam=preset.lam, method="restart", step=step
            )
            tab.open(f"/?{settings.to_link()}").click("#export summary")
            (_DOCS / f"images/{name}.svg").write_bytes(tab.download("[data-picture=svg]")[1])


if __name__ == "__main__":
    main()
