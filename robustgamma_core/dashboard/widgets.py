"""Small pieces that the pages share."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from robustgamma_core.analysis import Result
from robustgamma_core.analysis.columns import amount_name
from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.navigation import PAGES
from robustgamma_core.figures.phrases import headline, subject
from robustgamma_core.figures.style import CHART_CONFIG
from robustgamma_core.notes import Level, Note, counted, gravest_first, listed

# Streamlit turns these into emoji, icons, arrows and links even when they are escaped.
_REWRITTEN = re.compile(r":(?=[^\s])|<(?=[-=])|-(?=[->])|[>~](?==)|(?<=www)(?=\.)|@(?=\w)", re.IGNORECASE)
_GRAVE_DOUBTS = {"doubtful_unit": "Set the unit", "running_total": "Set **Running totals**"}
MOST_OPEN = 2
_ALERTS = {Level.PROBLEM: st.error, Level.CAUTION: st.warning, Level.INFO: st.info}
_WORD_JOINER = "\u2060"


def literal(text: object) -> str:
    """Text that Markdown shows as typed. Use it for anything that may hold a user's words, messages included."""
    joined = _REWRITTEN.sub(lambda match: match[0] + _WORD_JOINER, re.sub(r"[\r\n]+", " ", str(text)))
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", joined)


def chart(
    figure: go.Figure,
    *,
    key: str | None = None,
    file_name: str = "robustgamma",
    on_click: Callable[[], None] | None = None,
) -> None:
    """A Plotly chart whose camera button saves `file_name`.png. `on_click` finds the point in the state of `key`."""
    config = CHART_CONFIG | {"toImageButtonOptions": CHART_CONFIG["toImageButtonOptions"] | {"filename": file_name}}
    if on_click:
        # The other buttons would cover points that are there to be clicked.
        config |= {"modeBarButtons": [["toImage"]]}
        st.plotly_chart(figure, key=key, on_select=on_click, selection_mode="points", config=config)
    else:
        st.plotly_chart(figure, key=key, config=config)


def choice_line(result: Result) -> None:
    """Says what the page is about, also on a phone, where the sidebar is folded away."""
    st.markdown(f"**{literal(result.title.strip())}** :gray[· {literal(subject(result))}]")


def show_notes(
    notes: Iterable[str], key: str = "notes", *, most_open: int = MOST_OPEN, apply: Callable[..., None] = state.choose
) -> None:
    """The gravest first, each with the buttons that settle it. Mere information is folded away under a graver note."""
    ordered = gravest_first(notes)
    shown = ([note for note in ordered if note.level != Level.INFO] or ordered[:1])[:most_open]
    for position, note in enumerate(shown):
        _ALERTS[note.level](literal(note))
        offer_remedies(note, f"{key}_{position}", apply)
    if folded := ordered[len(shown) :]:
        with st.expander(counted(len(folded), "more note")):
            for position, note in enumerate(folded, len(shown)):
                st.markdown(literal(note))
                offer_remedies(note, f"{key}_{position}", apply)


def offer_remedies(note: Note, key: str, apply: Callable[..., None] = state.choose) -> None:
    if note.remedies:
        with st.container(horizontal=True):
            for position, (label, changes) in enumerate(note.remedies):
                st.button(literal(label), f"remedy_{key}_{position}", on_click=apply, kwargs=dict(changes))


def page_link(name: str, label: str) -> None:
    st.page_link(PAGES[name].path, label=f"{label} →")


def lead_to(name: str) -> None:
    """For a callback, which may not switch pages itself."""
    st.session_state.lead_to = name


def follow_lead() -> None:
    if name := st.session_state.pop("lead_to", None):
        st.switch_page(PAGES[name].path)


def warn_of_doubtful_reading() -> None:
    """Beside every result, since these doubts would make them all wrong."""
    for note in gravest_first(state.current().dataset.notes):
        if fix := _GRAVE_DOUBTS.get(note.code):
            st.warning(f"{literal(note)} {fix} on the Data page, under **Correct how it was read**.")


def show_problem(result: Result) -> None:
    """Why even maximum likelihood has no fit."""
    if result.mostly_dry:
        st.subheader(headline(result), anchor=False)
        dry = [amount_name(chance) for chance in result.asked if result.hold(chance).amount.value == 0]
        st.info(literal(f"{listed(dry)} {'is' if len(dry) == 1 else 'are'} 0 mm. {result.problem}"))
    else:
        st.error(literal(result.problem))
        offer_remedies(result.problem, "problem")
    show_notes(result.notes[1:])


def mirroring(key: str, value: Any, apply: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, which is kept elsewhere, and reports changes to `apply`."""
    # Assigning an equal value would be sent to the browser, and could undo a change on its way from there.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: apply(st.session_state[key])}


def mirroring_setting(name: str) -> dict[str, Any]:
    value = getattr(state.current().settings, name)
    return mirroring(f"setting_{name}", value, lambda changed: state.choose(**{name: changed}))
