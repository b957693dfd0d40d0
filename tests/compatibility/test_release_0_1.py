"""What worked in release 0.1.0 (6665e19) still does. Add to these checks; never change them."""

import json
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from tests.compatibility import program_0_1

RECORDED = json.loads(Path(__file__).with_name("answers_0_1.json").read_text("utf-8"))


def assert_kept(now, then, where):
    """A later release may add members anywhere, and add to the end of any list named "columns"."""
    if isinstance(then, dict):
        assert not then.keys() - now.keys(), where
        for name, value in then.items():
            assert_kept(now[name][: len(value)] if name == "columns" else now[name], value, f"{where}/{name}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for position, pair in enumerate(zip(now, then, strict=True)):
            assert_kept(*pair, f"{where}/{position}")
    else:
        assert now == (pytest.approx(then, rel=1e-5, nan_ok=True) if isinstance(then, float) else then), where


@pytest.mark.parametrize("part", RECORDED)
def test_a_users_program_gives_its_recorded_answers(part, tmp_path):
    assert_kept(program_0_1.answers(part, tmp_path), RECORDED[part], part)


@pytest.mark.parametrize("route", ["data", "tune", "map", "simulate", "theory"])
def test_a_route_opens_its_page(route, visit, server):
    expect(visit(server, f"/{route}")).to_have_title(f"{route.title()} · robustgamma")


@pytest.mark.parametrize(
    ("link", "shown"),
    [
        (
            "data=india&series=PUNJAB&season=Jul-Aug&years=1961-2010&detrend=0&alpha=wj&alpha_max=0.7"
            "&dry_threshold=1.0&check=Discounted",
            "7 years in 10 bring at least 281 mm",
        ),
        ("data=india-1901&series=Kerala&season=Jun-Sep&detrend=1&alpha=0.25", "7 years in 10 bring at least 1,801 mm"),
        ("data=seattle&series=Seattle&season=Oct-Mar&wet_days_above=0.0", "7 wet days in 10 bring at least 2.32 mm"),
        ("data=seattle&series=Seattle&allowed_missing_days=3&wet_days_above=off", "has 4 complete Jan-Dec totals"),
    ],
)
def test_a_link_opens_on_the_same_answer(link, shown, visit, india_server):
    page = visit(india_server, f"/?{link}")
    expect(page).to_have_title("Fit · robustgamma")
    expect(page.get_by_test_id("stMain")).to_contain_text(shown)
    assert dict(parse_qsl(link)).items() <= dict(parse_qsl(urlsplit(page.url).query)).items()
