"""Data: bring a record in, check how it was read, and see its trend and its gaps."""

import streamlit as st

from robustgamma_core.dashboard import state, upload_state
from robustgamma_core.dashboard.results import current_result
from robustgamma_core.dashboard.saving import save_button
from robustgamma_core.dashboard.upload_corrections import show_corrections
from robustgamma_core.dashboard.upload_sources import show_attempt, show_sources
from robustgamma_core.dashboard.upload_summary import show_completeness, show_left_out, show_summary
from robustgamma_core.dashboard.widgets import chart, choice_line, literal, show_notes
from robustgamma_core.figures.phrases import flagged_phrase, trend_phrase
from robustgamma_core.figures.record import record_figure
from robustgamma_core.paths import APP_ROOT

upload_state.read_requested()
source, attempt = state.current().source, upload_state.attempt()
reading = upload_state.current_reading()

bringing, understood = st.columns(2, gap="large")
with bringing:
    show_sources()
    with st.container(horizontal=True, vertical_alignment="center"):
        save_button()
        if source.key is None:
            st.page_link(APP_ROOT / "pages" / "fit.py", label="See the fit →")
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
