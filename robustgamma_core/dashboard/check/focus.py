"""The date that the Check page shows. It belongs to one series, and outlasts edits."""

from robustgamma_core.analysis.checking import most_to_blame
from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.widgets import lead_to
from robustgamma_core.rainfall.edits import rows_of
from robustgamma_core.rainfall.seasons import Season


def open_on(series_name: str, year: int, season: Season) -> None:
    """The month or day most to blame for a season's total."""
    if series_name in (dataset := state.current().dataset).names:
        open_at(series_name, most_to_blame(dataset[series_name], year, season).date)


def open_at(series_name: str, date: str) -> None:
    """Any date that an edit may name, such as a wet day's label."""
    state.pick_series(series_name)
    if state.current().series_name == series_name:
        state.ask("check", date=date)


def lead_to_date(series_name: str, date: str) -> None:
    open_at(series_name, date)
    lead_to("check")


def chosen_date() -> str | None:
    study = state.current()
    # A correction to the reading may have taken the date away.
    rows = rows_of(study.series, study.questions.check.date or "")
    return study.questions.check.date if rows.stop > rows.start else None
