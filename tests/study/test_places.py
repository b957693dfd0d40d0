import json

import pytest

from robustgamma_core.sources.reading import Upload
from robustgamma_core.study.places import MapInputs


def test_the_inputs_survive_a_trip_through_json():
    inputs = MapInputs(Upload("b.zip", bytes(range(256))), field="basin", place_by="file", by_hand={"मुंबई": "Nira"})
    assert MapInputs.from_json(json.loads(json.dumps(inputs.as_json()))) == inputs
    assert MapInputs.from_json({}) == MapInputs()


def test_the_stored_shape_is_as_documented_and_later_keys_are_ignored():
    stored = {
        "file": {"name": "s.csv", "base64": "aWQsbGF0LGxvbgpBLDEsMgo="},
        "layer": "",
        "field": "id",
        "place_by": "file",
        "by_hand": {"Gauge A": "A", "Gauge B": ""},
    }
    inputs = MapInputs.from_json(stored | {"added_later": 1})
    assert inputs.file.content == b"id,lat,lon\nA,1,2\n"
    assert inputs.as_json() == stored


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
    ],
)
def test_damaged_inputs_are_refused(saved):
    with pytest.raises(ValueError, match="map settings"):
        MapInputs.from_json(saved)
