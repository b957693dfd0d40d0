"""Fit: the answer for the chosen series, and the slider that shows what α does to it."""

import streamlit as st

from robustgamma_core.dashboard.fit.live import live_fit
from robustgamma_core.dashboard.fit.tabs import show_diagnostics
from robustgamma_core.dashboard.fit.what_if import planted_amounts
from robustgamma_core.dashboard.results import current_result
from robustgamma_core.dashboard.take_away import show_downloads
from robustgamma_core.dashboard.widgets import choice_line, show_notes, show_problem

result = current_result()

with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
    choice_line(result)
    what_if = result.mle is not None and st.toggle("What if a value were wrong?", key="what_if")

if result.mle is None:
    show_problem(result)
else:
    with st.container(key="what_if_controls"):
        planted = planted_amounts(result) if what_if else ()
    live_fit(result, planted)
    show_notes(result.notes)
    show_diagnostics(result)
show_downloads(result)
