"""The advice, the buttons that follow it, and the chart that shows why."""

from collections.abc import Callable

import plotly.graph_objects as go
import streamlit as st

from robustgamma_core.analysis import Result
from robustgamma_core.analysis.advice import Advice, follows
from robustgamma_core.analysis.columns import amount_name
from robustgamma_core.dashboard import controls, state
from robustgamma_core.dashboard.notices import show_notes
from robustgamma_core.dashboard.requests import asks
from robustgamma_core.dashboard.widgets import chart, literal, page_link
from robustgamma_core.digits import rounded
from robustgamma_core.figures.phrases import alpha_text
from robustgamma_core.figures.tuning import QUANTITIES


def show_advice(advice: Advice, result: Result, along_alpha: Callable[[str], go.Figure]) -> None:
    words, picture = st.columns(2, gap="medium")
    with words, st.container(key="advice"):
        st.subheader(literal(advice.headline), anchor=False)
        for reason in advice.reasons:
            st.markdown(literal(reason))
        with st.container(horizontal=True):
            for position, choice in enumerate(advice.choices):
                in_use = follows(result, choice)
                st.button(
                    f"✓ {choice.label}" if in_use else choice.label,
                    f"advice_{choice.label}",
                    type="secondary" if position else "primary",
                    on_click=asks(state.choose, **choice.changes),
                    disabled=in_use,
                )
        st.caption(literal(_in_use(result, advice.chance)))
        if advice.finding != "sound":
            page_link("check", "Check the record for errors")
    with picture:
        place = st.container()
        quantity = state.current().questions.tune.estimate or ""
        if quantity not in QUANTITIES:
            quantity = amount_name(advice.chance)
        choose = state.asking("tune", "estimate")
        controls.segmented("estimate", "Estimate", list(QUANTITIES), quantity, choose, label_visibility="collapsed")
        with place:
            chart(along_alpha(quantity), key="along_alpha", file_name=f"robustgamma-{quantity}-along-alpha")
    # No α mends a record that has changed, and the rules' amounts below would mislead without this.
    changed = (note for note in result.notes if note.code == "disagrees_with_record")
    show_notes(note for note in changed if not any("alpha" in remedy.changes for remedy in note.remedies))


def _in_use(result: Result, chance: float) -> str:
    if result.fit is None:
        return result.problem
    held, aside = result.hold(chance), int(result.set_aside.sum())
    how = f"α = {alpha_text(result.fit.alpha)}" + (f" with {aside:,} set aside" if aside else "")
    if held.amount.value == 0:
        return f"Now {how}: {amount_name(chance)} is 0."
    return (
        f"Now {how}: {amount_name(chance)} is {rounded(held.amount.value, held.amount.se)} mm, reached in "
        f"{held.reached:,} of {held.of:,} {result.totals.noun}s."
    )
