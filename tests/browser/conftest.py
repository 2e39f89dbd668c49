import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium
from tests.browser.server import Server
from tests.browser.tab import PATIENCE_MS, Tab, new_profile

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield chromium.launch(playwright, chromium.FOR_SHORT_VISITS)


@pytest.fixture(scope="session")
def profile(browser):
    return new_profile(browser)


@pytest.fixture(scope="session")
def spare_tabs():
    """A used tab keeps Plotly compiled, and loads a page in a third of the processor time."""
    return []


@pytest.fixture
def new_tab(browser, profile, spare_tabs):
    """Every tab must end with no error in its console and no request to another host.

    A `stranger`, or a tab with a `locale`, has a profile of its own. The rest share their storage.
    """
    tabs = []

    def make(url, stranger=False, locale=None, **screen):
        if stranger or locale:
            tab = Tab(new_profile(browser, locale=locale), url)
        else:
            tab = spare_tabs.pop() if spare_tabs else Tab(profile, url)
        tab.url = url
        tabs.append(tab)
        return tab.screen(**screen)

    yield make
    faults = []
    for tab in reversed(tabs):
        complaints, requests = tab.clear()
        own = (tab.url, "blob:", "data:", "file:")
        faults += complaints + [url for url in requests if not url.startswith(own)]
        if tab.context is profile:
            spare_tabs.append(tab)
        else:
            tab.context.close()
    assert faults == []


@pytest.fixture
def tab(new_tab, server):
    return new_tab(server.url)
