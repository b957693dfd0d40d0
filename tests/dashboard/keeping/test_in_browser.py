"""The work survives a reload, an outage and a restart, in the visitor's own browser and nowhere else."""

import base64
import time
from contextlib import closing
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.driving import select, settle
from robustgamma_core.export import load_analysis
from tests.dashboard.data.driving import main, press
from tests.dashboard.gauges import gauge, go, upload
from tests.dashboard.keeping.test_record import KEPT
from tests.dashboard.line import Line
from tests.dashboard.listener import Listener
from tests.study.made_up import months

pytestmark = pytest.mark.without_charts

PAGES = ("Check", "Fit", "Tune", "Map", "Calendar", "Drought", "Outlook", "Simulate", "Theory")
STORED = """async () => {
    await window.studyKeeper.jobs;
    return (await window.studyKeeper.store.list()).map((record) => record.title).sort();
}"""
STORE_AS_VERSION_1 = """({record, parts}) => new Promise((resolve) => {
    indexedDB.open("robustgamma/").onsuccess = ({target: {result: database}}) => {
        const transaction = database.transaction(["studies", "parts"], "readwrite");
        transaction.objectStore("studies").put(record, record.id);
        transaction.objectStore("parts").put(parts, record.id);
        transaction.oncomplete = () => resolve(database.close());
    };
})"""
# A data grid adds its table for screen readers a moment after it is drawn.
GRIDS_HAVE_TEXT = """() => [...document.querySelectorAll('[data-testid=data-grid-canvas]')]
    .every((grid) => !grid.checkVisibility() || grid.querySelector('table'))"""
CONTROLS = """() => [...document.querySelectorAll('[data-testid=stApp] input:not([type=file])')]
    .map((box) => box.type === 'checkbox' ? box.checked : box.value)"""


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")
    settle(page)


def click(page, text):
    main(page).get_by_text(text, exact=True).first.click()
    settle(page)


def answers(page, titles=PAGES):
    """The words and the controls of every page. Undo is left out, as it does not outlast the session."""
    found = {}
    for title in titles:
        go(page, title)
        page.wait_for_function(GRIDS_HAVE_TEXT)
        words = main(page).locator("[data-testid=stMarkdown], [data-testid=stHeading], .live-heading, table")
        found[title] = words.all_inner_texts(), page.evaluate(CONTROLS)
    return found


def do_a_study(page):
    table = pd.DataFrame({name: months("1971", "2010-12", seed) for seed, name in enumerate(["Hill", "Coast"])})
    upload(page, "rain.csv", table.rename_axis("date").to_csv().encode())
    select(page, "Series", "Coast")
    select(page, "From", "Jun")
    go(page, "Check")
    type_in(page, "Date", "1988-07")
    type_in(page, "Correct amount (mm)", "432.1")
    type_in(page, "Date", "1990-08")
    press(page, "Mark as missing")
    go(page, "Fit")
    page.get_by_role("tab", name="Discounted").click()
    page.get_by_text("Add a test error", exact=True).click()
    go(page, "Tune")
    click(page, "Search to 1")
    go(page, "Map")
    select(page, "Quantity", "Rate")
    click(page, "Difference")
    go(page, "Calendar")
    type_in(page, "Need (mm a month)", "35")
    select(page, "Dependability", "80% (8 years out of 10)")
    select(page, "Compare with a year", "1988/89")
    go(page, "Drought")
    select(page, "Scale", "12-month totals")
    select(page, "Baseline", "Baseline: 1981-2010")
    page.get_by_label("Year", exact=True).select_option("2002")
    expect(page.locator(".st-key-drought_headline")).to_contain_text("2002")
    go(page, "Outlook")
    click(page, "La Niña (10)")
    go(page, "Simulate")
    type_in(page, "Samples", "20")
    go(page, "Theory")
    page.get_by_role("tab", name="Efficiency").click()
    settle(page)


def interrupt(page, line, server):
    """Until the page is back on its study, with no click."""
    session = page.evaluate("window.studyKeeper.data.session")
    line.server = server
    page.wait_for_function("old => window.studyKeeper.data.session !== old", arg=session)
    expect(page.get_by_role("combobox", name="Data set")).to_have_value("rain.csv")
    settle(page)


def test_every_page_gives_the_same_answer_after_a_reload_an_outage_and_a_restart(visit, server, forgetful_server):
    with closing(Line(forgetful_server)) as line:
        page = visit(line.address, "/data")
        do_a_study(page)
        before = answers(page)
        for title, words in {"Check": "Your edits (2)", "Calendar": "35 mm", "Drought": "1981-2010"}.items():
            assert words in " ".join(before[title][0])
        assert not urlsplit(page.url).query

        # Whatever one step loses stays lost, so only the last step needs to visit every page.
        page.reload()
        settle(page)
        assert answers(page, ["Calendar"])["Calendar"] == before["Calendar"]

        line.cut()
        # The outage is the subject here: it must outlast the session.
        time.sleep(2)
        interrupt(page, line, forgetful_server)
        assert answers(page, ["Calendar"])["Calendar"] == before["Calendar"]

        line.cut()
        interrupt(page, line, server)
        assert answers(page) == before
        go(page, "Data")
        with page.expect_download() as download:
            page.get_by_role("button", name="Save the analysis").click()
        assert len(load_analysis(download.value.path()).dataset.edits) == 2
        page.locator("input[type=file]").first.set_input_files(
            {"name": "more.csv", "mimeType": "text/csv", "buffer": gauge("Plain", 40)[0]}
        )
        expect(main(page)).to_contain_text("New series: Plain")


