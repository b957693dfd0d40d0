"""The check's findings on the pages of results, and the buttons that settle them."""

import pytest
from playwright.sync_api import expect

import robustgamma_core as rg
from benchmarks.driving import select, settle
from robustgamma_core.sources.from_pandas import as_dataset
from tests.dashboard.apps import dashboard, press, said, study_in
from tests.dashboard.gauges import go, upload
from tests.rainfall.checks.made_up import monthly


def opened(data, page):
    return dashboard(rg.Study.of_dataset(as_dataset(data), rg.Settings(alpha=0)), page)


@pytest.mark.parametrize("page", ["tune", "map", "calendar", "drought"])
def test_a_suspect_is_cautioned_settled_and_brought_back(page):
    data = monthly(3, 30)
    data.loc["1960":"1961", "A"] = 0
    app = opened(data, page)
    assert "Suspect values" in said(app)
    press(app, "Mark as missing")
    assert "Suspect values" not in said(app)
    press(app, "Undo: mark")
    assert "Suspect values" in said(app)


def test_a_step_offers_a_baseline_on_the_drought_page():
    data = monthly(1)
    data.loc["1975":] *= 1.5
    app = opened(data, "drought")
    press(app, "Use 1975-2000 as the baseline")
    assert study_in(app).questions.drought.baseline == (1975, 2000)


def test_a_gauge_in_another_unit_is_converted_in_one_click():
    data = monthly(3, 20)
    right = data.A.to_numpy().copy()
    data["A"] *= 10
    app = opened(data, "tune")
    press(app, "Divide by 10")
    assert study_in(app).series.amounts.to_numpy() == pytest.approx(right)
    assert "check the unit" not in said(app)


def test_mundau_on_the_fit_page(visit, server, outside):
    page, file = visit(server, "/data"), outside / "uploads" / "mundau_dados_pre_mundau.csv"
    upload(page, file.name, file.read_bytes())
    go(page, "Fit")
    cautions = page.locator(".live-cautions")

    def click(name):
        page.get_by_role("button", name=name).click()
        settle(page)

    select(page, "Series", "836015")
    expect(cautions).to_contain_text("January 1979")
    assert cautions.locator("span").first.bounding_box()["width"] > cautions.bounding_box()["width"] / 2
    click("Mark all 3 as missing")
    expect(cautions).not_to_contain_text("Suspect")
    click("Undo: mark")
    click("Check January 1979")
    expect(page).to_have_title("Check · robustgamma")
    expect(page.get_by_test_id("stMain")).to_contain_text("No rain is recorded from January 1979")
    go(page, "Fit")
    select(page, "Series", "936004")
    expect(cautions).to_contain_text("The level changes in 1957")
    click("Keep all the years")
    expect(cautions).not_to_contain_text("The level changes")
    click("Undo: accept")
    click("Fit the years since 1957")
    expect(cautions).not_to_contain_text("The level changes")
    expect(cautions).not_to_contain_text("Suspect")
