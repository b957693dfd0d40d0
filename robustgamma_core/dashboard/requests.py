"""A control never changes anything itself. It queues a request, and the next run starts by carrying those out in turn.

So the sidebar, the page and the address are all drawn from the same study.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from robustgamma_core.dashboard.visit import Request, current_visit, part, uninterrupted
from robustgamma_core.errors import InputError

READING = "Reading…"


@dataclass
class _Messages:
    """By place. They stay until the first request after they were shown."""

    texts: dict[str, list[str]] = field(default_factory=dict)
    shown: set[str] = field(default_factory=set)


def asks(action: Callable[..., object], *args: Any, **kwargs: Any) -> Callable[[], None]:
    """A button's callback. A refusal is shown at the top of the page."""
    return asks_for(Request(partial(action, *args, **kwargs)))


def asks_for(request: Request) -> Callable[[], None]:
    return partial(current_visit().requests.append, request)


def carry_out() -> None:
    visit = current_visit()
    if visit.requests:
        forget_shown_messages()
    while visit.requests:
        request = visit.requests[0]
        with st.spinner(request.progress, show_time=True) if request.progress else nullcontext(), uninterrupted(visit):
            try:
                request.action()
            except InputError as error:
                say(request.place, str(error))
            except Exception:
                visit.requests.popleft()
                raise
            # Streamlit's signal to run again is no Exception, so an interrupted request stays first in the queue.
            visit.requests.popleft()


def say(place: str, *texts: str) -> None:
    messages = part(_Messages)
    messages.texts[place] = list(dict.fromkeys((*messages.texts.get(place, ()), *texts)))


def messages_at(place: str) -> list[str]:
    messages = part(_Messages)
    if place in messages.texts:
        messages.shown.add(place)
    return messages.texts.get(place, [])


def forget_shown_messages() -> None:
    messages = part(_Messages)
    while messages.shown:
        messages.texts.pop(messages.shown.pop(), None)
