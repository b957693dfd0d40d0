"""A made-up gauge to upload, and what the pages must then say."""

import numpy as np

import robustgamma_core as rg
from benchmarks.driving import settle, wait_for
from robustgamma_core.dashboard.navigation import PAGES
from robustgamma_core.figures.phrases import answer


def gauge(name, scale):
    """A CSV file's bytes, and the Fit page's answer for it."""
    totals = np.random.default_rng(0).gamma(20, scale, 50).round(1)
    rows = "".join(f"{1970 + offset},{total}\n" for offset, total in enumerate(totals))
    return f"year,{name}\n{rows}".encode(), answer(rg.fit(totals), "year")


def upload(page, file_name, content):
    """From the Data page."""
    chooser = page.get_by_test_id("stMain").locator("input[type=file]").first
    chooser.set_input_files({"name": file_name, "mimeType": "text/csv", "buffer": content})
    wait_for(page, "name => document.querySelector('input[aria-label=\"Data set\"]')?.value === name", file_name)
    settle(page)


def go(page, title):
    """Within the session, unlike a new address."""
    if any(entry.section and entry.title == title for entry in PAGES.values()):
        page.get_by_test_id("stTopNavSection").click()
        page.get_by_test_id("stTopNavDropdownLink").filter(has_text=title).click()
    else:
        page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
    wait_for(page, "title => document.title === title", f"{title} · robustgamma")
    settle(page)
