"""The file's own cells, coloured by role. A click on one offers the other roles that it could have."""

from pathlib import Path
from typing import Any

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.data import pending
from robustgamma_core.dashboard.data.cells import choices, window
from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading.account import Fate

_KEY = "cells"
_HTML, _CSS, _MENU, _GRID = (
    (Path(__file__).parent / name).read_text("utf-8") for name in ("cells.html", "cells.css", "menu.js", "cells.js")
)


@st.fragment
def show_cells(place: int) -> None:
    """Of one sheet. Moving about it redraws nothing else."""
    if pending.is_waiting():
        st.rerun()
    if not (attempt := pending.subject()):
        return
    sheet, name = attempt.found.sheets[place], f"{attempt.mark} {place}"
    view = st.session_state.get("cell_view", window.View(name))
    view = view if view.name == name else window.View(name)
    data = window.cells_in(sheet, view) | {
        "name": name,
        "turn": st.session_state.get("cell_turn", 0),
        "outcome": window.outcome(attempt.found, state.current().series_name),
        "refusal": st.session_state.pop("cell_refusal", ""),
        "legend": window.legend(attempt.found, sheet),
        "menus": choices.MENUS,
    }
    component = st.components.v2.component(_KEY, html=_HTML, css=_CSS, js=_MENU + _GRID)
    component(key=_KEY, data=data, on_asked_change=lambda: _answer(attempt, place, name))


def _answer(attempt: pending.Attempt, place: int, name: str) -> None:
    asked: dict[str, Any] | None = st.session_state[_KEY].get("asked")
    st.session_state.cell_turn = st.session_state.get("cell_turn", 0) + 1
    # On a slow server, the cells on screen may still be those of other files.
    if not asked or asked.pop("name") != name or attempt is not pending.subject():
        return
    sheet = attempt.found.sheets[place]
    try:
        if "choice" in asked:
            pending.follow(choices.chosen(attempt.found, sheet, choices.Click(**asked)))
        elif "fate" in asked:
            st.session_state.cell_view = window.View(name, *window.first_of(sheet, Fate(asked["fate"])))
        else:
            st.session_state.cell_view = window.View(name, asked["row"], asked["column"])
    except InputError as error:
        st.session_state.cell_refusal = str(error)
