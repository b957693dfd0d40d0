"""Changes made while the server's replies are late. The controls, the address and the numbers must end in agreement."""

import random
import re
from contextlib import closing, suppress
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import TimeoutError, expect

import robustgamma_core as rg
from benchmarks.driving import select, settle
from robustgamma_core.figures.phrases import answer
from robustgamma_core.rainfall.seasons import MONTHS, Season
from robustgamma_core.sources import catalog
from robustgamma_core.study import links
from robustgamma_core.study.starting import built_in_study
from tests.chromium import PATIENCE_MS
from tests.dashboard.line import Line

DATA, RULE = "Data set", "α, how strongly outliers are discounted"
TREND, ASIDE, WET_DAYS = "Remove the trend", "Set gross errors aside", "Fit wet days, not totals"
RULES = {"cvm": "Tuned: Cramér-von Mises", "wj": "Tuned: Warwick-Jones"}
OPTIONS = {
    "From": MONTHS[:6],
    "To": MONTHS[6:],
    RULE: [*RULES.values(), "Set by hand"],
    DATA: [catalog.BUILT_IN[key].title for key in ("champion", "seattle", "australia")],
}
# In one step, so that no reply can come between reading a switch and pressing it.
FLIP = """label => {
    const box = document.querySelector(`[data-testid=stSidebar] input[aria-label="${label}"]`);
    const wanted = box && !box.checked;
    box?.click();
    return wanted;
}"""
SIDEBAR = """() => Object.fromEntries([...document.querySelectorAll('[data-testid=stSidebar] input[aria-label]')]
    .map((box) => [box.ariaLabel, box.type === 'checkbox' ? box.checked : box.value]))"""


@pytest.fixture(scope="module")
def line(server):
    with closing(Line(server)) as line:
        yield line


@pytest.fixture
def slow_visit(visit, line):
    def open_page(link, delay):
        page = visit(line.address, link, size=(1280, 1000))
        line.delay = delay
        return page

    yield open_page
    line.delay = lambda: 0


def pick(page, label, option, patience_ms=PATIENCE_MS):
    """Without waiting for the server. False if the list was not there, or was redrawn under the hand."""
    with suppress(TimeoutError):
        page.get_by_role("combobox", name=label, exact=True).click(timeout=patience_ms)
        page.get_by_role("option", name=option, exact=True).click(timeout=patience_ms)
        return True
    page.keyboard.press("Escape")
    return False


def assert_agreement(page, line):
    """Gives the study of the address, and what the sidebar shows."""
    line.settle(page)
    parameters = dict(parse_qsl(urlsplit(page.url).query))
    shown = page.evaluate(SIDEBAR)
    study, problems = links.following(built_in_study(parameters["data"]), "fit", parameters)
    settings, season = study.settings, Season.parse(study.settings.season)
    assert not problems and not settings.amounts
    expected = {DATA: study.title, TREND: settings.detrend, ASIDE: settings.set_aside}
    expected[RULE] = RULES.get(settings.alpha, "Set by hand")
    if settings.alpha not in RULES:
        expected["α"] = f"{settings.alpha:g}"
    if study.series.step == "day":
        expected |= {"From": MONTHS[season.first - 1], "To": MONTHS[season.last - 1]}
        expected[WET_DAYS] = settings.wet_days_above is not None
    assert {label: shown.get(label) for label in expected} == expected
    result = rg.analyse(study.series, settings)
    if result.fit:
        expect(page.locator(".live-answer")).to_contain_text(answer(result.fit, result.totals.noun))
        assert float(page.locator("#live-alpha").input_value()) == pytest.approx(result.fit.alpha, abs=0.0051)
    elif not result.mle:
        expect(page.locator(".live-answer")).to_have_count(0)
    return study, shown


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.without_charts)])
def test_random_changes_end_in_agreement(slow_visit, line, seed):
    chance, lateness = random.Random(seed), random.Random(seed)
    page = slow_visit("/?data=champion&season=May-Sep&wet_days_above=2&alpha=0.2", lambda: lateness.uniform(0.1, 0.9))
    for turn in range(4):
        # Another data set has settings of its own, so only a turn without one can be held to every last choice.
        labels, last_choice = [TREND, ASIDE, WET_DAYS, "From", "To", RULE, "slider", *[DATA] * 2 * (turn % 2)], {}
        for label in chance.choices(labels, k=7):
            if label == "slider":
                page.evaluate(
                    """alpha => { const slider = document.querySelector('#live-alpha'); if (!slider) return;
                    slider.value = alpha; slider.dispatchEvent(new Event('change')) }""",
                    chance.randrange(50) / 100,
                )
            elif label in OPTIONS:
                option = chance.choice(OPTIONS[label])
                last_choice[label] = option if pick(page, label, option, 1500) else None
            else:
                last_choice[label] = page.evaluate(FLIP, label)
            page.wait_for_timeout(chance.choice([0, 50, 300, 600]))
        _, shown = assert_agreement(page, line)
        held = {label: value for label, value in last_choice.items() if value is not None and label != RULE}
        if DATA not in last_choice:
            assert {label: shown[label] for label in held} == held


