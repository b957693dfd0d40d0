"""Files on their way to becoming the shared data set. Until they are read whole, nothing else changes."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import streamlit as st

from robustgamma_core.dashboard import saving, state
from robustgamma_core.dashboard.results import remembered
from robustgamma_core.errors import InputError
from robustgamma_core.rainfall.edits import with_edits
from robustgamma_core.settings import Settings
from robustgamma_core.sources import catalog
from robustgamma_core.sources.reading import (
    Inspection,
    Layout,
    Reading,
    ReadOptions,
    Upload,
    inspect_files,
    read_uploads,
)
from robustgamma_core.sources.reading.report import shortlist

PANEL = "corrections"  # the key of the fold that holds the cells
_MOST_STEPS = 100


class Step(NamedTuple):
    """The options before a correction, with the series and the settings if it displaced them."""

    options: ReadOptions
    series: str | None = None
    settings: Settings | None = None


@dataclass(frozen=True, eq=False)
class Attempt:
    """Files, how they were to be read, what came of it, and the way back."""

    uploads: Sequence[Upload]
    options: ReadOptions = field(default_factory=ReadOptions)
    found: Inspection = field(default_factory=Inspection)
    past: tuple[Step, ...] = ()

    @property
    def names(self) -> str:
        return shortlist([upload.name for upload in self.uploads], 3)

    @property
    def mark(self) -> int:
        """Tells these files from others, in the keys of widgets."""
        return hash(tuple((upload.name, len(upload.content)) for upload in self.uploads))


def subject() -> Attempt | None:
    """What corrections apply to: the files that failed, or else the user's files in use."""
    return failed() or _in_use()


def failed() -> Attempt | None:
    """It is forgotten once the user moves to other data."""
    attempt, beside = st.session_state.get("failed_attempt", (None, None))
    if beside != _shown():
        discard()
        return None
    return attempt


def discard() -> None:
    st.session_state.pop("failed_attempt", None)
    st.session_state.pop("refusal", None)


def refusal() -> str | None:
    """Why the last thing brought in was turned away whole, with no cells to point at."""
    message, beside = st.session_state.get("refusal", (None, None))
    return message if beside == _shown() else None


def refuse(names: str, reason: object) -> None:
    st.session_state.refusal = (f"{names} was not read. {reason}", _shown())


def request(uploads: Sequence[Upload], options: ReadOptions | None = None) -> None:
    """This and the corrections below are for callbacks. The page does the reading, where it can show a spinner."""
    _later(lambda: _open(Attempt(tuple(uploads), options or ReadOptions())))


def correct(**changes: Any) -> None:
    _revise(lambda attempt: replace(attempt.options, **changes))


def follow(layout: Layout) -> None:
    """A layout that came from the present reading holds the earlier options too."""
    _revise(lambda _: ReadOptions(layout=layout))


def back_to_guess() -> None:
    if attempt := subject():
        series = next((step.series for step in attempt.past if step.series), None)
        settings = next((step.settings for step in attempt.past if step.settings), None)
        _revise(lambda _: ReadOptions(), Step(ReadOptions(), series, settings))


def undo() -> None:
    if (attempt := subject()) and attempt.past:
        step = attempt.past[-1]
        _later(lambda: _read(replace(attempt, options=step.options, past=attempt.past[:-1]), step))


def is_waiting() -> bool:
    return "reading_job" in st.session_state


def read_requested() -> None:
    if is_waiting():
        st.session_state.pop("refusal", None)
        with st.spinner("Reading…", show_time=True):
            st.session_state.pop("reading_job")()
        st.rerun()


def current_reading() -> Reading:
    """How the data in use was read. A reopened analysis has only its series, unless its files still give them."""
    source = state.current().source
    if source.key:
        reading = remembered(("reading", source.key, source.dataset.checksum), lambda: _built_in(str(source.key)))
    else:
        reading = attempt.found.reading if (attempt := _in_use()) else None
    unedited = with_edits(source.dataset, ()) if source.dataset.edits else source.dataset
    if reading and reading.dataset.fingerprint == unedited.fingerprint:
        return replace(reading, dataset=source.dataset)
    return Reading(source.dataset)


def _built_in(key: str) -> Reading | None:
    with suppress(InputError):
        if path := catalog.BUILT_IN[key].path:
            return read_uploads([Upload(path.name, path.read_bytes())])
    return None


def _shown() -> tuple[str | None, str]:
    source = state.current().source
    return source.key, source.dataset.checksum


def _in_use() -> Attempt | None:
    source = state.current().source
    if source.key or not source.uploads:
        return None
    attempt = st.session_state.get("own_attempt")
    if not attempt or attempt.uploads is not source.uploads:
        with st.spinner("Reading…"):
            attempt = Attempt(source.uploads, source.options, inspect_files(source.uploads, source.options))
        st.session_state.own_attempt = attempt
    return attempt


def _later(job: Callable[[], object]) -> None:
    st.session_state.reading_job = job


def _revise(revised: Callable[[Attempt], ReadOptions], restored: Step | None = None) -> None:
    def job() -> None:
        if (attempt := subject()) and (options := revised(attempt)) != attempt.options:
            _read(replace(attempt, options=options), restored, undone_by=attempt.options)

    _later(job)


def _open(attempt: Attempt) -> None:
    saved = [upload for upload in attempt.uploads if saving.is_saved_analysis(upload)]
    try:
        if saved and len(attempt.uploads) > 1:
            raise InputError(f"{saved[0].name} is a saved analysis; upload it on its own.")
        if saved:
            saving.reopen(saved[0])
            discard()
        else:
            _read(attempt, is_new=True)
    except InputError as error:
        refuse(attempt.names, error)
    else:
        st.session_state[PANEL] = failed() is not None


def _read(
    attempt: Attempt, restored: Step | None = None, *, undone_by: ReadOptions | None = None, is_new: bool = False
) -> None:
    before, found = state.current(), inspect_files(attempt.uploads, attempt.options)
    if is_new and found.error and not any(sheet.shape[0] for sheet in found.sheets):
        raise found.error
    if found.reading:
        dataset = found.reading.dataset
        state.open_source(state.Source(dataset, None, attempt.uploads, attempt.options))
        if restored and restored.series:
            state.pick_series(restored.series)
        if restored and restored.settings:
            state.choose(**vars(restored.settings))
    past, after = attempt.past, state.current()
    if undone_by:
        same_files = before.source.uploads is attempt.uploads
        series = before.series_name if same_files and before.series_name != after.series_name else None
        settings = before.settings if same_files and before.settings != after.settings else None
        past = (*past, Step(undone_by, series, settings))[-_MOST_STEPS:]
    discard()
    attempt = replace(attempt, found=found, past=past)
    if found.reading:
        st.session_state.own_attempt = attempt
    else:
        st.session_state.failed_attempt = (attempt, _shown())
