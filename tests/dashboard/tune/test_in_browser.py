import re

from playwright.sync_api import expect

from benchmarks.driving import settle


def test_a_newcomer_is_led_to_keep_real_droughts(visit, india_server):
    page = visit(india_server, "/tune?data=india-1901&series=West Uttar Pradesh&detrend=0")
    advice = page.locator(".st-key-advice")
    expect(advice).to_contain_text("The dry years look real: keep them")
    expect(advice).to_contain_text("492 mm by maximum likelihood, 552 mm by Warwick-Jones and 451 mm in the record")
    expect(page.get_by_text("R90 may promise too much: 552 mm")).to_be_visible()
    expect(page.get_by_test_id("stMain").get_by_test_id("stBaseButton-primary")).to_have_count(1)

    advice.get_by_role("button", name="Count real years in full").click()
    expect(advice).to_contain_text("Now α = 0.00: R90 is 492 mm")
    expect(advice.get_by_role("button")).to_be_disabled()
    settle(page)
    page.get_by_role("link", name="See the amounts").click()
    expect(page).to_have_title("Fit · robustgamma")
    expect(page).to_have_url(re.compile(r"alpha=0\b"))
