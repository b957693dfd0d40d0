"""What stands between a file and a sound reading: a refusal, a question or the reader's doubts, with their answers."""

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.data import pending
from robustgamma_core.dashboard.data.corrections import choice_label
from robustgamma_core.dashboard.widgets import literal, show_notes
from robustgamma_core.sources.reading import AmbiguousFileError

_MOST_BUTTONS = 8
_ANSWERS = {"column": "Rain: {}", "date_column": "Dates: {}", "series_column": "Stations: {}", "sheet": "Read {}"}
_ANSWERS |= {"dry": "{} are dry"}


def show_doubts() -> None:
    source = state.current().source
    if refusal := pending.refusal():
        st.error(f"{literal(refusal)} Nothing has changed.")
    if attempt := pending.failed():
        _show_failure(attempt, source)
    elif source.key is None:
        show_notes(source.dataset.notes, apply=pending.correct)


def _show_failure(attempt: pending.Attempt, source: state.Source) -> None:
    error, names = attempt.found.error, literal(attempt.names)
    if isinstance(error, AmbiguousFileError):
        st.warning(f"**One question about {names}.** {literal(error.cause)}.")
        _answers(error.option, error.choices)
    else:
        st.warning(f"**{names} is not read yet.** {literal(error)}")
    shown = "the last reading that worked" if source.uploads is attempt.uploads else literal(source.title)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f"Put it right in the cells below. Still showing {shown}, with your choices.", width="content")
        st.button("Dismiss", on_click=pending.discard, type="tertiary")


def _answers(option: str, choices: tuple[str, ...]) -> None:
    if len(choices) > _MOST_BUTTONS:
        key = f"answer_{option}"
        st.selectbox(
            "Your answer",
            choices,
            index=None,
            key=key,
            on_change=lambda: pending.correct(**{option: st.session_state[key]}),
            width=400,
        )
        return
    with st.container(horizontal=True):
        for place, choice in enumerate(choices):
            label = literal(_ANSWERS.get(option, "{}").format(choice_label(option, choice)))
            st.button(label, key=f"answer_{place}", on_click=pending.correct, kwargs={option: choice})
