"""Every page, on records that leave parts of a result missing."""

from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import robustgamma_core as rg
from robustgamma_core.dashboard import state
from robustgamma_core.paths import APP_ROOT
from robustgamma_core.sources.reading import Upload, read_uploads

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
    assert words in " ".join(alert.value for alert in (*app.error, *app.info)).replace("\\", "")
    assert "Take it away" in [heading.value for heading in app.subheader]
    for page in ("data", "tune", "map", "theory"):
        assert not app.exception
        app.switch_page(str(APP_ROOT / "pages" / f"{page}.py")).run()
    assert not app.exception


@pytest.mark.parametrize(("factor", "warned"), [(1, False), (10, True), (1 / 25.4, True)])
def test_a_doubt_about_the_unit_stands_beside_the_answer(factor, warned):
    app = opened_on(by_year((RAIN * factor).round(1)).replace("rain_mm", "rain"))
    assert any("Set the unit" in warning.value for warning in app.warning) == warned
