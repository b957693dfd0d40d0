"""The Check page on every kind of record, and edits as a visitor makes them."""

import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import robustgamma_core as rg
from benchmarks.driving import settle
from robustgamma_core.digits import rounded
from robustgamma_core.figures.phrases import answer
from robustgamma_core.sources import catalog
from robustgamma_core.sources.from_pandas import as_dataset
from tests.dashboard import apps
from tests.dashboard.apps import control, dashboard, plain, press, study_in
from tests.dashboard.gauges import go, upload
from tests.rainfall.checks.made_up import daily, monthly


def opened(data=None):
    study = None if data is None else rg.Study.of_dataset(as_dataset(data), rg.Settings(alpha=0))
    return dashboard(study, "check")


def amounts(app):
    return study_in(app).series.amounts


def typed(app):
    return next(box for box in app.text_input if box.label.endswith("amount (mm)"))


def hourly():
    hours = pd.date_range("2001", periods=4000, freq="h")
    return pd.Series(np.random.default_rng(0).exponential(1, 4000).round(1), hours)


@pytest.mark.parametrize(
    "make",
    [
        lambda: monthly(3, 20),
        lambda: daily(1, 2),
        lambda: hourly().to_frame("A"),
        lambda: monthly(3, 20).resample("YS").sum(),
        lambda: monthly(1, 20).resample("YS").sum().reset_index(drop=True),
    ],
    ids=["monthly", "daily", "hourly", "yearly", "undated"],
)
def test_a_decimal_error_in_any_kind_of_record_is_shown_first_and_corrected_in_one_click(make):
    data = make()
    row = int(data.A.iloc[5:].argmax()) + 5
    right = data.A.iloc[row]
    data.iloc[row, 0] = right * 10
    app = opened(data)
    assert app.subheader[0].value.startswith("1 suspect among")
    assert not typed(app).value
    typed(app).set_value(f"{right:.17g}".replace(".", ","))
    press(app, "Use this amount")
    assert app.subheader[0].value.startswith("No suspects are left")
    assert amounts(app).iloc[row] == right
    press(app, "Undo")
    assert amounts(app).iloc[row] == right * 10


def test_any_date_can_be_edited_and_a_bad_one_is_explained():
    app = opened(daily(2, 3))
    control(app.text_input, "check_date").set_value("14/07/1972").run()
    assert "no value at" in app.error[0].value
    control(app.text_input, "check_date").set_value("1972-07-14").run()
    press(app, "Use this amount")
    assert "Type the correct amount" in app.error[0].value
    control(app.text_input, "check_date").set_value("1972-07").run()
    press(app, "Mark as missing")
    assert [edit.date for edit in study_in(app).dataset.edits] == ["1972-07-01/1972-07-31"]
    assert amounts(app).isna().sum() == 31


def test_heavy_days_that_were_entered_twice_are_corrected_in_one_click():
    rain = daily(1, 10)
    repeats = rain.index[(rain.A.shift() >= 30) & (rain.A.shift(2) < 30) & (rain.index.year == 1975)]
    rain.loc[repeats, "A"] = rain.A.shift()
    app = opened(rain)
    press(app, "Set the repeated days to 0")
    assert (amounts(app)[repeats] == 0).all()
    assert len(study_in(app).dataset.edits) == len(repeats)


def test_a_stretch_in_another_unit_is_corrected_and_undone_as_one():
    data = monthly(1, 20)
    right = data.A.to_numpy().copy()
    data.loc["1960-05":"1961-10"] *= 10
    app = opened(data)
    press(app, "Divide by 10")
    np.testing.assert_allclose(amounts(app), right)
    press(app, "Undo")
    np.testing.assert_allclose(amounts(app), data.A)


def test_keeping_a_stretch_that_was_divided_leaves_one_edit():
    data = monthly(1, 20)
    data.loc["1960-05":"1961-10"] *= 10
    app = opened(data)
    press(app, "Divide by 10")
    press(app, "Keep")
    assert [edit.keeps for edit in study_in(app).dataset.edits] == [True]
    np.testing.assert_allclose(amounts(app), data.A)


def test_a_missing_value_can_be_supplied_and_an_unclear_amount_is_refused():
    app = opened(monthly(1, 20).drop(pd.Timestamp("1960-07")))
    control(app.text_input, "check_date").set_value("1960-07").run()
    typed(app).set_value("1,347")
    press(app, "Use this amount")
    assert "1347 or 1.347" in plain(app.error[0].value)
    typed(app).set_value("380,6")
    press(app, "Use this amount")
    assert amounts(app)["1960-07-01"] == 380.6
    press(app, "Undo")
    assert not study_in(app).dataset.edits
    press(app, "Undo: remove")
    assert amounts(app)["1960-07-01"] == 380.6


def test_the_edit_says_what_it_does_to_the_users_dependable_rainfall():
    data = monthly(1, 20)
    data.loc["1960-07-01"] *= 10
    settings = rg.Settings(alpha=0, dependability=0.9)
    app = dashboard(rg.Study.of_dataset(as_dataset(data), settings), "check")
    press(app, "Mark as missing")
    (effect,) = (plain(caption.value) for caption in app.caption if "R90" in caption.value)
    for series in (data.A, amounts(app)):
        amount = rg.analyse(series, settings).fit.rainfall(0.9)
        assert f"{rounded(amount.value, amount.se)} mm" in effect


