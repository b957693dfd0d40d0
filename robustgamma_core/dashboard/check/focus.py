"""The date that the Check page shows. It belongs to one series of one data set, and outlasts edits."""

import streamlit as st

from robustgamma_core.analysis.checking import most_to_blame
from robustgamma_core.dashboard import state
from robustgamma_core.rainfall.edits import rows_of
from robustgamma_core.rainfall.seasons import Season


def open_on(series_name: str, year: int, season: Season) -> None:
    """The month or day most to blame for a season's total. For a button's callback."""
    if series_name in (dataset := state.current().dataset).names:
        open_at(series_name, most_to_blame(dataset[series_name], year, season).date)


def open_at(series_name: str, date: str) -> None:
    """Any date that an edit may name, such as a wet day's label. For a button's callback."""
    state.pick_series(series_name)
    st.session_state.check_focus = (_data_key(), series_name, date)


def chosen_date() -> str | None:
    data, series_name, date = st.session_state.get("check_focus", (None, "", ""))
    if (data, series_name) != (_data_key(), state.current().series_name):
        return None
    # A correction to the reading may have taken the date away.
    rows = rows_of(state.current().series, date)
    return date if rows.stop > rows.start else None


def _data_key() -> tuple[str, str]:
    dataset = state.current().dataset
    return dataset.name, dataset.checksum
