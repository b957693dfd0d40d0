"""The queue of large exports."""

import gc
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

import robustgamma_core as rg
from benchmarks.driving import select, settle
from benchmarks.exports import districts
from robustgamma_core.dashboard import export_jobs, memory
from robustgamma_core.dashboard.export_jobs import ExportJob
from robustgamma_core.export.calendar import CalendarTopic
from robustgamma_core.export.checking import checking_topic
from robustgamma_core.export.contents import Contents
from robustgamma_core.export.output import render
from tests.dashboard.apps import study_of_text
from tests.export.made_up import sheets_of

pytestmark = pytest.mark.slow
SETTINGS = rg.Settings(alpha=0.1)


def wait_until(is_done):
    deadline = time.monotonic() + 90
    while not is_done():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def never_ending(dataset, advance):
    time.sleep(600)


def dying(dataset, advance):
    os._exit(1)


@pytest.fixture
def contents(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]))
    yield Contents(study_of_text(districts(2).decode()).dataset, SETTINGS, topic=checking_topic())
    export_jobs.stop_all()


def test_jobs_wait_their_turn_and_a_stopped_one_leaves_nothing(contents, tmp_path):
    endless = ExportJob(replace(contents, topic=contents.topic._replace(answers=never_ending)), "a.xlsx", 1)
    cancelled = ExportJob(contents, "b.csv", 2)
    calendar = replace(contents, topic=CalendarTopic(SETTINGS, "month").topic())
    last = ExportJob(calendar, "c.csv", 3)
    wait_until(lambda: endless.progress.words.startswith("Step 1"))
    assert (last.status, last.count_ahead()) == ("waiting", 2)
    cancelled.stop()
    assert last.count_ahead() == 1
    endless.stop()
    wait_until(lambda: not last.is_under_way)
    assert last.path.read_bytes() == render(calendar, ".csv")
    assert list(tmp_path.iterdir()) == [last.path.parent]
    token = last.token
    assert export_jobs.finished(token) is last and export_jobs.finished(endless.token) is None
    last = None
    wait_until(lambda: gc.collect() >= 0 and not list(tmp_path.iterdir()))
    assert export_jobs.finished(token) is None


def test_a_job_that_fails_says_why(contents, tmp_path, monkeypatch):
    killed = ExportJob(replace(contents, topic=contents.topic._replace(answers=dying)), "a.csv", 1)
    wait_until(lambda: killed.status == "failed" and not list(tmp_path.iterdir()))
    assert "could not be made" in killed.problem
    monkeypatch.setattr(memory, "make_room", lambda size: False)
    refused = ExportJob(contents, "b.csv", 2)
    wait_until(lambda: refused.status == "failed")
    assert "enough free memory" in refused.problem


@pytest.mark.without_charts
def test_an_export_outlasts_a_click_and_stops_when_its_visitor_leaves(
    visit, running, temporary_folder_of_server, tmp_path
):
    # The fewest that go through the queue.
    (tmp_path / "state.csv").write_bytes(districts(28))
    of_earlier_tests = set(temporary_folder_of_server.iterdir())

    def export_folders():
        return set(temporary_folder_of_server.glob("robustgamma-export-*")) - of_earlier_tests

    def export_processes():
        # A process that is just ending has no command line.
        processes = psutil.process_iter(["ppid", "cmdline"])
        children = [one for one in processes if one.info["ppid"] == running.pid]
        return [one for one in children if "export_process" in " ".join(one.info["cmdline"] or [])]

    def ask_and_pause(label):
        """Gives the export's process. While it is paused, it cannot finish too early for the test."""
        page.get_by_text("All 28 series").click()
        settle(page)
        page.get_by_role("button", name=label, exact=True).click()
        wait_until(export_folders)
        wait_until(export_processes)
        (process,) = export_processes()
        process.suspend()
        return process

    def is_all_gone():
        return not export_folders() and not export_processes()

    page = visit(running.address, "/data")
    page.locator("input[type=file]").first.set_input_files(tmp_path / "state.csv")
    settle(page)
    page.get_by_role("link", name="Fit", exact=True).click()
    settle(page)
    process = ask_and_pause("Excel workbook")
    select(page, "From", "Jun")
    expect(page.get_by_text("does not include that change")).to_be_visible()
    expect(page.get_by_text("It stops if you leave this page")).to_be_visible()
    process.resume()
    with page.expect_download() as started:
        page.get_by_role("link", name="Download the .xlsx file").click()
    assert started.value.suggested_filename == "robustgamma-state-Jan-Dec.xlsx"
    assert len(sheets_of(started.value.path().read_bytes())["Estimates"]) == 28
    expect(page.get_by_text("does not include that change")).to_be_visible()

    page.get_by_role("link", name="Tune", exact=True).click()
    wait_until(is_all_gone)
    page.get_by_role("link", name="Fit", exact=True).click()
    settle(page)
    ask_and_pause("Report")
    page.close()
    # This wait is shorter than the two minutes for which the session is kept.
    wait_until(is_all_gone)
