"""The record check in CSV files, workbooks and reports."""

from collections.abc import Sequence

from robustgamma_core.analysis.checking import Checked, SeriesCheck
from robustgamma_core.export.file_names import file_stem
from robustgamma_core.export.parts import MILLIMETRES, Chapter, Chart, Column, Sheet, Table, Topic
from robustgamma_core.rainfall.checks.findings import Finding
from robustgamma_core.rainfall.checks.steps import yearly
from robustgamma_core.rainfall.checks.words import date_words
from robustgamma_core.rainfall.series import Dataset

_COLUMNS = {
    "series": Column("The series' name", width=28),
    "date": Column("The value, month or year concerned; for a stretch, its first value", width=18),
    "rain_mm": Column("The rain recorded then (mm); for a step, the median yearly total since", MILLIMETRES),
    "kind": Column("suspect: doubted. supported: an extreme that neighbours share. step: a change of level", width=13),
    "evidence": Column("Why, in one sentence", width=160),
}
_MOST_LISTED = 100
_METHOD = (
    "Each total is scored against a gamma fit for its calendar month, and compared with the best-correlated series. "
    "Other checks look for copies, repeated amounts, false zeros, totals of several days, shifted dates, impossible "
    "amounts, other units or elements, and years that are unlike the neighbours'. Steps are by Pettitt's test, at "
    "p < 0.005. A suspect may be a real local storm, and an error that looks ordinary is not found. The check changes "
    "no value."
)


def checking_topic(checked: Checked) -> Topic:
    """`checked` covers the whole data set, so that a file of some series keeps their neighbours."""

    def sheets(dataset: Dataset) -> list[Sheet]:
        return [Sheet("Check", _COLUMNS, checked.only(dataset.names).table())]

    def chapters(dataset: Dataset, focus: str) -> list[Chapter]:
        some = checked.only(dataset.names)
        detailed = some.by_name.get(dataset.names[0] if len(dataset) == 1 else focus)
        findings = [finding for one in some for finding in one.findings]
        groups = {
            "Suspects, with the most rain at stake first": some.suspects,
            "Suspects that edits keep": [finding for one in some for finding in one.kept],
            "Changes of level": [finding for finding in findings if finding.kind == "step"],
            "Extremes that neighbours support": [finding for finding in findings if finding.kind == "supported"],
        }
        tables = [(heading, _listed(some, group)) for heading, group in groups.items() if group]
        charts = _charts(detailed) if detailed else []
        return [Chapter("The record check", some.verdict, some.detail, some.notes, charts, tables, _METHOD)]

    return Topic("check", (), "rg.check(data, series)", sheets, chapters, takes_series=True)


def _listed(checked: Checked, findings: Sequence[Finding]) -> Table:
    rows = []
    for finding in findings[:_MOST_LISTED]:
        series = checked.by_name[finding.series].series
        rows.append([f"{series.title}, {date_words(finding.date, series.step)}", finding.evidence])
    left = len(findings) - len(rows)
    # A spare heading makes the last cell a sentence.
    return Table(["Series and date", "", ""], rows, [f"And {left:,} more."] if left else [])


def _charts(one: SeriesCheck) -> list[Chart]:
    # Imported when needed, as it brings Plotly.
    from robustgamma_core.figures import checking as figures

    charts = {"the record": figures.record_picture(one)}
    if one.step:
        years = yearly(one.profile, one.neighbours)
        charts["the change of level"] = figures.level_figure(years, one.steps)
        if curve := figures.double_mass_figure(years, one.step):
            charts["the double-mass curve"] = curve
    return [
        Chart(f"{one.series.title}: {what}", file_stem(one.series.name, what), figure)
        for what, figure in charts.items()
    ]
