"""Data: bring a record in, check how it was read, and see its trend and its gaps."""

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.data import pending
from robustgamma_core.dashboard.data.corrections import show_corrections
from robustgamma_core.dashboard.data.sources import show_attempt, show_sources
from robustgamma_core.dashboard.data.summary import show_completeness, show_left_out, show_summary
from robustgamma_core.dashboard.results import current_result
from robustgamma_core.dashboard.saving import save_button
from robustgamma_core.dashboard.widgets import chart, choice_line, literal, page_link, show_notes
from robustgamma_core.figures.phrases import flagged_phrase, trend_phrase
from robustgamma_core.figures.record import record_figure

pending.read_requested()
source, attempt = state.current().source, pending.attempt()
reading = pending.current_reading()

bringing, understood = st.columns(2, gap="large")
with bringing:
    show_sources()
    with st.container(horizontal=True, vertical_alignment="center"):
        save_button()
        if source.key is None:
            page_link("fit", "See the fit")
with understood:
    show_summary(reading)

if attempt:
    show_attempt(attempt)
elif source.key is None:
    show_notes(source.dataset.notes)
    if source.uploads and reading.tables:
        with st.expander("Correct how it was read", key="corrections"):
            show_corrections(reading.tables, source.options)

result = current_result()
choice_line(result)
if result.problem:
    (st.info if result.always_dry else st.warning)(literal(result.problem))
if len(result.totals.values):
    chart(record_figure(result), key="record", file_name="record")
    st.caption(literal(f"{trend_phrase(result)} {flagged_phrase(result)}"))
show_left_out(result)
show_completeness()
