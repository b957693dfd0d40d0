"""Chromium against real servers on loopback.

`visit(server, "/tune?data=australia")` gives a settled Playwright page. Any request that would leave loopback is
blocked, and fails the test, as does a script error or an exception shown by Streamlit.
"""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.driving import launch_chromium, running_server, settle

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        if browser is None:
            pytest.skip("needs Chromium or Chrome on PATH, or its path in ROBUSTGAMMA_CHROMIUM")
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The address of a dashboard that has no IMD tables."""
    with running_server(tmp_path_factory.mktemp("no-tables")) as running:
        yield running.address


@pytest.fixture(scope="session")
def india_server(outside):
    """The address of a dashboard that has the IMD tables."""
    with running_server(outside / "data") as running:
        yield running.address


@pytest.fixture
def visit(chromium):
    contexts, faults = [], []

    def block(route):
        faults.append(f"request to {route.request.url}")
        route.abort()

    def leaves_loopback(url):
        return urlsplit(url).scheme in ("http", "https") and urlsplit(url).hostname != "127.0.0.1"

    def open_page(address, path="", *, size=(1280, 720), **options):
        context = chromium.new_context(viewport={"width": size[0], "height": size[1]}, **options)
        contexts.append(context)
        context.set_default_timeout(60_000)
        context.route(leaves_loopback, block)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.on("dialog", lambda dialog: (faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.goto(address + path)
        if address.startswith("http"):
            settle(page)
        return page

    yield open_page
    for context in contexts:
        for page in context.pages:
            faults += page.get_by_test_id("stException").all_inner_texts()
        context.close()
    assert not faults
