"""The dashboard under Streamlit's AppTest."""

from dataclasses import replace
from pathlib import Path

from streamlit.testing.v1 import AppTest

import robustgamma_core as rg
from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.navigation import PAGES
from robustgamma_core.dashboard.visit import Visit
from robustgamma_core.sources.reading import Upload

SHELL = Path(state.__file__).with_name("shell.py")


def study_of_text(text, name="gauge.csv", **settings):
    return replace(rg.Study.of_uploads([Upload(name, text.encode())]), settings=rg.Settings(**settings))


def dashboard(study=None, page="fit", **link):
    app = AppTest.from_file(str(SHELL), default_timeout=120)
    if study:
        app.session_state.visit = Visit.of(study)
    app.query_params.update(link)
    return ran(app) if page == "fit" else go(app, page)


def ran(app):
    assert not app.run().exception
    return app


def go(app, page):
    parameters = dict(app.query_params)
    app.switch_page(str(PAGES[page].path))
    app.query_params.update(parameters)
    return ran(app)


def study_in(app):
    visit = app.session_state.visit
    return visit.studies[visit.active]


def control(widgets, name):
    """By the name that the page gives it."""
    return next(widget for widget in widgets if (widget.key or "").rsplit("-", 2)[0] == name)


def press(app, label):
    """The first button whose label starts so."""
    next(button for button in app.button if plain(button.label).startswith(label)).click()
    ran(app)


def upload(app, name="files", **files):
    contents = [(file, text.encode() if isinstance(text, str) else text, "text/plain") for file, text in files.items()]
    control(app.file_uploader, name).set_value(contents if name == "files" else contents[0])
    return study_in(ran(app))


def said(app):
    shown = (*app.markdown, *app.caption, *app.error, *app.warning, *app.info, *app.success)
    return plain(" ".join(one.value for one in shown))


def plain(markdown):
    return markdown.replace("\\", "").replace("\u2060", "")