def with_suspects_in_b_and_c():
    data = monthly(4, 20)
    data.loc["1960-07-01", "B"] *= 10
    data.loc["1965-07-01", "C"] *= 100
    return rg.Study.of_dataset(as_dataset(data), rg.Settings(alpha=0))


def test_it_opens_on_the_most_serious_suspect_and_then_follows_the_user():
    app = dashboard(with_suspects_in_b_and_c(), "check")
    assert control(app.selectbox, "series").value == "C"
    assert control(app.text_input, "check_date").value == "1965-07"
    control(app.selectbox, "series").set_value("A").run()
    assert study_in(app).series_name == "A"


def test_a_series_that_the_user_or_a_link_chose_stays():
    assert study_in(dashboard(with_suspects_in_b_and_c().choosing(series="D"), "check")).series_name == "D"
    app = dashboard(with_suspects_in_b_and_c().asking("check", date="1955-01"), "check")
    assert study_in(app).series_name == "A"


@pytest.mark.parametrize(("gauges", "has_curve"), [(3, True), (1, False)])
def test_a_series_with_neighbours_has_a_double_mass_curve_without_any_change_of_level(gauges, has_curve):
    data = monthly(gauges, 20)
    figures = [json.loads(chart.proto.spec) for chart in opened(data).get("plotly_chart")]
    curves = [figure for figure in figures if figure["data"][0].get("name") == "Double-mass curve"]
    assert len(curves) == has_curve
    for curve in curves:
        assert all(curve["layout"][axis]["title"]["text"].endswith("(mm)") for axis in ("xaxis", "yaxis"))
        assert curve["data"][1]["y"][-1] == pytest.approx(data.A.sum())


def test_the_years_since_a_step_can_be_fitted():
    data = monthly(1)
    data.loc["1980":] *= 0.5
    app = opened(data)
    press(app, "Fit the years since 1980")
    assert study_in(app).settings.years == (1980, 2000)


def test_edits_to_built_in_data_are_the_visitors_alone():
    shared = catalog.load("australia").series[0].amounts.copy()
    app = opened()
    press(app, "Mark as missing")
    assert amounts(app).isna().sum() == 1
    other = opened()
    assert not study_in(other).dataset.edits
    assert "is missing" not in " ".join(text.value for text in other.markdown)
    pd.testing.assert_series_equal(catalog.load("australia").series[0].amounts, shared)


def test_a_file_of_edits_is_added_and_one_that_fails_loses_nothing():
    app = opened(monthly(2, 10))
    content = b"series,date,rain_mm,reason\nA,1955-07,12,sheet\nA,1855-07,12,\n"
    app.file_uploader[0].set_value(("edits.csv", content, "text/csv")).run()
    assert amounts(app)["1955-07-01"] == 12
    assert "matched no value" in app.warning[0].value
    app.file_uploader[0].set_value(("rain.csv", b"year,rain\n", "text/csv")).run()
    assert "not a list of edits" in app.error[0].value
    assert len(study_in(app).dataset.edits) == 2


@pytest.mark.without_charts
def test_find_a_decimal_error_correct_it_save_reopen_and_read_it_in_the_report(visit, server, tmp_path):
    name, reason = "<img src=x onerror=alert(1)> *A*", "=1+1 <script>alert(2)</script> **sheet** {{7*7}}"
    data = monthly(3, 30).rename(columns={"A": name}).rename_axis("date")
    data.loc["1960-07-01"] = [310.5, 300, 320]
    corrected = answer(rg.analyse(data[name]).fit, "year")
    data.loc["1960-07-01", name] = 3105
    assert answer(rg.analyse(data[name]).fit, "year") != corrected

    def saved(page, label):
        with page.expect_download() as download:
            page.get_by_role("button", name=label, exact=True).click()
        download.value.save_as(path := tmp_path / download.value.suggested_filename)
        return path

    def text_of(page):
        return page.locator("body").inner_text().replace("\u2060", "")

    page = visit(server, "/data")
    upload(page, "rain.csv", data.to_csv().encode())
    go(page, "Check")
    expect(page.get_by_text("1 suspect among 1,080 months, in 1 of 3 series")).to_be_visible()
    expect(page.get_by_label("Correct amount (mm)")).to_have_value("")
    expect(page.get_by_role("button", name="Use the guess: 310.5 mm")).to_be_visible()
    page.get_by_label("Correct amount (mm)").fill("310,5")
    page.get_by_label("Reason", exact=True).fill(reason)
    page.get_by_role("button", name="Use this amount").click()
    expect(page.get_by_text("No suspects are left")).to_be_visible()
    settle(page)
    assert reason in text_of(page)
    assert name in text_of(page)
    (edit,) = rg.apply_edits(as_dataset(data), saved(page, "Download the edits")).edits
    assert edit == rg.Edit(name, "1960-07", 310.5, reason, was=3105)
    analysis = saved(page, "Save the analysis")
    go(page, "Fit")
    expect(page.get_by_text(corrected).first).to_be_visible()

    later = apps.dashboard(page="data")
    assert apps.upload(later, **{analysis.name: analysis.read_bytes()}).title == "rain.csv"
    (tmp_path / "report.html").write_bytes(apps.downloaded(apps.go(later, "check"), "Report"))
    report = visit((tmp_path / "report.html").as_uri())
    assert corrected in text_of(report)
    cells = report.locator("tbody tr", has_text=reason).locator("th, td").all_inner_texts()
    assert [cell.removesuffix(".0") for cell in cells] == [name, "1960-07", "3,105", "310.5", reason]
