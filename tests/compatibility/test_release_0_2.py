"""What worked in release 0.2 (a9714d2) still does. Add to these checks; never change them."""

import json
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from tests.compatibility import program_0_2
from tests.compatibility.test_release_0_1 import assert_kept

RECORDED = json.loads(Path(__file__).with_name("answers_0_2.json").read_text("utf-8"))
# The names and figures that the release showed. The sentences around them may be reworded.
LINKS = {
    "/?data=champion&series=Champion&season=15+May-15+Sep&detrend=1&alpha=0.2&set_aside=1&reference_year=2018"
    "&allowed_missing_days=2&fill_missing=1&chances=75%2C+90&amounts=300": ["209 mm", "142 to 277 mm", "300 mm"],
    "/check?data=india-1901&series=Punjab&season=Jun-Sep&detrend=1": ["Punjab", "50,186 months"],
    "/calendar?data=champion&series=Champion&alpha=0.0&by=dekad&need=5&dependability=80": ["21 May", "24.8 mm", "R80"],
    "/calendar?data=india&series=KERALA&season=Jun-Sep&detrend=1&by=month&need=200&dependability=90": ["1,310 mm"],
    "/drought?data=india-1901&series=Punjab&scale=12&baseline=1961-2010&month=2002-07": ["211 mm", "594 mm"],
    "/drought?data=australia&series=Tasmania&scale=24&month=1914-12": ["2,256 mm", "2,721 mm", "−2.02"],
    "/simulate?outliers=Moderate&errors_in=shape": ["9.233", "29%"],
    "/theory?power=0.5&shape=3&rate=2&topic=Covariance&against=shape": ["0.50", "variance of the rate"],
}


@pytest.mark.parametrize("part", RECORDED)
def test_a_users_program_gives_its_recorded_answers(part, tmp_path):
    assert_kept(program_0_2.answers(part, tmp_path), RECORDED[part], part)


@pytest.mark.parametrize("link", LINKS)
def test_a_link_opens_its_page_on_the_same_answer(link, visit, india_server):
    page, given = visit(india_server, link), urlsplit(link)
    expect(page).to_have_title(f"{(given.path[1:] or 'fit').title()} · robustgamma")
    for shown in LINKS[link]:
        expect(page.get_by_test_id("stMain")).to_contain_text(shown)
    assert dict(parse_qsl(given.query)).items() <= dict(parse_qsl(urlsplit(page.url).query)).items()
