"""The three ways to bring data in, and what is said when a file cannot be read."""

import streamlit as st

from robustgamma_core.dashboard import saving, state
from robustgamma_core.dashboard.data import pending
from robustgamma_core.dashboard.data.corrections import LABELS, choice_label, show_corrections
from robustgamma_core.dashboard.downloads import download
from robustgamma_core.dashboard.widgets import literal
from robustgamma_core.errors import InputError
from robustgamma_core.notes import listed
from robustgamma_core.sources import catalog, imd
from robustgamma_core.sources.reading import Upload
from robustgamma_core.sources.reading.templates import TEMPLATES

_MOST_BUTTONS = 4


def show_sources() -> None:
    upload, paste, built_in = st.tabs(["Upload", "Paste", "Built-in"])
    with upload:
        _uploader()
    with paste:
        _paste_box()
    with built_in:
        _built_in_sets()


def _uploader() -> None:
    # A new key empties the box, so that the next drop replaces the data and Streamlit lets go of its copy.
    key = f"files_{st.session_state.setdefault('uploads_taken', 0)}"
    source = state.current().source

    def take() -> None:
        uploads = [Upload(file.name, file.getvalue()) for file in st.session_state[key]]
        st.session_state.uploads_taken += 1
        adding = st.session_state.get("add_files") and not any(map(saving.is_saved_analysis, uploads))
        if uploads and source.uploads and adding:
            pending.request([*source.uploads, *uploads], source.options)
        elif uploads:
            pending.request(uploads)

    label = "CSV, text, Excel, GHCN or zip as it came, or a saved analysis"
    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=take)
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Get a template"):
            st.caption("Fill in millimetres, 0 for no rain. Leave unknown amounts empty, and change the years freely.")
            for name, template in TEMPLATES.items():
                download(f"{name} template", template, f"rainfall_{name.lower()}.csv")
        if source.uploads:
            st.checkbox("Add the next files to these", key="add_files")


def _paste_box() -> None:
    def take() -> None:
        pending.request([Upload("Pasted values", st.session_state.pasted.encode(errors="replace"))])

    with st.form("paste", border=False):
        st.text_area("Paste cells from a spreadsheet, or just a list of amounts", key="pasted", height=120)
        st.form_submit_button("Read these values", on_click=take)


def _built_in_sets() -> None:
    in_use = state.current().source.key
    for key, entry in catalog.BUILT_IN.items():
        if entry.path and st.button(entry.title, help=entry.credit, disabled=key == in_use, width="stretch"):
            state.open_built_in(key)
            st.rerun()
    if all(entry.path for entry in catalog.BUILT_IN.values()):
        return
    st.caption("India's tables belong to the India Meteorological Department and are fetched once, under 1 MB.")
    if st.button("Download the IMD tables", width="stretch"):
        try:
            with st.spinner("Downloading…"):
                imd.download_tables()
            state.open_built_in("india")
        except InputError as error:
            st.error(literal(error))
        else:
            st.rerun()


def show_attempt(attempt: pending.Attempt) -> None:
    """The question or the fault, with the means to settle it."""
    with st.container(border=True, key="upload_attempt_box"):
        names = literal(listed([upload.name for upload in attempt.uploads], 3))
        kept = f"Still showing {literal(state.current().source.title)}, with your choices."
        if attempt.question:
            st.warning(f"**One question about {names}.** {literal(attempt.message)}")
            _answers(*attempt.question)
        else:
            st.error(f"**{names} was not read.** {literal(attempt.message)}")
        if attempt.findings and (attempt.findings.choices or attempt.findings.sheets):
            shown = bool(attempt.findings.columns) and (not attempt.question or attempt.question[0].endswith("column"))
            with st.expander("Correct how it is read", expanded=shown):
                show_corrections([attempt.findings], attempt.options)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Dismiss", on_click=pending.discard)
            st.caption(kept)


def _answers(option: str, choices: tuple[str, ...]) -> None:
    if option == "column":
        with st.form("columns_asked", border=False):
            st.multiselect("Which columns hold the rain?", choices, key="columns_answered")
            st.form_submit_button(
                "Read these columns",
                type="primary",
                on_click=lambda: pending.correct(column=st.session_state.columns_answered),
            )
    elif len(choices) > _MOST_BUTTONS:
        key = f"answer_{option}"
        st.selectbox(
            LABELS[option],
            choices,
            index=None,
            key=key,
            on_change=lambda: pending.correct(**{option: st.session_state[key]}),
        )
    else:
        with st.container(horizontal=True):
            for place, choice in enumerate(choices):
                st.button(
                    literal(choice_label(option, choice)),
                    key=f"answer_{place}",
                    on_click=pending.correct,
                    kwargs={option: choice},
                )
