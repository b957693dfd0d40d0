import json

import pytest
import streamlit as st

from robustgamma_core.dashboard import map_state
from robustgamma_core.errors import InputError
from tests.maps.map_files import as_upload, basins


@pytest.fixture(autouse=True)
def inputs(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    map_state.update(file=as_upload(basins(), "zip"), field="basin", place_by="file", by_hand={"मुंबई": "Nira"})
    return map_state.current()


def test_the_inputs_survive_a_trip_through_json(inputs):
    saved = json.dumps(map_state.snapshot())
    map_state.restore({})
    assert map_state.current() == map_state.MapInputs()
    map_state.restore(json.loads(saved))
    assert map_state.current() == inputs


@pytest.mark.parametrize(
    "saved",
    [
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
        map_state.restore(saved)
    assert map_state.current() == inputs
