import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium
from tests.browser.server import Server
from tests.browser.tab import Tab

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture
def new_tab(browser):
    """Every tab must end with no error in its console and no request to another host."""
    tabs = []

    def make(url, **options):
        tabs.append(Tab(browser, url, **options))
        return tabs[-1]

    yield make
    for tab in tabs:
        tab.context.close()
        assert tab.complaints == []
        own = (tab.url, "blob:", "data:", "file:")
        assert [url for url in tab.requests if not url.startswith(own)] == []


@pytest.fixture
def tab(new_tab, server):
    return new_tab(server.url)
