"""The three ways to bring data in."""

import streamlit as st

from robustgamma_core.dashboard import saving, state
from robustgamma_core.dashboard.data import pending
from robustgamma_core.dashboard.downloads import download
from robustgamma_core.dashboard.widgets import literal
from robustgamma_core.errors import InputError
from robustgamma_core.sources import catalog, imd
from robustgamma_core.sources.reading import ReadOptions, Upload
from robustgamma_core.sources.reading.layout_file import is_layout, parse_layout
from robustgamma_core.sources.reading.report import shortlist
from robustgamma_core.sources.reading.templates import TEMPLATES

# The browser's connection drops a message above about 25 MB without a word.
MOST_PASTED = 1_000_000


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

    def take() -> None:
        st.session_state.uploads_taken += 1
        uploads = [Upload(file.name, file.getvalue()) for file in st.session_state[key]]
        _take(uploads, adding=st.session_state.get("add_files", False))

    label = "CSV, text, Excel, GHCN or zip as it came; a layout; or a saved analysis"
    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=take)
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Get a template"):
            st.caption("Fill in millimetres, 0 for no rain. Leave unknown amounts empty, and change the years freely.")
            for name, template in TEMPLATES.items():
                download(f"{name} template", template, f"rainfall_{name.lower()}.csv")
        if state.current().source.uploads:
            st.checkbox("Add the next files to these", key="add_files")
        if kept := st.session_state.get("kept_layout"):
            label = f"Read the next files with {literal(kept[0])}"
            st.checkbox(label, True, key="use_layout", on_change=st.session_state.pop, args=("kept_layout", None))


def _take(uploads: list[Upload], *, adding: bool = False) -> None:
    """A layout reads the files that come with it. On its own it reads those on show, and the next to come."""
    layouts = [upload for upload in uploads if is_layout(upload.content)]
    files = [upload for upload in uploads if upload not in layouts]
    try:
        if len(layouts) > 1:
            raise InputError("Only one layout can be followed at a time; upload one.")
        if layouts:
            st.session_state.kept_layout = (layouts[0].name, parse_layout(layouts[0].content))
    except InputError as error:
        pending.refuse(shortlist([upload.name for upload in uploads], 3), error)
        return
    source = state.current().source
    if not files:
        if layouts:
            pending.follow(st.session_state.kept_layout[1])
        return
    _, layout = st.session_state.pop("kept_layout", ("", None))
    options = ReadOptions(layout=layout) if layout else None
    if source.uploads and adding and not any(map(saving.is_saved_analysis, files)):
        pending.request([*source.uploads, *files], options or source.options)
    else:
        pending.request(files, options)


def _paste_box() -> None:
    def take() -> None:
        text = st.session_state.pasted
        if 0 < len(text) <= MOST_PASTED:
            _take([Upload("Pasted values", text.encode(errors="replace"))])
        else:
            pending.refuse("The text", f"Paste 1 to {MOST_PASTED:,} characters; upload anything longer as a file.")

    with st.form("paste", border=False):
        label = "Paste cells from a spreadsheet, or just a list of amounts"
        # One over the limit, so that text which was cut short is refused and never read.
        st.text_area(label, key="pasted", height=120, max_chars=MOST_PASTED + 1)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.form_submit_button("Read these values", on_click=take)
            st.caption(f"Up to {MOST_PASTED:,} characters. Upload anything longer as a file.")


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
