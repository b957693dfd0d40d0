"""Recompute the tables of docs/verification/drought.md: python -m scripts.verify_drought [SECTION ...]

All but the coverage need the IMD table of 1901-2017 (`robustgamma data`), and one needs xclim.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import robustgamma_core as rg
from robustgamma_core.estimation.drought_index import LIMIT, class_numbers, drought_index
from robustgamma_core.sources import catalog
from scripts.verify import markdown

REFERENCE = Path(__file__).parent.parent / "tests" / "reference" / "spi.csv"
BASELINE = (1961, 2010)
SCALES = (1, 3, 12)
Rows = Iterator[list[str]]


def reference() -> Rows:
    expected = pd.read_csv(REFERENCE)
    yield ["Scale", "Values", "Largest difference"]
    for scale in SCALES:
        both = expected.merge(rg.spi(catalog.load("india-1901").only(expected["series"]), scale, BASELINE))
        yield [
            str(scale),
            str(len(both)),
            f"{np.abs(both['standard_spi'] - both[f'spi_{scale}']).to_numpy().max():.0e}",
        ]


def xclim() -> Rows:
    import xarray as xr
    from xclim.indices import standardized_precipitation_index

    data = catalog.load("india-1901")
    frame = pd.DataFrame({series.name: series.amounts for series in data}).asfreq("MS")
    # xclim averages rates over the window, so each month's total is given as its rate.
    rain = xr.DataArray(
        frame.to_numpy(), {"time": frame.index.to_numpy(), "series": data.names}, attrs={"units": "mm/d"}
    )
    years = {"cal_start": f"{BASELINE[0]}-01-01", "cal_end": f"{BASELINE[1]}-12-31"}
    yield ["Scale", "Wet totals", "Largest difference"]
    for scale in SCALES:
        theirs = standardized_precipitation_index(rain, "MS", scale, "gamma", "ML", {"floc": 0}, **years)
        dates = frame.index.strftime("%Y-%m")
        flat = pd.DataFrame(theirs.transpose("time", "series").to_numpy(), dates, data.names).unstack()
        ours = rg.spi(data, scale, BASELINE).set_index(["series", "date"]).query("rain_mm > 0 and spi == spi")
        difference = np.abs(flat.reindex(ours.index).clip(-LIMIT, LIMIT) - ours["standard_spi"]).to_numpy()
        yield [str(scale), f"{len(ours):,}", f"{difference.max():.0e}"]


def slip() -> Rows:
    """SPI-3 for August to October, beside the standard index of the data as published."""

    def classes(factor: float) -> list[np.ndarray]:
        spoilt = [
            replace(one, amounts=one.amounts * np.where(one.amounts.index == "1983-08-01", factor, 1))
            for one in catalog.load("india-1901")
        ]
        table = rg.spi(spoilt)
        table = table[table["date"].str[5:].isin(["08", "09", "10"])].dropna(subset="spi")
        return [class_numbers(table[column].to_numpy()) for column in ("standard_spi", "spi")]

    published = classes(1)[0]
    yield ["Classes changed (severe or extreme drought months)", "Standard", "Robust"]
    for label, factor in (
        ("Data as published", 1),
        ("August 1983 ×10", 10),
        ("August 1983 ÷10", 0.1),
        ("August 1983 as 0", 0),
    ):
        yield [label, *(f"{(found != published).mean():.1%} ({(found <= -2).sum()})" for found in classes(factor))]


def coverage(samples: int = 4000) -> Rows:
    random, true = np.random.default_rng(0), np.array([-2, -1, 0, 1, 2])
    yield ["Shape", "Rainless", "Years", *(f"SPI {value}".replace("-", "−") for value in true)]
    for shape, dry, years in ((10, 0, 15), (10, 0, 30), (10, 0, 100), (1, 0, 30), (1, 0, 100), (1, 0.3, 30)):
        asked = stats.gamma.ppf((stats.norm.cdf(true) - dry) / (1 - dry), shape)
        baselines = random.gamma(shape, size=(samples, years)) * (random.random((samples, years)) >= dry)
        totals = np.hstack([baselines, np.tile(asked, (samples, 1))])
        index = drought_index(totals, np.arange(totals.shape[1]) < years, period=1)
        covered = ((index.low[:, years:] <= true) & (true <= index.high[:, years:])).mean(axis=0)
        shares = ("–" if np.isnan(amount) else f"{share:.0%}" for amount, share in zip(asked, covered, strict=True))
        yield [str(shape), f"{dry:.0%}", str(years), *shares]


def main() -> None:
    sections = {section.__name__: section for section in (reference, xclim, slip, coverage)}
    chosen = sys.argv[1:] or list(sections)
    if not set(chosen) <= set(sections):
        sys.exit(f"{__doc__}\nSections: {', '.join(sections)}")
    try:
        for name in chosen:
            print(f"\n## {name}\n", *markdown(sections[name]()), sep="\n", flush=True)
    except rg.InputError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
