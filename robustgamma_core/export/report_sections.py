"""What the report says, as plain text, tables and figures. The template escapes all of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import plotly.graph_objects as go

from robustgamma_core.analysis import AMOUNTS, Result, evidence
from robustgamma_core.digits import signed
from robustgamma_core.estimation.fitted import Fit
from robustgamma_core.estimation.goodness_of_fit import GoodnessOfFit
from robustgamma_core.export import tables
from robustgamma_core.export.contents import PROBABILITIES
from robustgamma_core.export.file_names import file_stem
from robustgamma_core.export.parts import Chart, Table
from robustgamma_core.figures import phrases
from robustgamma_core.figures.fit_charts import FitCharts
from robustgamma_core.figures.phrases import rounded, with_error
from robustgamma_core.figures.probability_plots import exceedance_figure, pp_figure, qq_figure
from robustgamma_core.figures.record import record_figure
from robustgamma_core.notes import Note, caution, gravest_first, listed
from robustgamma_core.rainfall.edits import described
from robustgamma_core.rainfall.series import Dataset

_MOST_LISTED = 20
_FEW_PROBABILITIES = (0.9, 0.7, 0.5, 0.3, 0.1)
_SUREST_FIRST = dict(reversed(AMOUNTS.items()))


@dataclass
class Section:
    """One series. The parts that it cannot have stay empty, and `answer` or `cautions` says why."""

    name: str
    subject: str
    answer: str
    detail: str = ""
    cautions: Sequence[str] = ()
    charts: list[Chart] = field(default_factory=list)
    amounts: Table | None = None
    chances: Table | None = None
    parameters: Table | None = None
    noun: str = "year"
    discounted: Table | None = None
    any_set_aside: bool = False
    checks: list[tuple[str, str]] = field(default_factory=list)
    time_charts: list[Chart] = field(default_factory=list)
    check_charts: list[Chart] = field(default_factory=list)
    rivals: Table | None = None


def section(result: Result, test: GoodnessOfFit, *, full: bool) -> Section:
    """Unless `full`, it keeps to about a page: fewer charts and amounts, and no rival estimators."""
    fit, mle, noun = result.fit, result.mle, result.totals.noun
    made = Section(result.title, phrases.subject(result), phrases.headline(result), noun=noun)
    made.cautions = cautions(result, test)

    def chart(caption: str, kind: str, figure: go.Figure) -> Chart:
        return Chart(caption, file_stem(kind, result.name), figure)

    if len(result.values):
        made.checks = _record_checks(result)
        surest = next((held for held in map(result.hold, phrases.SUREST_FIRST) if held.amount.value > 0), None)
        if full or mle is None or (surest and surest.doubt):
            record = record_figure(result, surest, height=250)
            made.time_charts.append(chart("The record", "record", record))
    elif result.totals.left_out:
        made.checks = [_left_out(result)]
    if mle is None:
        return made
    chances = [*(PROBABILITIES if full else _FEW_PROBABILITIES), *result.settings.chances]
    made.amounts, made.chances = tables.amounts(result, chances, with_periods=True), tables.chances_of_amounts(result)
    made.parameters = _parameters(fit, mle)
    made.charts.append(chart("How often each amount is exceeded", "exceedance", exceedance_figure(result)))
    if fit:
        charts = FitCharts(result.totals, mle)
        made.detail, made.discounted = _detail(result, fit), _discounted(result)
        made.any_set_aside = bool(fit.set_aside.any())
        made.checks.insert(0, ("Does a gamma fit?", f"{test.verdict} {test.method if full else ''}".strip()))
        made.charts.insert(0, chart("The fits over the histogram", "density", charts.density_figure(fit)))
        if full:
            weights = charts.weights_figure(fit).update_layout(height=190)
            made.time_charts.append(chart(f"How much each {noun} counts", "weights", weights))
            made.check_charts += [
                chart("Influence of one value on the shape", "influence-shape", charts.influence_figure(fit, 0)),
                chart("Influence of one value on the rate", "influence-rate", charts.influence_figure(fit, 1)),
            ]
    if full:
        made.check_charts += [chart("Q-Q plot", "qq", qq_figure(result)), chart("P-P plot", "pp", pp_figure(result))]
        made.rivals = _rivals(result)
    return made


def cautions(result: Result, test: GoodnessOfFit | None = None) -> tuple[Note, ...]:
    """Those of the `note` column, one by one, and a failed test of fit."""
    held = [result.hold(chance) for chance in AMOUNTS.values()]
    notes = [*result.notes, *(amount.note for one in held for amount in (one.amount, one.mle))]
    if test and test.rejected:
        text = "The test of fit rejects a gamma distribution for the record as a whole; see Checks."
        notes.append(caution("not_gamma", text))
    return gravest_first(notes)


def with_action(note: str) -> str:
    """A report has no buttons, so a finding of the record check says in words how to settle it."""
    if not isinstance(note, Note) or not note.doubted:
        return note
    if note.code == "suspect_value":
        return f"{note} To settle this, compare with the original record, then correct, remove or keep each value."
    ways = [remedy.label[0].lower() + remedy.label[1:] for remedy in note.remedies] or ["correct the record"]
    return f"{note} To settle this, {', '.join(ways)}, or accept the record on the Check page."


def edits_listed(dataset: Dataset) -> Table:
    titles = {series.name: series.title for series in dataset}
    rows = [[titles.get(edit.series, edit.series), edit.date, *described(edit), edit.reason] for edit in dataset.edits]
    return Table(["Series", "Date", "In the file (mm)", "Edited to (mm)", "Reason"], rows)


def _detail(result: Result, fit: Fit) -> str:
    surest = next((amount for chance in _SUREST_FIRST.values() if (amount := fit.rainfall(chance)).value > 0), None)
    sentences = [f"The 95% interval is {phrases.interval(surest)}."] if surest and surest.se > 0 else []
    sentences.append(f"The fit uses {phrases.alpha_phrase(fit)}.")
    if fit.dry_probability:
        sentences.append(f"{fit.n - fit.n_wet:,} of the {fit.n:,} values are dry, and the amounts allow for that.")
    return " ".join(sentences)


def _parameters(fit: Fit | None, mle: Fit) -> Table:
    rows = [
        [
            name,
            phrases.alpha_text(one.alpha),
            with_error(one.shape, one.se_shape),
            with_error(one.rate, one.se_rate),
            f"{one.efficiency:.0%}" if math.isfinite(one.efficiency) else "–",
        ]
        for name, one in (("Robust (MDPDE)", fit), ("Maximum likelihood (MLE)", mle))
        if one
    ]
    return Table(["Fit", "α", "Shape", "Rate (per mm)", "Efficiency of the shape"], rows)


def _discounted(result: Result) -> Table:
    table, noun = evidence.discounted_table(result), result.totals.noun
    rows = [
        [
            row.period,
            row.side,
            _recorded(row.recorded),
            "set aside" if row.set_aside else f"{row.weight:.2f}",
            *map(signed, (row.moves_mle_R70, row.moves_mle_R30)),
        ]
        for row in table.head(max(_MOST_LISTED, int(result.set_aside.sum()))).itertuples()
    ]
    meaning = f"A move is the MLE of the whole record less the MLE without that one {noun}."
    notes = [meaning if rows else f"No {noun} counts less than half as much as the median one."]
    if len(table) > len(rows):
        notes.append(f"These are the {len(rows)} of {len(table):,} that count least; the workbook has every weight.")
    moves = [f"Moves the MLE's {name} (mm)" for name in ("R70", "R30")]
    return Table([noun.capitalize(), "Side", "Recorded (mm)", "Weight", *moves], rows, notes)


def _record_checks(result: Result) -> list[tuple[str, str]]:
    checks = [("Trend", phrases.trend_phrase(result))]
    if result.fences:
        checks.append(("Unusual values", phrases.flagged_phrase(result)))
    return [*checks, _left_out(result)]


def _left_out(result: Result) -> tuple[str, str]:
    periods = [f"{entry.period} ({entry.reason})" for entry in result.totals.left_out]
    return "Left out", f"{listed(periods, _MOST_LISTED)}." if periods else "Nothing was left out as incomplete."


def _rivals(result: Result) -> Table:
    table, rows, fit = evidence.rivals_table(result), [], result.fit or result.mle
    assert fit
    # Rounded as the robust fit's are, so that a column can be compared digit by digit.
    errors = {"shape": fit.se_shape, "rate": fit.se_rate}
    errors |= {name: fit.rainfall(chance).se for name, chance in _SUREST_FIRST.items()}
    for row in table.to_dict("records"):
        cells = [row["note"]] if math.isnan(row["shape"]) else [rounded(row[name], se) for name, se in errors.items()]
        rows.append([row["name"], *cells])
    notes = [f"{row.name}: {row.note}" for row in table.dropna(subset="shape").itertuples() if row.note]
    return Table(["Estimator", "Shape", "Rate (per mm)", *(f"{name} (mm)" for name in _SUREST_FIRST)], rows, notes)


def _recorded(value: float) -> str:
    return f"{value:,.1f}" if value >= 1 else rounded(value)
