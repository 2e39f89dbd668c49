"""A browser tab on the dashboard, in the terms that tests and benchmarks use."""

import base64
import time
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np

PATIENCE_MS = 180_000  # Only a failure waits this long, so it can suit the slowest machine.
_PLOT = "document.querySelector('#trend-figure .js-plotly-plot')"


def new_profile(browser, **options):
    profile = browser.new_context(
        viewport={"width": 1366, "height": 768},
        color_scheme="light",
        permissions=["clipboard-read", "clipboard-write"],
        **options,
    )
    profile.set_default_timeout(PATIENCE_MS)
    profile.add_init_script(path=Path(__file__).with_name("activity.js"))
    return profile


class Tab:
    def __init__(self, context, url):
        self.context, self.url, self.complaints, self.requests = context, url, [], []
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("console", lambda m: m.type == "error" and self.complaints.append(m.text))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("dialog", lambda dialog: dialog.accept())

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def open(self, path="/"):
        self.page.goto(self.url + path)
        self.until(f"{_PLOT}?._fullData?.length > 0 || document.body.matches('.overviewing')")
        return self.settle()

    def until(self, condition):
        """Wait for a JavaScript expression, or a Python function, to be true."""
        if isinstance(condition, str):
            self.page.wait_for_function(f"() => {condition}", polling=25)
            return
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not condition():
            assert time.monotonic() < deadline, "The page never reached this state."
            self.page.wait_for_timeout(25)

    def settle(self):
        """Wait until the page shows its current settings. The guide and runs may go on."""
        self.page.evaluate(f"whenDone('view', {PATIENCE_MS})")
        return self

    def idle(self):
        """Wait until no request or timer is left that could lead to another request."""
        self.page.evaluate(f"whenDone('anything', {PATIENCE_MS})")
        return self

    def screen(self, width=1366, height=768, theme="light"):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.emulate_media(color_scheme=theme, reduced_motion="reduce")
        return self

    def clear(self):
        """Undo what a test did, and return the complaints and the requests that it caused."""
        self.page.goto("about:blank")
        self.page.unroute_all(behavior="ignoreErrors")
        self.page.mouse.up()
        self.page.mouse.move(0, 0)
        seen, self.complaints, self.requests = (self.complaints, self.requests), [], []
        return seen

    @property
    def link(self):
        return {
            name: values[-1] for name, values in parse_qs(urlsplit(self.page.url).query).items()
        }

    @property
    def layout(self):
        return self.page.evaluate(f"{_PLOT}.layout")

    def trace(self, name, coordinate="x"):
        """The values that are drawn under this name, or None if there is no such trace."""
        values = self.page.evaluate(
            f"""([name, key]) => {{
                const values = {_PLOT}.data.findLast(trace => trace.name === name)?.[key];
                return values?.bdata === undefined
                    ? values && Array.from(values) : [values.dtype, values.bdata, null];
            }}""",
            [name, coordinate],
        )
        if values and values[-1] is None:
            return np.frombuffer(base64.b64decode(values[1]), values[0])
        return None if values is None else np.array(values)

    def guided(self):
        """Wait for the strip under the slider."""
        self["#guide-cv"].wait_for()
        return self

    def fitted(self):
        """Wait until the overview has all its series. Return the names that are drawn."""
        self["#overview[data-run=finished]"].wait_for()
        return self.settle()["[data-series]"].evaluate_all("all => all.map(a => a.dataset.series)")

    def count_paints(self):
        self.page.evaluate(
            f"() => {{ window.paints = 0; {_PLOT}.on('plotly_afterplot', () => window.paints++); }}"
        )

    @property
    def paints(self):
        return self.page.evaluate("window.paints")

    def grab(self, slider):
        """Press a slider's thumb. Return a function that moves it to a share of the way along."""
        track = self[f"{slider} .dash-slider-track"].bounding_box()
        thumb = self[f"{slider} [role=slider]"].bounding_box()
        y = thumb["y"] + thumb["height"] / 2
        self.page.mouse.move(thumb["x"] + thumb["width"] / 2, y)
        self.page.mouse.down()
        return lambda share: self.page.mouse.move(track["x"] + share * track["width"], y)

    def drag(self, slider, share):
        self.grab(slider)(share)
        self.page.mouse.up()
        return self.settle()

    def click(self, selector):
        self[selector].click()
        return self.settle()

    def choose(self, label):
        """Click a tab, a position of a switch or a tick box."""
        self["label.dash-options-list-option"].get_by_text(label, exact=True).click()
        return self.settle()

    def pick(self, menu, label):
        self[menu].click()
        self[".dash-dropdown-content"].wait_for()
        if self[".dash-dropdown-search"].count():  # A long list shows only its first entries.
            self[".dash-dropdown-search"].fill(label)
        self[".dash-dropdown-content"].get_by_text(label, exact=True).click()
        self.page.keyboard.press("Escape")
        return self.settle()

    def type(self, box, text):
        self.settle()[box].fill(text)  # Or a view that is on its way would overwrite the text.
        self[box].press("Enter")
        return self.settle()

    def upload(self, content, name="data.csv"):
        raw = content.encode() if isinstance(content, str) else content
        with self.page.expect_response("**/api/uploads*"):
            self["#upload input"].set_input_files(
                {"name": name, "mimeType": "text/plain", "buffer": raw}
            )
        return self.settle()

    def download(self, selector):
        with self.page.expect_download() as started:
            self[selector].click()
        return started.value.suggested_filename, started.value.path().read_bytes()
