"""What a visitor waits for on the Map page, in Chromium: python -m benchmarks.map_page. It needs the IMD tables."""

import statistics
import time

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.driving import launch_chromium, running_server, settle
from robustgamma_core.sources import imd

# Resolves once the map's heading has changed and the frame that holds its new colours has been painted.
_AWAIT_REPAINT = """body => { window.repainted = new Promise(done => {
    const painted = () => requestAnimationFrame(() => setTimeout(() => done(Date.now())));
    new MutationObserver(painted).observe(body.querySelector('.rain-title'), {childList: true});
}) }"""
CHANGES = (
    ("Another season, refitting 36 series", "From", ("Jan", "Feb", "Mar", "Apr", "May", "Jul", "Aug")),
    ("Another quantity", "Quantity", ("Shape", "Rate", "Trend", "Share of outliers", "Shape", "Rate", "Trend")),
)


def change(page: Page, server: psutil.Process, label: str, option: str) -> tuple[float, float]:
    """Seconds from the key press to the repainted map, and the server's CPU seconds for the whole page."""
    box = page.get_by_role("combobox", name=label, exact=True)
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).wait_for()
    body = page.frame_locator("iframe").locator("body")
    body.evaluate(_AWAIT_REPAINT)
    used, start = sum(server.cpu_times()[:2]), time.time()
    box.press("Enter")
    waited = body.evaluate("() => window.repainted") / 1000 - start
    settle(page)
    return waited, sum(server.cpu_times()[:2]) - used


def main() -> None:
    with running_server(imd.folder()) as server, sync_playwright() as playwright:
        browser = launch_chromium(playwright, light=True)
        if browser is None:
            raise SystemExit("This needs Chromium on PATH.")
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(120_000)
        page.goto(server.address + "/map?data=india")
        page.frame_locator("iframe").locator(".rain-caption").wait_for()
        settle(page)
        for title, label, options in CHANGES:
            runs = [change(page, psutil.Process(server.pid), label, option) for option in options]
            waited, used = map(statistics.median, zip(*runs, strict=True))
            print(f"{title}: map repainted in {waited:.2f} s, server CPU {used:.2f} s (medians of {len(runs)})")


if __name__ == "__main__":
    main()
