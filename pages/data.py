"""Data: bring a record in, check how it was read, and see its trend and its gaps."""

import streamlit as st

from robustgamma_core.dashboard import history, state
from robustgamma_core.dashboard.data.doubts import show_doubts
from robustgamma_core.dashboard.data.file_list import show_files, show_revisions
from robustgamma_core.dashboard.data.panel import show_panel
from robustgamma_core.dashboard.data.sources import show_sources
from robustgamma_core.dashboard.data.summary import show_completeness, show_left_out, show_summary
from robustgamma_core.dashboard.keeping import offer_to_forget
from robustgamma_core.dashboard.results import current_result, for_series
from robustgamma_core.dashboard.saving import save_button
from robustgamma_core.dashboard.widgets import chart, choice_line, literal, page_link
from robustgamma_core.figures.phrases import trend_phrase
from robustgamma_core.figures.record import record_figure

bringing, understood = st.columns(2, gap="large")
with bringing:
    show_sources()
    with st.container(key="files"):
        show_files()
        history.show_undo()
with understood:
    show_summary()
    with st.container(horizontal=True, vertical_alignment="center"):
        save_button()
        offer_to_forget()
    if state.current().built_in is None:
        with st.container(horizontal=True):
            page_link("check", "Check it")
            page_link("fit", "See the fit")

# Containers of their own keep the cells mounted, and the keyboard's place in them, as doubts come and go.
with st.container():
    show_doubts()
    show_revisions()
with st.container():
    show_panel()

result = current_result()
choice_line(result)
if result.problem:
    (st.info if result.always_dry else st.warning)(literal(result.problem))
if len(result.totals.values):
    chart(for_series("record", lambda: record_figure(result)), key="record", file_name="record")
    st.caption(literal(trend_phrase(result)))
show_left_out(result)
show_completeness()
