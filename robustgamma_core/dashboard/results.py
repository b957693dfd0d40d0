"""Results for the shared choice, remembered within bounds.

Those of built-in data are shared by all visitors. Those of a user's own data stay in that user's session.
"""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st
from cachetools import LRUCache

from robustgamma_core.analysis import Result, analyse, analyse_all
from robustgamma_core.dashboard import state
from robustgamma_core.settings import Settings

T = TypeVar("T")

SHARED_ENTRIES = 400
SESSION_ENTRIES = 32
_shared: LRUCache[Hashable, Any] = LRUCache(SHARED_ENTRIES)
_lock = threading.Lock()


def remembered(key: Hashable, compute: Callable[[], T], *, shared: bool | None = None) -> T:
    """`compute()`, once. `key` must cover all that it depends on, and the caller must not change what it gets.

    `shared` says whether other visitors may be served the value; by default, only for unedited built-in data.
    """
    if shared is None:
        source = state.current().source
        shared = source.key is not None and not source.dataset.edits
    store = _shared if shared else st.session_state.setdefault("remembered", LRUCache(SESSION_ENTRIES))
    with _lock:
        if key in store:
            return store[key]
    value = compute()
    with _lock:
        store[key] = value
    return value


def for_series(name: Hashable, compute: Callable[[], T], settings: Settings | None = None) -> T:
    """`remembered`, for what depends only on `name`, the chosen series and the settings."""
    choice = state.current()
    return remembered((name, choice.series.fingerprint, settings or choice.settings), compute)


def current_result(settings: Settings | None = None) -> Result:
    """The chosen series under the shared settings, or under others."""
    choice = state.current()
    used = settings or choice.settings

    def compute() -> Result:
        with st.spinner("Fitting…"):
            return analyse(choice.series, used)

    return for_series("result", compute, used)


def all_results() -> list[Result]:
    """Every series of the chosen data set under the shared settings."""
    choice = state.current()
    total = len(choice.dataset)

    def compute() -> list[Result]:
        place, done = st.empty(), 0

        def advance(count: int) -> None:
            nonlocal done
            done += count
            if done < total:
                place.progress(done / total, f"Fitted {done:,} of {total:,} series")

        with st.spinner(f"Fitting {total:,} series…"):
            results = analyse_all(choice.dataset, choice.settings, progress=advance)
        place.empty()
        return results

    return remembered(("all results", choice.dataset.fingerprint, choice.settings), compute)