@pytest.mark.without_charts
def test_two_quick_switches_both_hold(slow_visit, line):
    page = slow_visit("/?data=champion&season=May-Sep&wet_days_above=2&alpha=0.2", lambda: 2)
    page.evaluate(FLIP, WET_DAYS)
    page.wait_for_timeout(1000)
    page.evaluate(FLIP, ASIDE)
    study, _ = assert_agreement(page, line)
    assert study.settings == rg.Settings(season="May-Sep", alpha=0.2, set_aside=True)


@pytest.mark.parametrize(
    ("link", "selector"),
    [("/?data=australia&alpha=0.5", "#live-alpha"), ("/drought?data=champion", ".drought-stepper input")],
)
def test_a_late_reply_does_not_move_a_slider_back(slow_visit, line, link, selector):
    page = slow_visit(link, lambda: 0)
    slider = page.locator(selector)
    expect(page.locator(".scatterlayer").first).to_be_attached()
    line.delay = lambda: 2.5
    slider.press("Home")
    page.wait_for_timeout(1200)
    slider.press("ArrowRight")
    chosen = slider.input_value()
    slider.evaluate("slider => { window.seen = new Set(); setInterval(() => seen.add(slider.value), 10) }")
    line.settle(page)
    assert page.evaluate("[...seen]") == [chosen]


@pytest.mark.without_charts
def test_a_box_that_the_user_never_touched_asks_for_nothing(slow_visit, line):
    page = slow_visit("/?data=champion&season=Jun-Sep&allowed_missing_days=1", lambda: 2)
    assert pick(page, "From", "Sep")
    page.evaluate(FLIP, TREND)
    study, _ = assert_agreement(page, line)
    assert study.settings == rg.Settings(season="Sep", detrend=True, allowed_missing_days=1)


@pytest.mark.without_charts
def test_a_change_that_is_taken_back_at_once_leaves_the_address_too(slow_visit, line):
    page = slow_visit("/?data=australia&series=Tasmania", lambda: 2)
    for _ in ("on", "off"):
        page.evaluate(FLIP, TREND)
        page.wait_for_timeout(700)
    study, _ = assert_agreement(page, line)
    assert not study.settings.detrend


@pytest.mark.without_charts
def test_going_back_to_an_earlier_view_while_a_reply_is_late_keeps_the_connection(slow_visit, line):
    """The browser says which charts it holds, and must still hold them when the server's reply refers to them."""
    page = slow_visit("/?data=australia&series=Tasmania&alpha=0.2", lambda: 0)
    select(page, "Series", "Queensland")
    line.delay = lambda: 2.5
    assert pick(page, "Series", "Victoria")
    page.wait_for_timeout(1500)
    assert pick(page, "Series", "Tasmania")
    study, _ = assert_agreement(page, line)
    assert study.series_name == "Tasmania"


@pytest.mark.without_charts
def test_the_simulations_form_shows_what_the_results_are_for(visit, server):
    page = visit(server, "/simulate")
    share, main = page.get_by_label("Outliers (%)", exact=True), page.get_by_test_id("stMain")
    share.fill("30")
    page.get_by_label("Samples", exact=True).fill("20")
    page.get_by_role("button", name="Run", exact=True).click()
    expect(main).to_contain_text("30 of them replaced")
    settle(page)
    again = visit(page.url)
    expect(again.get_by_test_id("stMain")).to_contain_text(re.compile("20 samples of .* 30 of them replaced"))
    expect(again.get_by_label("Outliers (%)", exact=True)).to_have_value("30")
    for preset in ("Moderate", "Severe"):
        page.get_by_test_id("stButtonGroup").get_by_text(preset, exact=True).click()
    settle(page)
    expect(main).to_contain_text("10 of them replaced by 14.237")
    expect(share).to_have_value("10")
