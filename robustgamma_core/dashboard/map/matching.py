"""The controls that put series on the map: the file, the field to join on, and matching by hand."""

from itertools import islice

import pandas as pd
import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.map import inputs as map_inputs
from robustgamma_core.dashboard.map.placement import Placement, layer_of
from robustgamma_core.dashboard.widgets import literal, mirroring, show_notes
from robustgamma_core.errors import InputError
from robustgamma_core.sources.name_matching import LEFT_OFF
from robustgamma_core.sources.places import SUFFIXES, Layer
from robustgamma_core.sources.places.layer import MAX_FILE_BYTES
from robustgamma_core.sources.reading import Upload

_WAYS = {"file": "My file", "coordinates": "Coordinates in the data", "india": "Indian subdivisions", "": "No map"}
_MOST_NAMED = 4
_MOST_LISTED = 8


def offer_places() -> None:
    """For series that have no places yet."""
    with st.popover("Put this data on a map", type="primary"):
        _uploader()
        st.button("Match the names to Indian subdivisions", on_click=map_inputs.update, kwargs={"place_by": "india"})


def warn_of_doubts(placement: Placement) -> None:
    by_hand, total = map_inputs.current().by_hand, len(state.current().dataset)
    if missing := [name for name in placement.matches.unplaced if by_hand.get(name) != LEFT_OFF]:
        count = f"{len(missing):,} of {total:,} series {'is' if len(missing) == 1 else 'are'}"
        st.warning(f"{count} not on the map: {_some(missing)}. [Match by hand](#places)")
    if apart := [place for place in placement.matches.placed.values() if place in placement.places.apart]:
        st.warning(
            f"Separate features share a name and are drawn as one place: {_some(apart)}. "
            "If they are different places, [join on another field](#places)."
        )


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return literal(", ".join(names[:_MOST_NAMED])) + (f" and {more:,} more" if more > 0 else "")


def show_placing(placement: Placement) -> None:
    inputs, matches = map_inputs.current(), placement.matches
    by_hand = sum(inputs.by_hand.get(name) == place for name, place in matches.placed.items())
    count = f"On the map: {len(matches.placed):,} of {len(state.current().dataset):,} series"
    with st.container():
        st.subheader("Places", anchor="places")
        st.caption(count + (f", {by_hand:,} matched by hand." if by_hand else "."))
        if hidden := len(placement.places.names) - len(placement.drawn.names):
            st.caption(f"The file's {hidden:,} places without a series are not drawn.")
        show_notes(placement.places.notes)
        _suggestions(placement)
    wanted = bool(matches.unplaced or inputs.file or inputs.by_hand or inputs.place_by)
    with st.expander("Boundaries, coordinates and names", wanted):
        source, names = st.columns(2, gap="medium")
        with source:
            ways = [*placement.ways, *([] if placement.automatic else [""])]
            chosen = mirroring("map_way", placement.way, lambda way: map_inputs.update(place_by=way))
            if len(ways) > 1:
                st.radio("Place by", ways, format_func=_WAYS.__getitem__, horizontal=True, **chosen)
            if placement.layer:
                _layer_and_field(placement.layer, placement.field)
            _uploader()
        with names:
            _match_by_hand(placement)


def _uploader() -> None:
    # A new key empties the box: the file lives in map_inputs, where a refused one cannot replace it.
    turn = st.session_state.setdefault("map_uploads", 0)

    def adopt() -> None:
        if file := st.session_state[f"map_file_{turn}"]:
            st.session_state.map_uploads = turn + 1
            _open(Upload(file.name, file.getvalue()), "", place_by="file")

    st.file_uploader(
        "Boundaries (GeoJSON, GeoPackage, zipped shapefile), or a table of names with latitude and longitude",
        SUFFIXES,
        key=f"map_file_{turn}",
        on_change=adopt,
        max_upload_size=MAX_FILE_BYTES // 10**6,
    )
    if problem := st.session_state.pop("map_file_problem", None):
        st.error(literal(problem))
    if file := map_inputs.current().file:
        cleared = {"file": None, "layer": "", "field": "", "place_by": ""}
        st.button(f"Remove {literal(file.name)}", key="map_remove", on_click=map_inputs.update, kwargs=cleared)


def _open(file: Upload, layer: str, **changes: str) -> None:
    try:
        layer_of(file, layer)
    except InputError as error:
        st.session_state.map_file_problem = f"{layer or file.name}: {error}"
    else:
        map_inputs.update(file=file, layer=layer, field="", **changes)


def _layer_and_field(layer: Layer, field: str) -> None:
    if len(layer.choices) > 1 and (file := map_inputs.current().file):
        st.selectbox("Layer", layer.choices, **mirroring("map_layer", layer.name, lambda name: _open(file, name)))
    chosen = mirroring("map_field", field, lambda name: map_inputs.update(field=name))
    st.selectbox("Field to join on", list(layer.fields), **chosen)
    st.caption("It holds " + literal(", ".join(layer.fields[field].unique()[:4])) + ", …")


def _set_by_hand(places: dict[str, str | None]) -> None:
    """None hands a series back to automatic matching. A place given away is taken from its last series."""
    taken = set(places.values()) - {LEFT_OFF}
    kept = {name: place for name, place in map_inputs.current().by_hand.items() if place not in taken}
    map_inputs.update(by_hand={name: place for name, place in (kept | places).items() if place is not None})


def _suggestions(placement: Placement) -> None:
    suggested = placement.matches.suggested
    for number, (name, place) in enumerate(islice(suggested.items(), _MOST_LISTED)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Is “{literal(name)}” the place “{literal(place)}”?", width="content")
            st.button("Yes, match", key=f"map_accept_{number}", on_click=_set_by_hand, args=({name: place},))
    if len(suggested) > _MOST_LISTED:
        st.caption(f"{len(suggested) - _MOST_LISTED:,} more suggestions follow these, and are in the list below.")


def _match_by_hand(placement: Placement) -> None:
    matches, by_hand = placement.matches, map_inputs.current().by_hand
    names = [*matches.unplaced, *matches.placed]
    name = st.session_state.get("map_matching")
    name = name if name in names else names[0]
    chosen = mirroring("map_match_series", name, lambda picked: st.session_state.update(map_matching=picked))
    st.selectbox("Series to match", names, **chosen)
    chosen = mirroring(
        "map_match_place", matches.placed.get(name), lambda place: _set_by_hand({name: place or LEFT_OFF})
    )
    st.selectbox("Its place", sorted(placement.places.names, key=str.casefold), None, **chosen)
    with st.container(horizontal=True):
        off = by_hand.get(name) == LEFT_OFF
        st.button("Leave it off the map", disabled=off, on_click=_set_by_hand, args=({name: LEFT_OFF},))
        st.button("Undo my choice", disabled=name not in by_hand, on_click=_set_by_hand, args=({name: None},))

    def status(name: str) -> str:
        if name in matches.suggested:
            return f"perhaps {matches.suggested[name]}"
        if placement.way == "coordinates" and name not in placement.places.names and name not in by_hand:
            return "no valid coordinates"
        return matches.unplaced.get(name) or ("by hand" if by_hand.get(name) == matches.placed[name] else "by name")

    rows = [(name, matches.placed.get(name, ""), status(name)) for name in names]
    st.dataframe(
        pd.DataFrame(rows, columns=["Series", "Place", "Match"]), hide_index=True, height=min(215, 38 + 35 * len(rows))
    )
