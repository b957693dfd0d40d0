"""The one choice that all pages share: a data set, a series and the settings.

`current()` gives it. Change it only through the functions here, from a widget's callback
or followed by `st.rerun()`, so that the sidebar, which is drawn before the page, agrees.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from robustgamma_core.estimation.checks import FEWEST_WET_VALUES
from robustgamma_core.rainfall.edits import with_edits
from robustgamma_core.rainfall.series import Dataset, Edit, Series
from robustgamma_core.settings import Settings
from robustgamma_core.sources import catalog
from robustgamma_core.sources.reading import ReadOptions, Upload
from robustgamma_core.sources.subdivisions import with_proper_names

_MONSOON = Settings(season="Jun-Sep", detrend=True)
_OPENING_SETTINGS = {"india": _MONSOON, "india-1901": _MONSOON}
_OPENING_SERIES = {"india": "ORISSA"}


@dataclass(frozen=True, eq=False)
class Source:
    """A data set and its origin: a key of the catalog, or the user's files with their corrections."""

    dataset: Dataset
    key: str | None = None
    uploads: Sequence[Upload] = ()
    options: ReadOptions = field(default_factory=ReadOptions)

    @property
    def title(self) -> str:
        return catalog.BUILT_IN[self.key].title if self.key else self.dataset.name


@dataclass(frozen=True, eq=False)
class Choice:
    """`data_chosen` is False while the data set is still the one that the app opened on."""

    source: Source
    series_name: str
    settings: Settings
    data_chosen: bool = True

    @property
    def dataset(self) -> Dataset:
        return self.source.dataset

    @property
    def series(self) -> Series:
        return self.dataset[self.series_name]


def current() -> Choice:
    if "choice" not in st.session_state:
        st.session_state.choice = replace(opening_choice(default_key()), data_chosen=False)
    return st.session_state.choice


def own_source() -> Source | None:
    """The user's latest data. It stays on offer while they look at a built-in set."""
    own = st.session_state.get("own_choice")
    return own.source if own else None


def default_key() -> str:
    return "india" if catalog.BUILT_IN["india"].path else "australia"


def opening_choice(key: str) -> Choice:
    dataset = catalog.load(key)
    name = _OPENING_SERIES[key] if _OPENING_SERIES.get(key) in dataset.names else dataset.names[0]
    return Choice(Source(dataset, key), name, _OPENING_SETTINGS.get(key) or _opening_settings(dataset[name]))


def choose(*, series: str | None = None, **settings: Any) -> None:
    """Change the series or any fields of Settings. After an InputError nothing has changed."""
    choice = current()
    name = choice.series_name if series is None else series
    now = choice.settings.changed(**settings)
    # An amount asked of one season means nothing for another.
    if (now.season, now.wet_days_above) != (choice.settings.season, choice.settings.wet_days_above):
        now = now.changed(amounts=settings.get("amounts", ()))
    _keep(replace(choice, series_name=name, settings=now))


def pick_series(name: str) -> None:
    """For a list on screen, which on a slow server may still be that of the last data set."""
    if name in current().dataset.names:
        choose(series=name)


def set_edits(edits: Iterable[Edit]) -> None:
    """All the edits of the chosen data set. They live in this visit only, whoever else shares the data."""
    choice = current()
    _keep(replace(choice, source=_under(choice.source, edits)))


def open_built_in(key: str) -> None:
    choice = opening_choice(key)
    edits = st.session_state.get("built_in_edits", {}).get(key)
    _keep(replace(choice, source=_under(choice.source, edits)) if edits else choice)


def return_to_own_data() -> None:
    _keep(st.session_state.own_choice)


def open_source(source: Source, *, series: str | None = None, settings: Settings | None = None) -> None:
    """Switch to the user's data. The same files, corrected or added to, keep the edits and choices that apply."""
    source = replace(source, dataset=with_proper_names(source.dataset))
    before, dataset = current(), source.dataset
    same_files = bool(before.dataset.checksum) and dataset.checksum.startswith(before.dataset.checksum)
    # A saved analysis comes with its settings, and its own edits.
    if same_files and settings is None and before.dataset.edits:
        source = _under(source, before.dataset.edits)
    if series is None:
        series = before.series_name if same_files and before.series_name in dataset.names else dataset.names[0]
    if settings is None and same_files and dataset[series].step == before.series.step:
        settings = before.settings
        # A record that opened on wet days for being short may now be long enough for totals.
        if dataset.checksum != before.dataset.checksum and settings == _opening_settings(before.series):
            settings = None
    _keep(Choice(source, series, settings or _opening_settings(dataset[series])))


def _keep(choice: Choice) -> None:
    # The sidebar hides the controls that the time step rules out, so nobody else could undo those.
    choice = replace(choice, settings=choice.settings.suited_to(choice.series.step))
    st.session_state.choice = choice
    if choice.source.key is None:
        st.session_state.own_choice = choice
    else:
        st.session_state.setdefault("built_in_edits", {})[choice.source.key] = choice.dataset.edits


def _under(source: Source, edits: Iterable[Edit]) -> Source:
    return replace(source, dataset=with_edits(source.dataset, edits))


def _opening_settings(series: Series) -> Settings:
    """A daily record too short for yearly totals opens on its wet days."""
    per_year = {"hour": 24 * 365, "day": 365}.get(series.step, 0)
    short = series.amounts.count() < (FEWEST_WET_VALUES + 1) * per_year
    return Settings(wet_days_above=0.0 if short else None)
