import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium
from tests.browser.server import Server
from tests.browser.tab import Tab, new_profile

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture(scope="session")
def profile(browser):
    """Shared, as its caches halve the time that a page takes to open."""
    return new_profile(browser)


@pytest.fixture
def new_tab(browser, profile):
    """Every tab must end with no error in its console and no request to another host."""
    tabs = []

    def make(url, stranger=False, **options):
        tabs.append(Tab(new_profile(browser, **options) if stranger or options else profile, url))
        return tabs[-1]

    yield make
    for tab in tabs:
        (tab.page if tab.context is profile else tab.context).close()
        assert tab.complaints == []
        own = (tab.url, "blob:", "data:", "file:")
        assert [url for url in tab.requests if not url.startswith(own)] == []


@pytest.fixture
def tab(new_tab, server):
    return new_tab(server.url)
