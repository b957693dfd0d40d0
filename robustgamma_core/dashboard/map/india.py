"""Whether the Map page shows India in place of the chosen data set. The sidebar must know before the page runs."""

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.sources import catalog

_ASKED_OVER = "map_india_over"


def wanted() -> bool:
    choice = state.current()
    # India was asked for in place of one data set; choosing another ends that.
    asked = st.session_state.get(_ASKED_OVER) is choice.source
    if not asked:
        st.session_state.pop(_ASKED_OVER, None)
    return (asked or not choice.data_chosen) and choice.source.key != "india"


def only_as_saved() -> bool:
    """India is wanted, and there are no tables to fit."""
    return wanted() and not catalog.BUILT_IN["india"].path


def ask() -> None:
    st.session_state[_ASKED_OVER] = state.current().source


def leave() -> None:
    """Back to the chosen data set, with its series and settings as they were."""
    st.session_state.pop(_ASKED_OVER, None)
    choice = state.current()
    state.open_source(choice.source, series=choice.series_name, settings=choice.settings)
