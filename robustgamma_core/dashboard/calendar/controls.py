"""What the planner asks: the period, the need and how surely it must be met. It lasts the visit, and goes in links."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from robustgamma_core.analysis.calendar import BANDS, Need, periods_offered, usual_need, usual_period, why_not
from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.results import remembered
from robustgamma_core.dashboard.widgets import literal, mirroring
from robustgamma_core.figures.calendar_words import how_often
from robustgamma_core.rainfall.periods import PERIODS, By
from robustgamma_core.rainfall.series import Series

_DEPENDABILITIES = (0.5, 0.75, 0.8, 0.9)
_LEAST_NEED, _MOST_NEED = 0.1, 1e5
_IN_LINKS = ("by", "need", "dependability")


def ask(series: Series) -> tuple[By, Need]:
    """Until the user chooses, the period and the need are those that suit the record."""
    offered, usual_by = remembered(
        ("periods", series.fingerprint), lambda: (periods_offered(series), usual_period(series))
    )
    if "calendar_asked" not in st.session_state:
        st.session_state.calendar_asked = _from_link(usual_by)
    asked = st.session_state.calendar_asked

    def keeping(name: str) -> Callable[[Any], None]:
        return lambda value: asked.update({name: value})

    by = asked["by"] if asked.get("by") in offered else usual_by
    # A need belongs to the length of its period.
    need = asked.get(by) or remembered(("need", series.fingerprint, by), lambda: usual_need(series, by))
    dependability = asked.get("dependability", BANDS[0])
    st.segmented_control("Period", offered, format_func=str.title, required=True, **mirroring("by", by, keeping("by")))
    st.number_input(
        f"Need (mm a {by})", _LEAST_NEED, _MOST_NEED, step=1.0 if by == "week" else 5.0, format="%g", width=150,
        **mirroring(f"need_{by}", need, keeping(by)),
    )  # fmt: skip
    st.selectbox(
        "To be met", sorted({*_DEPENDABILITIES, dependability}), format_func=how_often, width=150,
        **mirroring("dependability", dependability, keeping("dependability")),
    )  # fmt: skip
    if asked and state.current().source.key:
        wanted = dict(zip(_IN_LINKS, (by, f"{need:.10g}", f"{100 * dependability:.10g}"), strict=True))
        if not wanted.items() <= st.query_params.to_dict().items():
            st.query_params.update(wanted)
    return by, Need(need, dependability)


def say_why_no_weeks(series: Series) -> None:
    if reason := why_not(series, "week"):
        st.caption(f"Why no weeks? {literal(reason.partition(';')[0])}. A daily record gives them.")


def _from_link(usual_by: By) -> dict[str, Any]:
    asked: dict[str, Any] = {}
    by, need, percent = (st.query_params.get(name) for name in _IN_LINKS)
    if by in PERIODS:
        asked["by"] = by
    if amount := _number(need, _LEAST_NEED, _MOST_NEED):
        asked[asked.get("by", usual_by)] = amount
    if share := _number(percent, 1, 99.9):
        asked["dependability"] = share / 100
    for name, given, taken in zip(_IN_LINKS, (by, need, percent), ("by" in asked, amount, share), strict=True):
        if given is not None and not taken:
            st.toast(f"The link's {'period' if name == 'by' else name} was ignored, as it is not one on offer.")
    return asked


def _number(text: str | None, least: float, most: float) -> float | None:
    try:
        number = float(text or "")
    except ValueError:
        return None
    return number if least <= number <= most else None
