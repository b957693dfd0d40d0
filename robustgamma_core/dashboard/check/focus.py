"""The date that the Check page shows. It belongs to one series, and outlasts edits."""

from robustgamma_core.dashboard import state
from robustgamma_core.rainfall.edits import gap_at, rows_of


def chosen_date() -> str | None:
    study = state.current()
    # A correction to the reading may have taken the date away.
    date = study.questions.check.date or ""
    rows = rows_of(study.series, date)
    return date if rows.stop > rows.start or gap_at(study.series, date) is not None else None
