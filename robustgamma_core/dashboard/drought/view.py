"""The page's own choice: scale, baseline and month. It belongs to one data set, and travels in links."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from robustgamma_core.analysis.drought import Drought
from robustgamma_core.analysis.drought_totals import DEFAULT_SCALE, LONGEST_SCALE, Question
from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.widgets import literal, mirroring
from robustgamma_core.errors import InputError
from robustgamma_core.figures.drought_phrases import scale_words
from robustgamma_core.rainfall.seasons import Years
from robustgamma_core.settings import parse_years
from robustgamma_core.settings.kinds import YEARS

_WHOLE = "Baseline: all years"
# The WMO's standard periods, and the fifty years of IMD's present normal.
_USUAL_BASELINES = ((1961, 1990), (1971, 2000), (1981, 2010), (1991, 2020), (1971, 2020))


@dataclass(frozen=True)
class View:
    """`month` is counted as in Drought.months. None leaves it to the page."""

    scale: int = DEFAULT_SCALE
    baseline: Years | None = None
    month: int | None = None

    @property
    def question(self) -> Question:
        return Question.under(state.current().settings, self.scale, self.baseline)


def current() -> View:
    if "drought_views" not in st.session_state:
        st.session_state.drought_views = {}
        for name in _READERS.keys() & st.query_params.keys():
            _read(name, st.query_params[name], f"The link's {name} was ignored. ")
    return st.session_state.drought_views.get(state.current().dataset.checksum, View())


def update(**changes: Any) -> None:
    st.session_state.drought_views[state.current().dataset.checksum] = replace(current(), **changes)


def show_in_address() -> None:
    """As for the shared choice, a user's own data leaves no trace there."""
    view = current() if state.current().source.key else View()
    wanted = {
        "scale": view.scale != DEFAULT_SCALE and str(view.scale),
        "baseline": view.baseline and YEARS.write(view.baseline),
        "month": view.month is not None and f"{view.month // 12:04d}-{view.month % 12 + 1:02d}",
    }
    for name, text in wanted.items():
        if not text:
            st.query_params.pop(name, None)
        elif st.query_params.get(name) != text:
            st.query_params[name] = text


def show_controls(drought: Drought) -> None:
    annual, baseline = drought.annual, current().baseline
    st.selectbox(
        "Scale",
        range(12, LONGEST_SCALE + 1, 12) if annual else range(1, LONGEST_SCALE + 1),
        format_func=lambda scale: scale_words(scale, annual).capitalize(),
        label_visibility="collapsed",
        width=152,
        **mirroring(f"drought_scale_{annual}", drought.question.scale, lambda scale: update(scale=scale)),
    )
    years = set((drought.months // 12).tolist())
    offered = {usual for usual in _USUAL_BASELINES if years.issuperset(usual)} | ({baseline} if baseline else set())
    labels = {None: _WHOLE} | {one: f"Baseline: {YEARS.write(one)}" for one in sorted(offered)}
    st.selectbox(
        "Baseline",
        [*labels.values()],
        placeholder="Type years: 1961-2010",
        accept_new_options=True,
        label_visibility="collapsed",
        width=188,
        **mirroring("drought_baseline", labels[baseline], _choose_baseline),
    )


def show_problems() -> None:
    for problem in st.session_state.pop("drought_problems", ()):
        st.warning(literal(problem))


def _choose_baseline(text: str | None) -> None:
    if text in (None, _WHOLE):
        update(baseline=None)
    else:
        _read("baseline", str(text).removeprefix("Baseline:"), "The baseline is unchanged. ")


def _read(name: str, text: str, lead: str) -> None:
    try:
        update(**{name: _READERS[name](text)})
    except InputError as error:
        st.session_state.setdefault("drought_problems", []).append(f"{lead}{error}")


def _scale(text: str) -> int:
    given: Any = int(text) if re.fullmatch("[0-9]{1,4}", text) else text
    return Question(given).scale


def _month(text: str) -> int:
    if not (match := re.fullmatch(r"([0-9]{4})(?:-(0?[1-9]|1[0-2]))?", text)):
        raise InputError(f"{text!r} is not a month; write it like 2002-09.")
    return 12 * int(match[1]) + int(match[2] or 12) - 1


_READERS: dict[str, Callable[[str], Any]] = {"scale": _scale, "baseline": parse_years, "month": _month}
