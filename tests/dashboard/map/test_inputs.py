import json
from types import SimpleNamespace

import pytest
import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.map import inputs as map_inputs
from robustgamma_core.errors import InputError
from tests.sources.places.map_files import as_upload, basins


def open_data_set(monkeypatch, key):
    monkeypatch.setattr(state, "current", lambda: SimpleNamespace(source=SimpleNamespace(key=key)))


@pytest.fixture(autouse=True)
def inputs(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    open_data_set(monkeypatch, None)
    map_inputs.update(file=as_upload(basins(), "zip"), field="basin", place_by="file", by_hand={"मुंबई": "Nira"})
    return map_inputs.current()


def test_the_inputs_survive_a_trip_through_json(inputs):
    saved = json.dumps(map_inputs.snapshot())
    map_inputs.restore({})
    assert map_inputs.current() == map_inputs.MapInputs()
    map_inputs.restore(json.loads(saved))
    assert map_inputs.current() == inputs


def test_the_stored_shape_is_as_documented_and_later_keys_are_ignored():
    stored = {
        "file": {"name": "s.csv", "base64": "aWQsbGF0LGxvbgpBLDEsMgo="},
        "layer": "",
        "field": "id",
        "place_by": "file",
        "by_hand": {"Gauge A": "A", "Gauge B": ""},
    }
    map_inputs.restore(stored | {"added_later": 1})
    assert map_inputs.current().file.content == b"id,lat,lon\nA,1,2\n"
    assert map_inputs.snapshot() == stored


def test_a_built_in_data_set_has_inputs_of_its_own(inputs, monkeypatch):
    open_data_set(monkeypatch, "india")
    assert map_inputs.current() == map_inputs.MapInputs()
    map_inputs.restore({"by_hand": {"KERALA": ""}})
    assert map_inputs.current().by_hand == {"KERALA": ""}
    open_data_set(monkeypatch, None)
    assert map_inputs.current() == inputs


@pytest.mark.parametrize(
    "saved",
    [
        {"field": "\ud800"},
        [],
        {"field": 3},
        {"place_by": "stars"},
        {"by_hand": ["a"]},
        {"by_hand": {"a": None}},
        {"file": "b.zip"},
        {"file": {"name": "b.zip", "base64": "not base64!"}},
        {"file": {"name": "b.zip", "base64": "UEsDBA=="}},
    ],
)
def test_a_damaged_snapshot_changes_nothing(inputs, saved):
    with pytest.raises(InputError, match="damaged"):
        map_inputs.restore(saved)
    assert map_inputs.current() == inputs
