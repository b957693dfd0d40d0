"""Every page, on records that leave parts of a result missing, and the choices that must outlast a change."""

import json
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import robustgamma_core as rg
from robustgamma_core.dashboard import state
from robustgamma_core.export.saved import SavedAnalysis, analysis_json
from robustgamma_core.figures.phrases import with_error
from robustgamma_core.paths import APP_ROOT
from robustgamma_core.sources.reading import Upload, read_uploads
from tests.sources.reading.files import lines, record

SHELL = Path(state.__file__).with_name("shell.py")
RAIN = np.random.default_rng(0).gamma(20, 40, 40).round(1)


def by_year(values):
    return "year,rain_mm\n" + "".join(f"{1951 + row},{value}\n" for row, value in enumerate(values))


def opened_on(text, alpha="cvm"):
    uploads = [Upload("gauge.csv", text.encode())]
    dataset = read_uploads(uploads).dataset
    app = AppTest.from_file(str(SHELL), default_timeout=120)
    source = state.Source(dataset, None, uploads)
    app.session_state.choice = state.Choice(source, dataset.names[0], rg.Settings(alpha=alpha))
    return app.run()


RECORDS = {
    "too short": (by_year(RAIN[:5]), "cvm", "at least 8 wet values"),
    "always dry": (by_year([0] * 40), "cvm", "always dry"),
    "constant": (by_year([500] * 40), "cvm", "Every wet value is 500"),
    "short": (by_year(RAIN[:12]), "cvm", "Only 12 wet values"),
    "no robust fit": (by_year([500] * 30 + [100, 300, 800, 2000]), 1, "no fit at α"),
    "mostly dry": (by_year([*RAIN[:9], *[0] * 60]), "wj", "Only 9 wet values"),
    "no errors": (by_year(np.random.default_rng(1).gamma(0.4, 900, 60).round(4)), 0.6, "Standard errors exist only"),
    "undated": ("\n".join(map(str, RAIN[:20])), 0.3, "Only 20 wet values"),
}


@pytest.mark.parametrize("record", RECORDS)
def test_a_problem_is_a_sentence_and_never_an_exception(record):
    text, alpha, words = RECORDS[record]
    app = opened_on(text, alpha)
    said = [alert.value.replace("\\", "") for alert in (*app.error, *app.info)]
    said += [note["text"] for live in app.get("bidi_component") for note in json.loads(live.proto.json)["cautions"]]
    assert words in " ".join(said)
    assert "Take it away" in [heading.value for heading in app.subheader]
    for page in ("data", "check", "tune", "map", "calendar", "drought", "theory"):
        assert not app.exception
        app.switch_page(str(APP_ROOT / "pages" / f"{page}.py")).run()
    assert not app.exception


@pytest.mark.parametrize(("factor", "warned"), [(1, False), (10, True), (1 / 25.4, True)])
def test_a_doubt_about_the_unit_stands_beside_the_answer(factor, warned):
    app = opened_on(by_year((RAIN * factor).round(1)).replace("rain_mm", "rain"))
    assert any("Set the unit" in warning.value for warning in app.warning) == warned


def test_running_totals_are_doubted_beside_the_answer_until_a_click_reads_them():
    rain = record("2001-01-01", 365, "D")
    app = opened_on(lines("Date,Rain (mm)", "{d:%F},{v:.1f}", rain.groupby(rain.index.month).cumsum()))
    assert any("Running totals" in warning.value for warning in app.warning)
    app.switch_page(str(APP_ROOT / "pages" / "data.py")).run()
    next(button for button in app.button if button.label == "Read as running totals").click().run()
    np.testing.assert_allclose(app.session_state.choice.dataset.series[0].amounts, rain)


@pytest.mark.parametrize(
    ("value", "se", "shown"), [(404.7, 9.96, "405 ± 10"), (404.7, 9.94, "404.7 ± 9.9"), (1.234, 0.0997, "1.23 ± 0.10")]
)
def test_an_error_has_two_digits_also_when_it_rounds_up(value, se, shown):
    assert with_error(value, se) == shown


def add_file(app, name, content):
    app.switch_page(str(APP_ROOT / "pages" / "data.py")).run()
    app.checkbox("add_files").check().run()
    app.file_uploader[0].set_value([(name, content, "text/plain")]).run()
    assert not app.exception and not app.error
    return app.session_state.choice


def test_adding_a_file_keeps_the_series_and_settings():
    app = opened_on(lines("year,Hill,Coast", "{d.year},{v},1{v}", record("1971", 30, "YS")), alpha=0.3)
    app.selectbox("series").set_value("Coast").run()
    choice = add_file(app, "more.csv", lines("year,Hill,Coast", "{d.year},{v},1{v}", record("2001", 9, "YS")).encode())
    assert (choice.series_name, len(choice.series.amounts), choice.settings.alpha) == ("Coast", 39, 0.3)


def test_a_short_daily_record_made_long_by_another_file_turns_to_totals():
    app = opened_on(lines("date,rain_mm", "{d:%Y-%m-%d},{v}", record("1990", 365, "D")))
    app.toggle("wet_days").set_value(True).run()
    later = lines("date,rain_mm", "{d:%Y-%m-%d},{v}", record("1991", 3653, "D"))
    assert add_file(app, "gauge.csv", later.encode()).settings == rg.Settings()


def test_a_saved_analysis_opens_also_while_files_are_being_added():
    old = read_uploads([Upload("old.csv", by_year(RAIN[:20]).encode())]).dataset
    content, _ = analysis_json(SavedAnalysis(old, rg.Settings(alpha=0.7), old.names[0]))
    choice = add_file(opened_on(by_year(RAIN)), "kept.json", content)
    assert (choice.dataset.name, choice.settings.alpha) == ("old.csv", 0.7)


def test_a_series_picked_from_the_last_data_sets_list_is_ignored():
    app = AppTest.from_file(str(SHELL), default_timeout=120).run()
    app.sidebar.selectbox[0].set_value("seattle")
    app.selectbox("series").set_value("Tasmania").run()
    assert not app.exception
    assert app.session_state.choice.series_name == "Seattle"


def test_the_amount_asked_about_outlasts_other_years_pages_and_series_but_not_another_season():
    app = AppTest.from_file(str(SHELL), default_timeout=120).run()
    app.number_input("asked_amount").set_value(612.0).run()
    app.sidebar.slider[0].set_value((1900, 1945)).run()
    for page in ("tune", "fit"):
        app.switch_page(str(APP_ROOT / "pages" / f"{page}.py")).run()
    assert any("The chance of at least 612 mm" in text.value for text in app.markdown)
    app.selectbox("series").set_value("Tasmania").run()
    assert app.number_input("asked_amount").value == 612
    app.sidebar.selectbox[0].set_value("champion").run()
    app.number_input("asked_amount").set_value(400.0).run()
    app.selectbox("season_first").set_value(9).run()
    assert app.session_state.choice.settings == rg.Settings(season="Sep-Dec")


def test_the_sidebar_takes_dates_and_shows_only_what_the_page_follows():
    app = AppTest.from_file(str(SHELL), default_timeout=120).run()
    app.sidebar.selectbox[0].set_value("champion").run()
    app.selectbox("season_first_day_1").set_value(31).run()
    app.selectbox("season_first").set_value(6).run()
    app.selectbox("season_last").set_value(9).run()
    assert app.session_state.choice.settings.season == "30 Jun-30 Sep"
    app.switch_page(str(APP_ROOT / "pages" / "check.py")).run()
    assert [box.label for box in app.sidebar.selectbox] == ["Data set", "Series"] and not app.sidebar.toggle