def uploaded(visit, server, name, scale, **more):
    page, (content, words) = visit(server, "/data", **more), gauge(name, scale)
    upload(page, f"{name}.csv", content)
    return page, words


def started(visit, server, name, scale, **more):
    page, words = uploaded(visit, server, name, scale, **more)
    go(page, "Fit")
    return page, words


def reloaded(page):
    page.reload()
    settle(page)
    return page.locator(".live-answer")


def test_two_tabs_keep_their_own_work_until_it_is_forgotten_and_a_new_tab_is_offered_it(visit, server):
    name = "<img src=x onerror=alert(1)>"
    first, first_words = started(visit, server, name, 30)
    second, second_words = started(visit, server, "Second", 70, beside=first)
    assert second.evaluate(STORED) == [f"{name}.csv", "Second.csv"]
    expect(reloaded(second)).to_have_text(second_words)

    third = visit(first.url, beside=first)
    expect(main(third)).to_contain_text("Murray-Darling")
    third.locator(".keeper-row", has_text=name).get_by_role("button", name="Continue").click()
    expect(third.locator(".live-answer")).to_have_text(first_words)
    select(third, "α, how strongly outliers are discounted", "Tuned: Warwick-Jones")
    assert len(third.evaluate(STORED)) == 3
    expect(reloaded(first)).to_have_text(first_words)
    expect(first.locator(".live-origin")).to_contain_text("Cramér-von Mises")

    go(second, "Data")
    second.get_by_role("button", name="Forget my work").click()
    press(second, "Yes, forget it")
    expect(main(second)).not_to_contain_text("Second")
    for copies in (2, 1):
        assert second.evaluate(STORED) == [f"{name}.csv"] * copies
        second.get_by_role("button", name="Forget this study").first.click()
        press(second, "Yes, forget it")
    assert second.evaluate(STORED) == []
    expect(second.locator(".keeper")).to_be_hidden()


def test_a_record_of_version_1_is_offered_and_opens(visit, server):
    page = visit(server, "/drought")
    page.evaluate(STORE_AS_VERSION_1, KEPT)
    reloaded(page)
    page.locator(".keeper-row", has_text="with 3 edits").get_by_role("button", name="Continue").click()
    expect(page.locator(".st-key-drought_headline")).to_contain_text("July 2002")
    expect(page.get_by_role("combobox", name="Series")).to_have_value("मुंबई")


def test_a_duplicated_tab_works_on_a_copy(visit, server):
    first, words = started(visit, server, "First", 30)
    first.evaluate(STORED)
    with first.context.expect_page() as opened:
        first.evaluate("() => { open(location.href) }")
    with closing(opened.value) as copy:
        expect(copy.locator(".live-answer")).to_have_text(words)
        settle(copy)
        select(copy, "α, how strongly outliers are discounted", "Tuned: Warwick-Jones")
        assert copy.evaluate(STORED) == ["First.csv", "First.csv"]
    reloaded(first)
    expect(first.locator(".live-origin")).to_contain_text("Cramér-von Mises")


def test_a_study_that_was_closed_for_a_new_one_is_still_kept(visit, server):
    page, words = uploaded(visit, server, "First", 30)
    for label in ("Start a new study", "Undo: close", "Start a new study"):
        page.get_by_role("button", name=label).click()
        settle(page)
        assert page.evaluate(STORED) == ["First.csv"]
    upload(page, "Second.csv", gauge("Second", 70)[0])
    assert page.evaluate(STORED) == ["First.csv", "Second.csv"]
    other = visit(server, "/", beside=page)
    other.locator(".keeper-row", has_text="First").get_by_role("button", name="Continue").click()
    expect(other.locator(".live-answer")).to_have_text(words)


def test_a_link_opened_in_the_same_tab_wins_and_the_work_stays(visit, server):
    page, words = uploaded(visit, server, "Mine", 30)
    page.goto(f"{server}/check?data=australia&series=Tasmania&date=1950")
    settle(page)
    press(page, "Mark as missing")
    page.reload()
    settle(page)
    expect(main(page)).to_contain_text("Your edits (1)")
    with closing(Listener(server)) as stranger:
        stranger.follow(page.url.removeprefix(server))
    assert stranger.chosen("Series") == "Tasmania"
    assert not any(map(stranger.was_sent, ("Your edits (1)", "Mine")))
    select(page, "Data set", "Mine.csv")
    go(page, "Fit")
    expect(page.locator(".live-answer")).to_have_text(words)


def test_a_study_too_large_to_keep_is_named_and_warns_before_the_page_is_left(visit, server, tmp_path):
    noise = base64.b64encode(np.random.default_rng(0).bytes(16_000_000)).decode()
    rows = "".join(f"{1971 + row},{500 + row * 37 % 300},x{noise[row::40]}\n" for row in range(40))
    page, warnings = visit(server, "/data"), []
    # From a file, since Playwright is slow to pass on so many bytes.
    (large := tmp_path / "large.csv").write_text(f"year,rain_mm,remark\n{rows}")
    main(page).locator("input[type=file]").first.set_input_files(large)
    expect(page.locator(".keeper")).to_contain_text("too large to keep")
    settle(page)
    go(page, "Fit")
    page.on("dialog", lambda dialog: warnings.append(dialog.type))
    reloaded(page)
    assert warnings == ["beforeunload"]
    expect(page.locator(".keeper")).to_contain_text("could not be kept")


def test_a_browser_that_cannot_store_says_so(visit, server):
    page = visit(server, "/data")
    page.evaluate("() => { indexedDB.open = () => { throw new Error('blocked') } }")
    upload(page, "rain.csv", gauge("Hill", 30)[0])
    expect(page.locator(".keeper")).to_contain_text("cannot keep your work")
