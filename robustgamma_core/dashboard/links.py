"""The shared choice in the address bar, for built-in data, so that a link opens on the same view."""

from dataclasses import fields
from typing import Any

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.errors import InputError
from robustgamma_core.settings import Settings, parse_alpha, parse_years


def _parse_switch(text: str) -> bool:
    return ("0", "1").index(text) == 1


_PARSERS: dict[str, Any] = {
    "season": str,
    "years": parse_years,
    "detrend": _parse_switch,
    "alpha": parse_alpha,
    "alpha_max": float,
    "dry_threshold": float,
    "allowed_missing_days": int,
    "wet_days_above": lambda text: None if text == "off" else float(text),
}
_NAMES = ("data", "series", *_PARSERS)


def follow_link() -> list[str]:
    """On a visit's first run, take the choice from the address. Returns what could not be followed."""
    if st.session_state.get("link_followed"):
        return []
    st.session_state.link_followed = True
    given, problems = st.query_params.to_dict(), []
    if "data" in given:
        try:
            state.open_built_in(given["data"])
        except InputError as error:
            return [f"The link's data set cannot be opened, so this is another. {error}"]
    for name in _NAMES[1:]:
        if name not in given:
            continue
        try:
            state.choose(**{name: _PARSERS.get(name, str)(given[name])})
        except ValueError as error:
            cause = error if isinstance(error, InputError) else f"{given[name]!r} is not a valid value."
            problems.append(f"The link's {name.replace('_', ' ')} was ignored. {cause}")
    return problems


def show_in_address(*, saved_india: bool) -> None:
    """A user's own data leaves no trace there: not even a station's name. A bare /map opens the saved estimates."""
    wanted = {} if saved_india else _parameters(state.current())
    present = {name: value for name, value in st.query_params.items() if name in _NAMES}
    # The other parameters belong to a page's widgets, and Streamlit refuses to have those written.
    for name in present.keys() - wanted.keys():
        del st.query_params[name]
    if not wanted.items() <= present.items():
        st.query_params.update(wanted)


def _parameters(choice: state.Choice) -> dict[str, str]:
    if choice.source.key is None:
        return {}
    opening, plain = state.opening_choice(choice.source.key), Settings()
    if not choice.data_chosen and (choice.series_name, choice.settings) == (
        opening.series_name,
        opening.settings,
    ):
        return {}
    parameters = {"data": choice.source.key, "series": choice.series_name}
    for name in (field.name for field in fields(Settings)):
        value = getattr(choice.settings, name)
        if not value == getattr(opening.settings, name) == getattr(plain, name):
            parameters[name] = _as_text(value)
    return parameters


def _as_text(value: Any) -> str:
    if isinstance(value, tuple):
        return f"{value[0]}-{value[1]}"
    return "off" if value is None else str(int(value) if isinstance(value, bool) else value)
