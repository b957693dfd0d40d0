"""What was understood of the data in use, and where it has gaps."""

import pandas as pd
import streamlit as st

from robustgamma_core.analysis import Result
from robustgamma_core.dashboard import saving, state
from robustgamma_core.dashboard.results import remembered
from robustgamma_core.dashboard.widgets import chart, literal
from robustgamma_core.figures.completeness import MOST_SERIES, months_figure, years_figure
from robustgamma_core.sources import catalog
from robustgamma_core.sources.reading import Reading, ReadOptions
from robustgamma_core.sources.reading.summary import summary_of

_THIS, _ALL = "This series", "All series"


def show_summary(reading: Reading) -> None:
    source = state.current().source
    st.markdown(f"#### {literal(source.title)}", anchors=False)
    facts = remembered(
        ("facts", source.dataset.fingerprint, source.dataset.checksum, source.options), lambda: summary_of(reading)
    )
    if source.key:
        facts = facts | {"Unit": "mm"}
    st.markdown("  \n".join(f":gray[{label}] &nbsp;{literal(text)}" for label, text in facts.items()))
    if source.key:
        st.caption(f"Source: {literal(catalog.BUILT_IN[source.key].credit)}.")
    elif name := saving.reopened_from():
        st.caption(f"Reopened from {literal(name)}.")
    elif source.options != ReadOptions():
        st.caption(f"Read with your {'layout' if source.options.layout else 'corrections'}.")


def show_completeness() -> None:
    choice = state.current()
    if choice.series.step == "undated":
        return
    dated = [series for series in choice.dataset if series.step != "undated" and series.amounts.count()]
    by_month = choice.series.step != "year" and choice.series in dated
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        st.markdown("#### Completeness", anchors=False, width="content")
        if by_month and len(dated) > 1:
            view = st.segmented_control(
                "Show", [_THIS, _ALL], default=_THIS, required=True, label_visibility="collapsed"
            )
            by_month = view == _THIS
    if by_month:
        chart(months_figure(choice.series), key="completeness", file_name="completeness")
    elif dated:
        start = (dated.index(choice.series) if choice.series in dated else 0) // MOST_SERIES * MOST_SERIES
        shown = dated[start : start + MOST_SERIES]
        chart(years_figure(shown), key="completeness", file_name="completeness")
        if len(shown) < len(dated):
            st.caption(f"Series {start + 1:,} to {start + len(shown):,} of {len(dated):,}, around the one chosen.")


def show_left_out(result: Result) -> None:
    if left_out := result.totals.left_out:
        with st.expander(f"Left out as incomplete, never summed short: {len(left_out):,}", expanded=len(left_out) <= 4):
            st.dataframe(pd.DataFrame(left_out, columns=["Period", "Reason"]), hide_index=True)
