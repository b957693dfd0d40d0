"""Chromium against real servers on loopback.

`visit(server, "/tune?data=australia")` gives a settled Playwright page. Any request that would leave loopback is
blocked, and fails the test, as does a script error or an exception shown by Streamlit.
"""

import sys
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, Locator, expect, sync_playwright

from benchmarks.driving import launch_chromium, running_server, settle

# Only a failing test waits this long.
PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)

FLAGS = [
    "--no-proxy-server",
    # Playwright's own way to block requests would turn the browser's cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    # Compiling Streamlit and Plotly is half of a visit's cost. With these, tabs share the compiled code, and
    # little is spent on optimising or tidying a page that lives for seconds.
    "--process-per-site",
    "--js-flags=--no-flush-bytecode --no-script-streaming --no-turbofan --single-threaded-gc"
    " --invocation-count-for-maglev=3000 --min-semi-space-size=64 --initial-old-space-size=1024",
]
# With no graphics card, every frame of a spinner or a fade is painted by the processor.
NO_ANIMATION = """if (window === top) {
    const still = new CSSStyleSheet();
    still.replaceSync("*, ::before, ::after { animation-duration: 0s !important; transition-duration: 0s !important }");
    document.adoptedStyleSheets.push(still);
}"""
# Drawing charts is a third of the browser's work, which a test of words and controls can do without.
NO_CHARTS = """Object.defineProperty(window, "Plotly", { configurable: true, set(plotly) {
    Object.defineProperty(window, "Plotly", { value: plotly, writable: true });
    const leaveEmpty = async (chart) => Object.assign(chart, { on() {}, removeListener() {} });
    Object.assign(plotly, { newPlot: leaveEmpty, react: leaveEmpty, animate: leaveEmpty });
} })"""
EMPTY_STORAGE = """async () => {
    localStorage.clear();
    for (const { name } of await indexedDB.databases()) {
        await new Promise((resolve) => (indexedDB.deleteDatabase(name).onsuccess = resolve));
    }
}"""
# `running_server` ends its command with --port, which Streamlit spells otherwise.
STREAMLIT_RUN = (
    "import sys; from streamlit.web.cli import main; "
    "main(['run', 'app.py', '--server.address', '127.0.0.1', '--server.port', sys.argv[-1]])"
)


def patient(click):
    """While a run is under way, Streamlit may show an element both in its old place and in its new one."""

    def click_when_single(locator, **options):
        try:
            click(locator, **options)
        except Error as error:
            if "strict mode violation" not in error.message:
                raise
            settle(locator.page)
            click(locator, **options)

    return click_when_single


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright, pytest.MonkeyPatch.context() as patch:
        patch.setattr(Locator, "click", patient(Locator.click))
        browser = launch_chromium(playwright, *FLAGS, light=True)
        if browser is None:
            pytest.skip("needs Chromium or Chrome on PATH, or its path in ROBUSTGAMMA_CHROMIUM")
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def temporary_folder_of_server(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="session")
def running(tmp_path_factory, temporary_folder_of_server):
    environment = {"TMPDIR": str(temporary_folder_of_server)}
    with running_server(tmp_path_factory.mktemp("no-tables"), environment=environment) as running:
        yield running


@pytest.fixture(scope="session")
def server(running):
    """The address of a dashboard that has no IMD tables."""
    return running.address


@pytest.fixture(scope="session")
def forgetful_server(tmp_path_factory):
    """The address of a dashboard that keeps a closed session for only a second. `streamlit run` starts this one."""
    environment = {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1"}
    command = [sys.executable, "-c", STREAMLIT_RUN]
    with running_server(tmp_path_factory.mktemp("no-tables"), command=command, environment=environment) as running:
        yield running.address


@pytest.fixture(scope="session")
def india_server(outside):
    """The address of a dashboard that has the IMD tables."""
    with running_server(outside / "data") as running:
        yield running.address


class Profile:
    """A browser profile that notes what goes wrong in its pages."""

    def __init__(self, browser, **options):
        self.context, self.faults, self.pages = browser.new_context(**options), [], []
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.add_init_script(NO_ANIMATION)
        # FLAGS make each request that would leave loopback fail.
        self.context.on("requestfailed", self.check)

    def check(self, request):
        if urlsplit(request.url).scheme in ("http", "https") and urlsplit(request.url).hostname != "127.0.0.1":
            self.faults.append(f"request to {request.url}")

    def new_page(self):
        self.pages.append(page := self.context.new_page())
        page.on("pageerror", lambda error: self.faults.append(f"script error: {error}"))
        page.on("dialog", self.answer)
        return page

    def answer(self, dialog):
        """A warning before leaving is no fault, and a test that expects it listens for it too."""
        if dialog.type != "beforeunload":
            self.faults.append(f"dialog: {dialog.message}")
        dialog.accept() if dialog.type == "beforeunload" else dialog.dismiss()

    def close_pages(self):
        """Gives what went wrong in them."""
        while self.pages:
            if not (page := self.pages.pop()).is_closed():
                self.faults += page.get_by_test_id("stException").all_inner_texts()
                self.leave(page)
        faults, self.faults = self.faults, []
        return faults

    def leave(self, page):
        page.close()


class WarmProfile(Profile):
    """The profile that tests share. It keeps nothing from one to the next but its caches."""

    def __init__(self, browser):
        super().__init__(browser)
        # An idle tab keeps the site's process, and so its compiled scripts, alive.
        self.anchor = self.context.new_page()
        # A used tab finds the scripts in memory, while a new one reads them from the disk again.
        self.spare = None

    def turn_to(self, address):
        health = f"http://{urlsplit(address).netloc}/_stcore/health"
        if self.anchor.url != health:
            self.anchor.goto(health)
        self.anchor.evaluate(EMPTY_STORAGE)
        return self

    def new_page(self):
        if self.spare is None:
            return super().new_page()
        page, self.spare = self.spare, None
        page.goto(self.anchor.url)
        page.evaluate("sessionStorage.clear()")
        self.pages.append(page)
        return page

    def leave(self, page):
        if self.spare:
            self.spare.close()
        page.mouse.move(-1, -1)
        page.goto("about:blank")
        self.spare = page

    def forget(self):
        self.context.clear_cookies()
        self.context.clear_permissions()
        self.context.set_offline(False)
        self.context.unroute_all()


@pytest.fixture(scope="session")
def warm_profile(chromium):
    return WarmProfile(chromium)


@pytest.fixture
def visit(chromium, warm_profile, request):
    """Each call gives a tab with a new session, in a browser that has stored nothing.

    A tab `beside` another page shares its storage. `options`, of Playwright's `new_context`, cost a new profile.
    """
    own = []
    added_scripts = ExitStack()

    def open_page(address, path="", *, size=(1280, 720), color_scheme="light", beside=None, **options):
        served = address.startswith("http")
        if beside:
            profile = next(one for one in (warm_profile, *own) if one.context is beside.context)
        elif options or not served:
            own.append(profile := Profile(chromium, **options))
        else:
            profile = warm_profile.turn_to(address)
        page = profile.new_page()
        if served and request.node.get_closest_marker("without_charts"):
            added_scripts.enter_context(page.add_init_script(NO_CHARTS))
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.emulate_media(color_scheme=color_scheme)
        page.goto(address + path)
        if served:
            settle(page)
        return page

    yield open_page
    added_scripts.close()
    faults = [fault for profile in (warm_profile, *own) for fault in profile.close_pages()]
    warm_profile.forget()
    for profile in own:
        profile.context.close()
    assert not faults
