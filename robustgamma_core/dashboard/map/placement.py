"""Where the chosen data set's series go on the map, given what the visitor has said."""

from dataclasses import dataclass
from functools import cached_property

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.results import latest
from robustgamma_core.rainfall.series import Dataset
from robustgamma_core.sources import places as geography
from robustgamma_core.sources.places import Layer, Matches, Places
from robustgamma_core.sources.reading import Upload
from robustgamma_core.study.places import MapInputs


@dataclass(frozen=True, eq=False)
class Placement:
    """`way` is one of `ways`, as in MapInputs.place_by. `automatic` is the one taken unasked, or "" for no map.

    `layer` and `field` are set when the places come from a file.
    """

    places: Places
    matches: Matches
    way: str
    ways: tuple[str, ...] = ()
    automatic: str = ""
    layer: Layer | None = None
    field: str = ""

    @cached_property
    def drawn(self) -> Places:
        return self.places.worth_drawing(self.matches.placed.values())


def current_placement() -> Placement | None:
    """None while nothing says where the series are."""
    dataset, inputs = state.current().dataset, state.current().places
    return latest("placement", (dataset, inputs), lambda: _place(dataset, inputs))


def layer_of(file: Upload, name: str) -> Layer:
    with st.spinner("Reading the map file…"):
        return latest("layer", (file, name), lambda: geography.read_layer(file, name))


def _place(dataset: Dataset, inputs: MapInputs) -> Placement | None:
    names, layer, field = dataset.names, None, ""
    found: dict[str, Places] = {}
    if inputs.file:
        read = layer = layer_of(inputs.file, inputs.layer)
        field = inputs.field if inputs.field in read.fields else geography.best_field(read, names)
        found["file"] = latest("places", (read, field), lambda: geography.places_in_layer(read, field))
    if stations := latest("stations", (dataset,), lambda: geography.stations(dataset)):
        found["coordinates"] = stations
    found["india"] = geography.india()

    likely = [way for way in found if way != "india" or geography.is_indian(names)]
    # Counted without the matches made by hand, so that making one never swaps the map.
    automatic = max(likely, key=lambda way: len(found[way].match(names).placed), default="")
    way = inputs.place_by if inputs.place_by in found else automatic
    if not way:
        return None
    matches = found[way].match(names, inputs.by_hand)
    return Placement(found[way], matches, way, tuple(found), automatic, layer if way == "file" else None, field)
