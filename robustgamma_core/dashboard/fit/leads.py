"""What the user can do about a note or a year: apply a remedy, or follow the year to the month behind it."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import streamlit as st

from robustgamma_core.analysis import Result
from robustgamma_core.analysis.checking import most_to_blame
from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.check import focus
from robustgamma_core.dashboard.requests import asks
from robustgamma_core.dashboard.widgets import lead_to, literal
from robustgamma_core.notes import Note


def actions_for(note: Note, result: Result) -> dict[str, Callable[[], None]]:
    """By the words on their buttons."""
    actions: dict[str, Callable[[], None]] = {
        label: partial(state.choose, **changes) for label, changes in note.remedies
    }
    if note.code == "gross_errors":
        rows = np.flatnonzero(result.gross_errors)
        worst = int(rows[np.abs(np.log(result.values[rows] / np.median(result.values[result.values > 0]))).argmax()])
        actions[f"Check {_behind(result, worst)}"] = partial(_check, result, worst)
    return actions


def offer_checks(result: Result, rows: Iterable[int]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Check the value behind each:", width="content")
        for row in rows:
            st.button(literal(_behind(result, row)), f"behind_{row}", on_click=asks(_check, result, row))


def _behind(result: Result, row: int) -> str:
    totals = result.totals
    if totals.noun != "year":
        return totals.labels[row]
    return most_to_blame(state.current().series, int(totals.years[row]), totals.season).words


def _check(result: Result, row: int) -> None:
    totals = result.totals
    if totals.noun == "year":
        focus.open_on(result.name, int(totals.years[row]), totals.season)
    else:
        focus.open_at(result.name, totals.labels[row].removeprefix("#"))
    lead_to("check")
