"""Our figures beside those that the paper prints. Each function yields the rows of its tables."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import robustgamma_core as rg
from robustgamma_core.analysis import AMOUNTS, TREND_LEVEL
from robustgamma_core.estimation import asymptotics
from robustgamma_core.estimation.simulation import METHOD_NAMES, Simulation
from robustgamma_core.sources import catalog

Rows = Iterator[list[str]]

REFERENCE = Path(__file__).resolve().parent.parent / "tests" / "reference"
BIAS_LIMIT, MSE_LIMIT = 0.05, 0.25
# Twice the paper's number, so that most of any Monte Carlo difference is the paper's own.
REPLICATES = 2000
_AS_SPELT = {"Chhattisgarh": "CHATTISGARH", "Konkan & Goa": "KOKAN"}


def efficiency() -> Rows:
    paper = pd.read_csv(REFERENCE / "paper_efficiency.csv", na_values="--")
    printed, ours = paper[["are_shape", "are_rate"]].to_numpy(), asymptotics.efficiency(paper["shape"], paper["alpha"])
    yield ["Cells printed", "Equal to two decimals", "Cells undefined in the paper", "Undefined here too"]
    defined = np.isfinite(printed)
    counts = defined, np.isclose(ours.round(2), printed), ~defined, ~defined & np.isnan(ours)
    yield [str(flags.sum()) for flags in counts]


def india() -> Rows:
    results = rg.analyse_all(catalog.load("india"), rg.Settings(season="Jun-Sep", detrend=True))
    table = rg.results_table(results).set_index("series")

    def at(place: str, columns: list[str], digits: int) -> str:
        (name,) = (name for name in table.index if name.startswith(_AS_SPELT.get(place, place.upper())))
        return ", ".join(f"{table.loc[name, column]:.{digits}f}" for column in columns)

    def span(values: pd.Series | np.ndarray, digits: int = 3) -> str:
        return f"{np.min(values):.{digits}f} to {np.max(values):.{digits}f}"

    trends = [result.name for result in results if result.trend_test and result.trend_test.p_value < TREND_LEVEL]
    flagged = np.array([result.flagged.sum() for result in results])
    medians = np.median(asymptotics.efficiency(table["shape"], table["alpha"]), axis=0)
    amounts = list(AMOUNTS)
    yield ["Figure", "Paper", "Here"]
    for place, printed in {"Saurashtra": "4.821", "Orissa": "64.198", "Chhattisgarh": "60.971"}.items():
        yield [f"Shape, {place}", printed, at(place, ["shape"], 3)]
    for place, printed in {
        "Coastal Karnataka": "3287, 3049, 2822",
        "Konkan & Goa": "3132, 2890, 2660",
        "West Rajasthan": "311, 254, 205",
        "Tamil Nadu": "371, 337, 304",
    }.items():
        yield [f"R30, R50, R70 (mm), {place}", printed, at(place, amounts, 0)]
    yield ["Their standard errors (mm)", "8 to 75", span(table[[f"se_{name}" for name in amounts]].to_numpy(), 0)]
    yield ["Rate", "0.007 to 0.083", span(table["rate"])]
    yield ["Standard error of the shape", "0.871 to 13.199", span(table["se_shape"])]
    yield ["Shape less the MLE's", "-6.544 to 18.115", span(table["shape"] - table["mle_shape"])]
    yield ["Median efficiency: shape, rate", "0.840, 0.850", f"{medians[0]:.3f}, {medians[1]:.3f}"]
    yield ["Trend of the log totals, a year", "-0.005 to 0.007", span(table["slope"])]
    yield ["Trends at the 1% level", "Nagaland etc.; East Uttar Pradesh", "; ".join(trends).title()]
    yield ["α", "0.127 to 0.499", span(table["alpha"])]
    yield ["Most outliers in a subdivision", "7", str(flagged.max())]
    yield ["Subdivisions without outliers", "11", str(np.count_nonzero(flagged == 0))]


def beside_paper(study: Simulation) -> pd.DataFrame:
    """The paper's rows for this design, with `our_bias` and `our_mse`. Its L-moment rows hold the scale."""
    design, paper = study.design, pd.read_csv(REFERENCE / "paper_simulation.csv")
    paper = paper[(paper["outlier"] == design.outlier) & (paper["percent"] == design.percent)]
    shapes, rates = study.estimates[..., 0], study.estimates[..., 1]
    misses = {"shape": shapes - design.shape, "rate": rates - design.rate, "scale": 1 / rates - 1 / design.rate}
    ours = np.array([misses[row.parameter][:, list(METHOD_NAMES).index(row.method)] for row in paper.itertuples()])
    rows = paper.assign(our_bias=ours.mean(axis=1), our_mse=np.square(ours).mean(axis=1))
    return rows.assign(bias_gap=(rows.our_bias - rows.bias).abs(), mse_gap=(rows.our_mse / rows.mse - 1).abs())


def simulation() -> Rows:
    studies = {
        (outlier, percent): rg.simulate(outlier=outlier, percent=percent, replicates=REPLICATES)
        for outlier in (9.233, 14.237)
        for percent in (0, 1, 5, 10)
    }
    compared = {design: beside_paper(study) for design, study in studies.items()}
    yield ["Outlier", "Share", "Rows within both limits", "Largest gap in bias", "Largest gap in MSE"]
    for (outlier, percent), rows in compared.items():
        within = f"{((rows.bias_gap <= BIAS_LIMIT) & (rows.mse_gap <= MSE_LIMIT)).sum()} of {len(rows)}"
        yield [str(outlier), f"{percent}%", within, f"{rows.bias_gap.max():.3f}", f"{rows.mse_gap.max():.0%}"]

    everything = pd.concat(compared.values())
    outside = everything[(everything.bias_gap > BIAS_LIMIT) | (everything.mse_gap > MSE_LIMIT)]
    for rows in (outside, compared[14.237, 10]):
        if len(rows):
            yield []
            yield ["Outlier", "Share", "Method", "Parameter", "Bias, paper", "Bias, here", "MSE, paper", "MSE, here"]
        for row in rows.itertuples():
            figures = (f"{value:.3f}" for value in (row.bias, row.our_bias, row.mse, row.our_mse))
            yield [str(row.outlier), f"{row.percent}%", row.method, row.parameter, *figures]
