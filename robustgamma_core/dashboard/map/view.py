"""The choice of quantity, the map itself, and the fit of the selected place."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st
from streamlit_folium import st_folium

from robustgamma_core.analysis import AMOUNTS
from robustgamma_core.dashboard.map.placement import Placement
from robustgamma_core.dashboard.map.subject import Subject
from robustgamma_core.dashboard.navigation import PAGES
from robustgamma_core.dashboard.widgets import chart, literal, mirroring, show_notes
from robustgamma_core.figures import phrases
from robustgamma_core.figures.maps.estimates import Estimates
from robustgamma_core.figures.maps.leaflet import blank_map, paint_layer
from robustgamma_core.figures.maps.painting import ROBUST, VIEWS, Shown, painting, show
from robustgamma_core.figures.maps.place_chart import place_chart
from robustgamma_core.notes import listed
from robustgamma_core.rainfall.seasons import Season

T = TypeVar("T")

STYLES = Path(__file__).with_name("page.css")
_HEIGHT = 540


def choose_quantity(estimates: Estimates) -> Shown:
    view, year = ROBUST, None
    with st.container(horizontal=True, vertical_alignment="center", key="map_controls"):
        keys = list(quantities := estimates.quantities)
        key = st.selectbox(
            "Quantity",
            keys,
            format_func=lambda key: quantities[key].label,
            label_visibility="collapsed",
            width=290,
            **_kept("quantity", keys, "R70"),
        )
        if quantities[key].paired:
            chosen = _kept("view", VIEWS, ROBUST)
            view = st.segmented_control("Estimator", VIEWS, required=True, label_visibility="collapsed", **chosen)
        elif key == "rain_mm":
            years, label = estimates.years[::-1], Season.parse(estimates.settings.season).label
            # A season across New Year has other labels, which a box with the same key would not take up.
            chosen = _kept(f"year_{label(0)}", years, years[0])
            year = st.selectbox("Year", years, format_func=label, label_visibility="collapsed", width=130, **chosen)
    return show(estimates, key, view, year)


def _kept(name: str, options: Sequence[T], default: T) -> dict[str, Any]:
    """Arguments for a widget whose value outlasts visits to other pages, and data that does not offer it."""
    slot = f"map_kept_{name}"
    value = st.session_state.get(slot)
    return mirroring(
        f"map_{name}", value if value in options else default, lambda new: st.session_state.update({slot: new})
    )


def draw_map(shown: Shown, subject: Subject, placement: Placement) -> None:
    places, placed = placement.drawn, placement.matches.placed

    def clicked() -> None:
        number = (st.session_state.map_click or {}).get("place", -1)
        series_at = {place: series for series, place in placed.items()}
        if series := dict(enumerate(map(series_at.get, places.names))).get(number):
            subject.select(series)

    # The blank map stays mounted, and keeps its zoom, for as long as the places are the same.
    st_folium(
        blank_map(places),
        feature_group_to_add=paint_layer(painting(shown, places, placed, subject.selected)),
        key="map_click",
        on_change=clicked,
        returned_objects=[],
        height=_HEIGHT,
        use_container_width=True,
        render=False,
    )


def show_selected(subject: Subject) -> None:
    estimates, name = subject.estimates, subject.selected
    chosen = mirroring("map_selected", name, subject.select)
    st.selectbox(
        "Selected series",
        estimates.names,
        format_func=lambda one: estimates.titles.get(one, one),
        label_visibility="collapsed",
        **chosen,
    )
    row, result = estimates.table.loc[name], estimates.results.get(name)
    if result is None:
        st.markdown(f"**7 years in 10 bring at least {phrases.rounded(row['R70'], row['se_R70'])} mm**")
    elif result.fit or result.mostly_dry:
        st.markdown(f"**{phrases.headline(result)}**")
    if result is None or result.fit:
        chart(place_chart(row, result), key="map_place_chart", file_name="fit")
        st.markdown(_amounts(row))
    if subject.saved:
        st.caption("The Fit page needs this subdivision's record: download or upload the table.")
    elif st.button("Open on the Fit page"):
        st.switch_page(PAGES["fit"].path)
    if result is None and row["note"]:
        st.caption(literal(row["note"]))


def show_cautions(shown: Shown, subject: Subject) -> None:
    """The selected series' notes, and the others whose records disagree with what is shown."""
    if result := subject.estimates.results.get(subject.selected):
        notes = (note for note in result.notes if note.code != "described_year")
        show_notes((note.reworded(f"{result.title}: {note}") for note in notes), "map")
    if names := [f"“{shown.title_of(name)}”" for name in shown.doubts if name != subject.selected]:
        st.warning(literal(f"The record does not bear this figure out in {listed(names, 4)}. Select one to see why."))


def _amounts(row: Any) -> str:
    lines = [f"| | MDPDE, α = {phrases.alpha_text(row['alpha'])} | MLE |", "|:--|--:|--:|"]
    for label, key in (*((f"{name}, mm", name) for name in AMOUNTS), ("Shape", "shape")):
        pair = (phrases.with_error(row[f"{prefix}{key}"], row[f"{prefix}se_{key}"]) for prefix in ("", "mle_"))
        lines.append(f"| {label} | {' | '.join(pair)} |")
    return "\n".join(lines)
