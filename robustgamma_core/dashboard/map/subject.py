"""What the Map page is about: the chosen data set, or the saved India estimates while the IMD tables are absent."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.map import india as map_india
from robustgamma_core.dashboard.map.placement import Placement, current_placement
from robustgamma_core.dashboard.results import all_results, remembered
from robustgamma_core.dashboard.widgets import literal
from robustgamma_core.errors import InputError
from robustgamma_core.figures.maps.estimates import SAVED_SETTINGS, Estimates, saved_monsoon
from robustgamma_core.settings import Settings
from robustgamma_core.sources.imd import download_tables
from robustgamma_core.sources.places import india, is_indian
from robustgamma_core.sources.reading import AmbiguousFileError, Upload, read_uploads

_SAVED_OPENING = "ORISSA"


@dataclass(frozen=True, eq=False)
class Subject:
    """`name` goes into the names of downloads. `select` makes another series the `selected` one."""

    name: str
    estimates: Estimates
    placement: Placement | None
    selected: str
    select: Callable[[str], object]

    @property
    def saved(self) -> bool:
        return not self.estimates.results


def current_subject() -> Subject:
    if map_india.only_as_saved():
        return _saved()
    if map_india.wanted():
        _open_india()
        st.rerun()
    choice = state.current()
    key = ("estimates", choice.dataset.fingerprint, choice.settings)
    estimates = remembered(key, lambda: Estimates.of(all_results()))
    name = choice.source.key or PurePath(choice.dataset.name).stem
    return Subject(name, estimates, current_placement(), choice.series_name, state.pick_series)


def offer_india() -> None:
    st.button("Show India instead", on_click=map_india.ask)


def explain_saved() -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="map_saved"):
        st.info("**Saved estimates for India.** To choose the season, years or α, get the IMD's table.")
        download = st.button("Download it", type="primary")
        with st.popover("Upload it"):
            file = st.file_uploader("The India Meteorological Department's monthly rainfall by subdivision")
        back = st.button(f"Show {literal(state.current().source.title.partition(', ')[0])} instead")
    try:
        if download:
            with st.spinner("Downloading…"):
                download_tables()
            _open_india()
        elif back:
            map_india.leave()
        elif file:
            _open_upload(Upload(file.name, file.getvalue()))
        else:
            return
    except AmbiguousFileError as error:
        st.error(f"{literal(error.cause)}; upload the file on the Data page, where you can settle that.")
    except InputError as error:
        st.error(literal(error))
    else:
        st.rerun()


def _saved() -> Subject:
    estimates = saved_monsoon()
    placement = Placement(india(), india().match(estimates.names), "india")
    selected = st.session_state.get("map_saved_series", _SAVED_OPENING)
    return Subject("india", estimates, placement, selected, lambda name: st.session_state.update(map_saved_series=name))


def _open_india() -> None:
    """The subdivision clicked on the saved map stays selected."""
    state.open_built_in("india")
    if (name := st.session_state.pop("map_saved_series", None)) in state.current().dataset.names:
        state.choose(series=name)


def _open_upload(upload: Upload) -> None:
    dataset = read_uploads([upload]).dataset
    monsoon = Settings(season=SAVED_SETTINGS.season, detrend=SAVED_SETTINGS.detrend)
    state.open_source(state.Source(dataset, uploads=(upload,)), settings=monsoon if is_indian(dataset.names) else None)
