"""Releases a closed tab's data on time. Streamlit does so only when another visitor comes.

It has no public way to list sessions. If a later version lacks what is used here, sessions are left to Streamlit.
"""

import asyncio
import gc
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from streamlit.runtime import Runtime

_CHECK_SECONDS = 1


@asynccontextmanager
async def releasing_closed_sessions(app: object) -> AsyncIterator[None]:
    """The lifespan of the dashboard."""
    watching = asyncio.create_task(_watch())
    try:
        yield
    finally:
        watching.cancel()


async def _watch() -> None:
    known: dict[str, Any] = {}
    try:
        while True:
            await asyncio.sleep(_CHECK_SECONDS)
            if Runtime.exists():
                known = _release_expired(Runtime.instance(), known)
    except AttributeError:
        logging.getLogger(__name__).warning("Closed sessions cannot be released on time with this Streamlit.")


def _release_expired(runtime: Runtime, known: dict[str, Any]) -> dict[str, Any]:
    """Gives the sessions that are open or can still be resumed."""
    alive = {info.session.id: info.session for info in runtime._session_mgr.list_sessions()}
    if not (expired := known.keys() - alive.keys()):
        return alive
    for session in map(known.pop, expired):
        session.shutdown()
        session.session_state.clear()
    del session
    runtime._session_mgr._session_storage._cache.expire()  # type: ignore[attr-defined]
    # The first pass, in `shutdown`, only marks a download for deletion.
    runtime.media_file_mgr.remove_orphaned_files()
    # On a busy server a full collection would stall every visitor, and one comes soon enough by itself.
    if not runtime._session_mgr.num_active_sessions():
        gc.collect()
    return alive
