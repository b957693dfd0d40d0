"""Save the shared choice with its data as one file, and open such a file again."""

from contextlib import suppress
from pathlib import PurePath

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.downloads import download
from robustgamma_core.dashboard.map import inputs as map_inputs
from robustgamma_core.dashboard.widgets import literal
from robustgamma_core.errors import InputError
from robustgamma_core.export import saved
from robustgamma_core.export.file_names import file_stem
from robustgamma_core.export.saved import SavedAnalysis, analysis_json, is_saved_analysis, parse_analysis
from robustgamma_core.rainfall.edits import with_edits
from robustgamma_core.sources import catalog
from robustgamma_core.sources.reading import Upload

__all__ = ["current_analysis", "is_saved_analysis", "reopen", "reopened_from", "save_button", "saved_name"]

_LABEL = "Save the analysis"
_HELP = "One file with your data, corrections, edits and settings. Upload it on the Data page to carry on."


def reopen(upload: Upload) -> None:
    """Make a saved analysis the shared choice. After an InputError nothing has changed."""
    analysis = parse_analysis(upload)
    source = _built_in_source(analysis) or state.Source(analysis.dataset, None, analysis.files, analysis.corrections)
    placing = map_inputs.parse(analysis.map)
    state.open_source(source, series=analysis.series_name, settings=analysis.settings)
    map_inputs.update(**vars(placing))
    if source.key is None or source.dataset.edits:
        st.session_state.reopened = (source.dataset.fingerprint, upload.name)


def reopened_from() -> str | None:
    """The name of the saved analysis that the series came from, until a correction or an edit changes them."""
    fingerprint, name = st.session_state.get("reopened", ("", None))
    source = state.current().source
    return name if source.dataset.fingerprint == fingerprint else None


def current_analysis() -> SavedAnalysis:
    """Built-in data brings its file along, for a server that lacks it."""
    choice = state.current()
    source, files = choice.source, choice.source.uploads
    if source.key and (path := catalog.BUILT_IN[source.key].path):
        files = (Upload(path.name, path.read_bytes()),)
    return SavedAnalysis(
        choice.dataset, choice.settings, choice.series_name, files, source.options, source.key, map_inputs.snapshot()
    )


def saved_name() -> str:
    """Other data gets another name, so that "Reproduce this" cannot pick up an older file and give other numbers."""
    dataset = state.current().dataset
    return f"{file_stem(PurePath(dataset.name).stem)}-{dataset.fingerprint[:6]}.json"


def save_button(*, key: str = "save_analysis") -> None:
    analysis = current_analysis()
    limit = min(saved.MAX_BYTES, 1_000_000 * st.get_option("server.maxUploadSize"))
    if _most_bytes(analysis) <= limit:
        download(_LABEL, lambda: analysis_json(analysis)[0], saved_name(), help=_HELP, key=key)
    # A download that is built on its click cannot explain itself, so one that may not fit is built first.
    elif st.button(_LABEL, help=_HELP, key=f"{key}_prepare"):
        try:
            with st.spinner("Packing…"):
                content, whole = analysis_json(analysis, max_bytes=limit)
        except InputError as error:
            st.error(literal(error))
            return
        download(f"Download ({len(content) / 1e6:,.1f} MB)", content, saved_name(), type="primary", key=key)
        if not whole:
            st.warning(
                "The original files are too large to include. The saved series give the same numbers, but "
                "correcting how they were read will need those files."
            )


def _built_in_source(analysis: SavedAnalysis) -> state.Source | None:
    """The built-in data set, if this server has it with the very same values."""
    with suppress(InputError):
        unedited = with_edits(analysis.dataset, ())
        if analysis.built_in and (dataset := catalog.load(analysis.built_in)).fingerprint == unedited.fingerprint:
            return state.Source(with_edits(dataset, analysis.dataset.edits), analysis.built_in)
    return None


def _most_bytes(analysis: SavedAnalysis) -> float:
    """More than the file can take, even if nothing compresses."""
    dataset = analysis.dataset
    if len(dataset) > saved.MAX_SERIES:
        return float("inf")
    binary = sum(20 * len(one.amounts) for series in dataset for one in (series, series.parts) if one) + sum(
        len(file.content) for file in analysis.files
    )
    words = [dataset.name, dataset.checksum, *dataset.names, *dataset.notes, *(file.name for file in analysis.files)]
    map_file, by_hand = analysis.map["file"], analysis.map["by_hand"]
    words += [*by_hand, *by_hand.values()]
    words += [repr(analysis.corrections), *map(repr, dataset.edits)]
    text = sum(300 + 6 * len(word) for word in words) + (len(map_file["base64"]) if map_file else 0)
    return 1.4 * binary + text + 100_000
