"""Upload, fit, download every kind of file, and open the analysis again."""

import re
import shlex
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.driving import select, settle
from robustgamma_core.cli import main
from robustgamma_core.dashboard.navigation import PAGES
from robustgamma_core.export import load_analysis
from tests.dashboard.gauges import go
from tests.export.made_up import HOSTILE, Report, assert_same_numbers, sheets_of, table_from, table_of, yearly_csv

PRINTED_HEIGHT = 950  # in pixels, of a Letter page within its margins
PNG = b"\x89PNG"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "gauges.csv").write_bytes(yearly_csv(HOSTILE))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def upload(page, path):
    page.locator("input[type=file]").first.set_input_files(path)
    settle(page)


def download(page, label, folder, role="button"):
    with page.expect_download() as started:
        page.get_by_role(role, name=label, exact=role == "button").last.click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def on_screen(page):
    """The answer, and the robust R70, R50, R30, shape and rate."""
    return page.locator(".live-answer").inner_text(), page.locator(
        ".live-table tbody td:nth-child(2)"
    ).all_inner_texts()


def set_alpha(page, alpha):
    select(page, "α, how strongly outliers are discounted", "Set by hand")
    box = page.get_by_test_id("stSidebar").get_by_role("spinbutton").first
    box.fill(alpha)
    box.press("Enter")
    settle(page)


def assert_reproduces(page, expected, capsys):
    command, python = page.get_by_test_id("stCode").locator("code").all_text_contents()[-2:]
    capsys.readouterr()
    assert main(shlex.split(command)[1:]) == 0
    assert_same_numbers(table_of(capsys.readouterr().out), expected)
    assert_same_numbers(table_from(python), expected)


def save_as_image(page, chart):
    chart.scroll_into_view_if_needed()
    chart.hover()
    with page.expect_download() as started:
        chart.get_by_role("button", name="PNG").click()
    content = started.value.path().read_bytes()
    assert content.startswith(PNG) and len(content) > 10_000
    return started.value.suggested_filename


def assert_a_report_of_all_series_draws_offline_and_prints(page, visit, folder):
    page.get_by_text("All 5 series").click()
    page.get_by_text("Report options").click()
    page.get_by_label("Title", exact=True).fill(HOSTILE[1])
    page.get_by_label("Author", exact=True).fill(HOSTILE[2])
    page.get_by_text("Record checks and edits").click()
    settle(page)
    page.get_by_role("button", name="Report", exact=True).last.click()
    report = visit(download(page, "Download the .html file", folder, "link").as_uri(), offline=True)

    report.wait_for_selector("body[data-drawn]")
    assert report.locator("h1").inner_text() == HOSTILE[1]
    assert report.locator(".byline bdi").inner_text() == HOSTILE[2]
    assert "Record checks" not in report.locator("nav").inner_text()
    assert sorted(report.locator(".chart").nth(1).locator(".ytick text").all_text_contents()) == sorted(HOSTILE)
    figures = report.locator("figure").all()
    assert len(figures) == 2 + 8
    assert all(figure.locator(".point, .js-line, .hm").count() for figure in figures)
    assert save_as_image(report, figures[3]) == "robustgamma-density-script-alert-1-script-Jan-Dec.png"
    with report.expect_download() as started:
        figures[3].get_by_role("button", name="SVG").click()
    words = " ".join(ElementTree.parse(started.value.path()).getroot().itertext())
    assert all(part in words for part in (HOSTILE[1], "annual totals", "Rainfall (mm)"))
    report.emulate_media(media="print")
    summary = report.locator("#summary").bounding_box()
    assert summary["height"] < PRINTED_HEIGHT - report.locator("header").bounding_box()["height"]
    assert report.pdf(format="A4").count(b"/Type /Page\n") in range(7, 11)


