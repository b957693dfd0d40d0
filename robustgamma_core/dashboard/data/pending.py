"""Files on their way to becoming the shared data set. Until they are read whole, nothing else changes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from robustgamma_core.dashboard import saving, state
from robustgamma_core.dashboard.results import remembered
from robustgamma_core.errors import InputError
from robustgamma_core.sources import catalog
from robustgamma_core.sources.reading import AmbiguousFileError, Reading, ReadOptions, Upload, read_uploads
from robustgamma_core.sources.reading.reader import study
from robustgamma_core.sources.reading.report import Report

# Another sheet, header or separator gives other columns, so the names chosen before no longer apply.
_RESHAPING = {"sheet", "header_row", "separator", "encoding"}


@dataclass(frozen=True, eq=False)
class Attempt:
    """A reading that failed. `question` is the option to set and its choices, if one would settle it."""

    uploads: Sequence[Upload]
    options: ReadOptions
    message: str
    findings: Report | None
    question: tuple[str, tuple[str, ...]] | None
    beside: state.Source  # it is forgotten once the user moves to other data


def request(uploads: Sequence[Upload], options: ReadOptions | None = None) -> None:
    """For a widget's callback. The page does the reading, where it can show a spinner."""
    st.session_state.upload_request = (tuple(uploads), options or ReadOptions())


def subject() -> tuple[Sequence[Upload], ReadOptions]:
    """The files that corrections apply to: those that failed, or else the ones in use."""
    held = attempt() or state.current().source
    return held.uploads, held.options


def correct(**changes: Any) -> None:
    uploads, options = subject()
    if _RESHAPING & changes.keys():
        options = replace(options, column=(), date_column=None, series_column=None)
    request(uploads, replace(options, **changes))


def read_requested() -> None:
    if "upload_request" not in st.session_state:
        return
    uploads, options = st.session_state.pop("upload_request")
    saved = [upload for upload in uploads if saving.is_saved_analysis(upload)]
    discard()
    with st.spinner("Reading…", show_time=True):
        try:
            if saved and len(uploads) > 1:
                raise InputError(f"{saved[0].name} is a saved analysis; upload it on its own.")
            if saved:
                saving.reopen(saved[0])
            else:
                reading = read_uploads(uploads, options)
                state.open_source(state.Source(reading.dataset, None, uploads, options))
                st.session_state.own_reading = (reading.dataset, reading)
        except InputError as error:
            message, question = str(error), None
            if isinstance(error, AmbiguousFileError):
                message, question = f"{error.cause}.", (error.option, error.choices)
            found = study([] if saved else uploads, options)
            findings = found.sheets[found.focus].report if found.sheets else None
            st.session_state.upload_attempt = Attempt(
                uploads, options, message, findings, question, state.current().source
            )
    st.rerun()


def attempt() -> Attempt | None:
    failed = st.session_state.get("upload_attempt")
    if failed and failed.beside is not state.current().source:
        discard()
    return st.session_state.get("upload_attempt")


def discard() -> None:
    st.session_state.pop("upload_attempt", None)


def current_reading() -> Reading:
    """How the data in use was read. A reopened analysis has only its series, unless its files still give them."""
    source = state.current().source
    if source.key:
        path = catalog.BUILT_IN[source.key].path
        files = (lambda: [Upload(path.name, path.read_bytes())]) if path else list
        return remembered(("reading", source.dataset.fingerprint), lambda: _reread(source, files()))
    dataset, reading = st.session_state.get("own_reading", (None, None))
    if dataset is not source.dataset:
        with st.spinner("Reading…"):
            reading = _reread(source, source.uploads)
        st.session_state.own_reading = (source.dataset, reading)
    return reading


def _reread(source: state.Source, uploads: Sequence[Upload]) -> Reading:
    with suppress(InputError):
        reading = read_uploads(uploads, source.options)
        if reading.dataset.fingerprint == source.dataset.fingerprint:
            return replace(reading, dataset=source.dataset)
    return Reading(source.dataset)
