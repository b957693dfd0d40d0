"""What a visitor has told the Map page about where their series are. It is part of a saved analysis.

Each built-in data set has its own inputs, and the visitor's uploads share one set, so that a look at India does
not disturb their map and a newer rainfall file finds its boundaries waiting.
"""

import base64
from collections.abc import Mapping
from dataclasses import dataclass, replace
from dataclasses import field as default
from typing import Any

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading import Upload

PLACE_BY = ("", "file", "coordinates", "india")
_TEXTS = ("layer", "field", "place_by")


@dataclass(frozen=True)
class MapInputs:
    """`file` holds boundaries or coordinates. An empty text leaves that choice to the page.

    `by_hand` gives a series' place, or "" to keep it off the map.
    """

    file: Upload | None = None
    layer: str = ""
    field: str = ""
    place_by: str = ""
    by_hand: Mapping[str, str] = default(default_factory=dict)


def current() -> MapInputs:
    return st.session_state.get(_key()) or MapInputs()


def update(**changes: Any) -> None:
    st.session_state[_key()] = replace(current(), **changes)


def _key() -> str:
    return f"map_inputs_{state.current().source.key or 'own'}"


def snapshot() -> dict[str, Any]:
    """The inputs as plain JSON values. docs/maps.md describes this stored format: only ever add to it."""
    inputs = current()
    file = inputs.file and {
        "name": inputs.file.name,
        "base64": base64.b64encode(inputs.file.content).decode(),
    }
    return {"file": file, **{name: getattr(inputs, name) for name in _TEXTS}, "by_hand": dict(inputs.by_hand)}


def restore(saved: Any) -> None:
    """Adopt a snapshot for the open data set; {} clears its inputs. A damaged one raises and changes nothing."""
    st.session_state[_key()] = parse(saved)


def parse(saved: Any) -> MapInputs:
    """Check a snapshot, its map file included, without adopting it."""
    damaged = InputError("The map settings in the saved analysis are damaged; open another copy of the file.")
    try:
        texts = {name: saved.get(name, "") for name in _TEXTS}
        by_hand, file = saved.get("by_hand", {}), saved.get("file")
        upload = None if file is None else Upload(file["name"], base64.b64decode(file["base64"], validate=True))
        # Fails on anything but text, and on halves of surrogate pairs, which no page can show.
        "".join([*texts.values(), *by_hand, *by_hand.values(), upload.name if upload else ""]).encode()
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise damaged from error
    if texts["place_by"] not in PLACE_BY:
        raise damaged
    if upload:
        # Imported here so that pages without a map never load geopandas.
        from robustgamma_core.sources.places import read_layer

        read_layer(upload, texts["layer"])
    return MapInputs(upload, by_hand=dict(by_hand), **texts)