@pytest.mark.without_charts
def test_upload_download_each_export_reopen_and_print_a_report(visit, server, folder, capsys):
    page = visit(server, "/data")
    upload(page, folder / "gauges.csv")
    go(page, "Fit")
    select(page, "Series", HOSTILE[1])
    set_alpha(page, "0.35")
    answer, estimates = on_screen(page)

    files = [download(page, label, folder) for label in ("CSV", "Excel workbook", "Report", "Save the analysis")]
    stem = "robustgamma-script-alert-1-script-Jan-Dec"
    assert [file.name for file in files[:3]] == [f"{stem}.csv", f"{stem}.xlsx", f"{stem}.html"]
    table, report = table_of(files[0].read_bytes()), Report(files[2].read_bytes())
    assert table[["series", "alpha"]].to_numpy().tolist() == [[HOSTILE[1], 0.35]]
    assert_same_numbers(sheets_of(files[1].read_bytes())["Estimates"], table)
    assert estimates[0] == f"{table['R70'][0]:,.0f} ± {table['se_R70'][0]:.0f}"
    assert answer in report.texts
    assert [
        *(report.row(chance)[1] for chance in ("70%", "50%", "30%")),
        *report.row("Robust (MDPDE)")[1:3],
    ] == estimates
    page.get_by_text("Reproduce this").click()
    settle(page)
    expect(page.get_by_test_id("stCode").last).to_contain_text(HOSTILE[1])
    assert_reproduces(page, table, capsys)

    later = visit(server, "/data")
    (folder / "cut.json").write_bytes(files[3].read_bytes()[:-99])
    upload(later, folder / "cut.json")
    expect(later.get_by_text("cut.json is damaged")).to_be_visible()
    upload(later, files[3])
    go(later, "Fit")
    expect(later.locator(".live-answer")).to_have_text(answer)
    assert on_screen(later) == (answer, estimates)
    assert_same_numbers(table_of(download(later, "CSV", folder).read_bytes()), table)
    assert_a_report_of_all_series_draws_offline_and_prints(later, visit, folder)


@pytest.mark.without_charts
def test_hostile_names_appear_as_typed_on_every_page(visit, server, folder):
    # All in one name, since each redrawing of a page takes a second or two.
    name = " ".join(HOSTILE)
    (folder / "gauges.csv").write_bytes(yearly_csv(["Plain", name]))
    page = visit(server, "/data")
    upload(page, folder / "gauges.csv")
    select(page, "Series", name)

    def shown():
        return page.get_by_test_id("stMain").inner_text().replace("\u2060", "")

    assert name in shown()
    for title in ("Fit", "Tune"):
        go(page, title)
        assert name in shown()
    assert not urlsplit(page.url).query


def test_every_chart_in_view_saves_as_an_image(visit, server):
    page = visit(server, "/data")
    charts = page.locator(".js-plotly-plot:visible:not(.st-key-plotly_loader *)")

    def save_all():
        expect(charts.first).to_be_visible()
        assert all(save_as_image(page, chart).endswith(".png") for chart in charts.all())

    save_all()
    for name in PAGES:
        if name not in ("data", "guide"):
            go(page, PAGES[name].title)
            save_all()
        if name == "fit":
            page.get_by_role("tab", name="Goodness of fit").click()
            settle(page)
            charts_of_tab = page.get_by_role("tabpanel", name="Goodness of fit").locator(".js-plotly-plot")
            expect(charts_of_tab).to_have_count(2)
            assert all(save_as_image(page, chart).endswith(".png") for chart in charts_of_tab.all())


@pytest.mark.without_charts
def test_a_download_clicked_straight_after_typing_has_what_was_typed(visit, server):
    page = visit(server, "/?data=australia&alpha=0.5")

    def typed_then_clicked(box, text, label):
        page.get_by_label(box, exact=True).fill(text)
        with page.expect_download() as started:
            page.get_by_role("button", name=re.compile(label)).first.click(delay=pressed_ms)
        settle(page)
        return started.value.path()

    # Each round types other chances, so that the file of the round before would be wrong.
    for pressed_ms, chances in {0: "50, 40, 25, 20, 10, 5, 2", 100: "50, 25", 250: "50, 40, 20, 10, 5, 4, 2"}.items():
        assert pd.read_csv(typed_then_clicked("α", "0.1", "^CSV$"))["alpha"].tolist() == [0.1], pressed_ms
        amounts = pd.read_csv(typed_then_clicked("Chances (%)", chances, "Download as CSV"))
        return_periods = [100 / float(chance) for chance in ["70", *chances.split(",")]]
        assert amounts["return_period"].tolist() == pytest.approx(return_periods), pressed_ms
        assert load_analysis(typed_then_clicked("α", "0.2", "Save the analysis")).settings.alpha == 0.2, pressed_ms
        # The same value again starts no run to wait for.
        assert pd.read_csv(typed_then_clicked("α", "0.20", "^CSV$"))["alpha"].tolist() == [0.2], pressed_ms

    # With fewer rows in the table, the button moves from under the pressed mouse.
    button = page.get_by_role("button", name="Download as CSV").first
    page.get_by_label("Chances (%)", exact=True).fill("50")
    button.hover()
    pressed_at = button.bounding_box()
    page.mouse.down()
    settle(page)
    assert abs(button.bounding_box()["y"] - pressed_at["y"]) > pressed_at["height"]
    with page.expect_download() as started:
        page.mouse.up()
    assert pd.read_csv(started.value.path())["probability"].tolist() == [0.7, 0.5]
