"""The choices with which the dashboard starts on a data set."""

from dataclasses import replace
from functools import lru_cache

from robustgamma_core.estimation.checks import FEWEST_WET_VALUES
from robustgamma_core.rainfall.series import Dataset, Series
from robustgamma_core.settings import Settings
from robustgamma_core.sources import catalog
from robustgamma_core.study.data import StudyData
from robustgamma_core.study.files import Batch, DataFile
from robustgamma_core.study.study import Study

MONSOON = Settings(season="Jun-Sep", detrend=True)
_SETTINGS = {"india": MONSOON, "india-1901": MONSOON}
_SERIES = {"india": "ORISSA"}


def default_key() -> str:
    return "india" if catalog.BUILT_IN["india"].path else "australia"


def built_in_study(key: str) -> Study:
    """All visitors share it. Raises InputError if this machine does not have the data set."""
    return _study_of(key, catalog.load(key))


def starting_settings(series: Series) -> Settings:
    """A daily record too short for yearly totals starts on its wet days."""
    per_year = {"hour": 24 * 365, "day": 365}.get(series.step, 0)
    short = series.amounts.count() < (FEWEST_WET_VALUES + 1) * per_year
    return Settings(wet_days_above=0.0 if short else None)


def suited_to_changed_files(before: Study, after: Study) -> Study:
    """Wet days that were chosen only because the record was short end when it becomes long enough, and the reverse."""
    if before.settings.wet_days_above != starting_settings(before.series).wet_days_above:
        return after
    return after.choosing(wet_days_above=starting_settings(after.series).wet_days_above)


def as_served_here(study: Study) -> Study:
    """A saved study is of built-in data only if this machine has that data set with the very same values."""
    key = study.built_in or ""
    if key in catalog.BUILT_IN and catalog.BUILT_IN[key].path:
        data = built_in_study(key).data
        if data.as_read.fingerprint == study.data.as_read.fingerprint:
            return replace(study, data=data.with_edits(study.data.edits))
    return replace(study, data=replace(study.data, built_in=None))


@lru_cache(maxsize=len(catalog.BUILT_IN))
def _study_of(key: str, dataset: Dataset) -> Study:
    path = catalog.BUILT_IN[key].path
    file = DataFile(dataset.name, path.read_bytes() if path else None)
    name = _SERIES[key] if _SERIES.get(key) in dataset.names else dataset.names[0]
    data = StudyData((Batch(dataset, (file,)),), built_in=key)
    return Study(data, name, _SETTINGS.get(key) or starting_settings(dataset[name]))
