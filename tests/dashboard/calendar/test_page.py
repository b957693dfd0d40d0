"""The page on records that leave parts of a calendar missing."""

from dataclasses import replace

import pytest

import robustgamma_core as rg
from tests.dashboard.apps import dashboard
from tests.rainfall.made_up import in_parts, showers, steady

DAILY = showers(2001, 2012)
GAPPED = replace(DAILY, amounts=DAILY.amounts.mask(DAILY.amounts.index.day == 15))


@pytest.mark.parametrize(
    ("series", "words"),
    [
        (steady("month", "1981-01", "2000-12", 0), "Too many years are dry in every month"),
        (steady("month", "1981-01", "2000-12", 50), "This is a sample"),
        (showers(2001, 2004), "4 complete years"),
        (in_parts(DAILY, (1, 11, 21)), "cannot be divided into weeks"),
        (GAPPED, "12 dekads"),
    ],
    ids=["always dry", "constant", "short", "dekadal", "a gap in every month"],
)
def test_the_page_opens_on_a_result_and_says_what_is_missing(series, words):
    app = dashboard(rg.Study.of_dataset(rg.Dataset("gauge.csv", (series,)), rg.Settings(alpha=0)), "calendar")
    assert len(app.header) == 1
    shown = (*app.markdown, *app.caption, *app.info, *app.warning)
    assert words in " ".join(element.value for element in shown).replace("\\", "")
