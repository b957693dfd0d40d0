"""The browser tests' own tools."""

import psutil
import pytest
from playwright.sync_api import TimeoutError, expect

from benchmarks.driving import settle
from tests.chromium import PATIENCE_MS, Profile


def test_settle_waits_for_a_server_that_is_late(visit, running):
    page, process = visit(running.address, "/theory"), psutil.Process(running.pid)
    process.suspend()
    try:
        page.get_by_role("tab", name="Formulas").click()
        page.set_default_timeout(1000)
        with pytest.raises(TimeoutError):
            settle(page)
    finally:
        process.resume()
    page.set_default_timeout(PATIENCE_MS)
    settle(page)
    expect(page.locator(".js-plotly-plot")).to_have_count(0)


def test_a_request_for_any_other_host_name_is_blocked_and_reported(chromium, server):
    profile, other = Profile(chromium), server.replace("127.0.0.1", "localhost") + "/_stcore/health"
    page = profile.new_page()
    page.goto(f"{server}/_stcore/health")
    assert page.evaluate("url => fetch(url, {mode: 'no-cors'}).then(() => 'sent', () => 'blocked')", other) == "blocked"
    assert profile.close_pages() == [f"request to {other}"]
    profile.context.close()


def test_a_visit_finds_nothing_that_an_earlier_one_stored(warm_profile, server):
    page = warm_profile.turn_to(server).new_page()
    page.goto(f"{server}/_stcore/health")
    page.evaluate("localStorage.left = sessionStorage.left = 'behind'; document.cookie = 'left=behind'")
    page.evaluate("new Promise((opened) => (indexedDB.open('left').onsuccess = () => opened()))")
    warm_profile.close_pages()
    warm_profile.forget()
    stored = "async () => [localStorage.length, document.cookie, await indexedDB.databases()]"
    assert warm_profile.turn_to(server).anchor.evaluate(stored) == [0, "", []]
    assert warm_profile.new_page() is page
    assert page.evaluate("sessionStorage.length") == 0
    warm_profile.close_pages()
