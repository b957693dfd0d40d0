"""The dashboard under Streamlit's AppTest."""

import base64
import json
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
from streamlit.components.v2 import manifest_scanner
from streamlit.components.v2.bidi_component.main import _make_trigger_id
from streamlit.proto.WidgetStates_pb2 import WidgetState
from streamlit.testing.v1 import AppTest, app_test, local_script_runner

import robustgamma_core as rg
from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.navigation import PAGES
from robustgamma_core.dashboard.visit import Visit
from robustgamma_core.sources.reading import Upload

# Each AppTest would otherwise search all installed packages for components.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)
# Each run would otherwise compile the page's script again.
app_test.ScriptCache = local_script_runner.ScriptCache = cache(app_test.ScriptCache)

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


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def choose(app, kind, label, value):
    """`kind` is such as "selectbox" or "text_input"."""
    labelled(getattr(app, kind), label).set_value(value)
    return ran(app)


def _send(app, *changed):
    """For the clicks that AppTest has no way of its own to make."""
    states = app._tree.get_widget_states()
    states.widgets.extend(changed)
    assert not app._run(states).exception


def _id_of(app, name):
    (key,) = (key for key in app.session_state if key.startswith(name))
    return app.session_state._state._state._get_widget_id(key)


def open_tab(app, name, label):
    """Gives the tab. `name` is the one that the page gives to the set of tabs."""
    _send(app, WidgetState(id=_id_of(app, name), string_value=label))
    return labelled(app.tabs, label)


def open_expander(app, name):
    _send(app, WidgetState(id=_id_of(app, name), bool_value=True))
    return app


def press(app, label):
    """The first button whose label starts so."""
    next(button for button in app.button if plain(button.label).startswith(label)).click()
    ran(app)


def upload(app, name="files", **files):
    contents = [(file, text.encode() if isinstance(text, str) else text, "text/plain") for file, text in files.items()]
    control(app.file_uploader, name).set_value(contents if name == "files" else contents[0])
    return study_in(ran(app))


def downloaded(app, label, folder=None):
    """The content of the last download with this label. It is also saved in any `folder`, under its own name."""
    with patch("streamlit.download_button") as button:
        ran(app)
    _, content, name, _ = [call.args for call in button.call_args_list if call.args[0] == label][-1]
    content = content() if callable(content) else content
    content = content.encode() if isinstance(content, str) else content
    if folder:
        (folder / name).write_bytes(content)
    return content


def _live_fit(app):
    return next(one.proto for one in app.get("bidi_component") if one.proto.component_name == "live_fit")


def live(app):
    """What the Fit page's slider, answer and cautions are given."""
    return json.loads(_live_fit(app).json)


def cautions(app):
    return " ".join(caution["text"] for caution in live(app)["cautions"])


def act(app, label):
    """Clicks the first button of the Fit page's cautions whose label starts so."""
    actions = [action for caution in live(app)["cautions"] for action in caution["actions"]]
    event = json.dumps([{"event": "acted", "value": next(one for one in actions if one.startswith(label))}])
    component = _live_fit(app).id
    trigger = WidgetState(id=_make_trigger_id(component, "events"), json_trigger_value=event)
    _send(app, WidgetState(id=component, json_value="{}"), trigger)


def charts(app):
    """The traces of each chart, by its key."""

    def decoded(member):
        if "bdata" in member:
            return np.frombuffer(base64.b64decode(member["bdata"]), member["dtype"])
        return member

    drawn = [chart.proto for chart in app.get("plotly_chart")]
    return {chart.id.split("-", 2)[2]: json.loads(chart.spec, object_hook=decoded)["data"] for chart in drawn}


def rows(app):
    """The text of each row of the page's tables."""
    return [plain(" ".join(map(str, row))) for table in app.table for row in table.value.itertuples()]


def row(app, words):
    return next(text for text in rows(app) if words in text)


def said(app):
    kinds = ("header", "subheader", "markdown", "caption", "error", "warning", "info", "success")
    shown = [one for kind in kinds for one in getattr(app, kind)]
    return plain(" ".join(one.value for one in shown))


def plain(markdown):
    return markdown.replace("\\", "").replace("\u2060", "")
