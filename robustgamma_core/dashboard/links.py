"""The shared choice in the address bar, for built-in data, so that a link opens on the same view."""

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.errors import InputError
from robustgamma_core.settings import DECLARED, Settings

_NAMES = ("data", "series", *DECLARED)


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
            state.choose(**{name: DECLARED[name].from_text(given[name]) if name in DECLARED else given[name]})
        except InputError as error:
            problems.append(f"The link's {name.replace('_', ' ')} was ignored. {error}")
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
    for name, declared in DECLARED.items():
        value = getattr(choice.settings, name)
        if not value == getattr(opening.settings, name) == getattr(plain, name):
            parameters[name] = declared.to_text(value)
    return parameters
