"""A user's program, written against release 0.1.0 (6665e19). It never changes, and nor do its recorded answers.

They were recorded by running this file with that release on the path.
"""

import contextlib
import csv
import inspect
import io
import json
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import xarray as xr

import robustgamma_core as rg
from robustgamma_core.cli import main
from robustgamma_core.export import load_analysis, write_results
from robustgamma_core.rainfall.series import Dataset, Series

SLIP = [812, 640, 955, 1020, 701, 868, 779, 9030, 915, 734, 1104, 690]
PARTLY_DRY = [12.4, 31, 8.2, 55.1, 19.7, 24.3, 41.8, 6.5, 15.2, 72.9, 28.6, 36.4, 11.1, 47.5, 0, 0, 0, np.nan]
DAYS = pd.date_range("1981-01-01", "2004-12-31")
READ_FLAGS = [
    *("--column", "Hill", "--unit", "cm", "--date-column", "day", "--date-order", "day-first", "--step", "day"),
    *("--series-column", "none", "--header-row", "1", "--separator", "semicolon", "--decimal", "comma"),
    *("--encoding", "utf-8", "--missing", "777", "--dry", "nil"),
]


def rain(count, start=0):
    """Made-up daily millimetres that depend on no random generator."""
    steps = np.arange(start, start + count, dtype=np.int64)
    share = (steps * steps * 7919 + steps * 104729) % 10007 / 10007
    return np.where(share < 0.6, 0, -9 * np.log((1 - share) / 0.4)).round(1)


def daily_file(folder):
    table = pd.DataFrame({"day": DAYS.strftime("%d/%m/%Y"), "Hill": rain(len(DAYS)), "Coast": rain(len(DAYS), 4000)})
    table.loc[930, "Hill"] = np.nan
    table.to_csv(folder / "daily.csv", sep=";", decimal=",", index=False)
    return str(folder / "daily.csv")


def grid_file(folder):
    values = rain(4 * len(DAYS)).reshape(2, 2, -1).transpose(2, 0, 1).copy()
    values[:, 0, 0], values[:, 0, 1] = np.nan, 0
    places = {"time": DAYS, "lat": [10.0, 11.0], "lon": [70.0, 71.0]}
    xr.Dataset({"pr": (("time", "lat", "lon"), values, {"units": "mm"})}, places).to_netcdf(folder / "rain.nc")
    return str(folder / "rain.nc")


def parts(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def amount(found):
    return parts(found, "value se low high")


def fitted(fit):
    facts = parts(fit, "shape rate se_shape se_rate alpha rule alpha_max n n_wet dry_probability weights discounted")
    amounts = {"R70": amount(fit.rainfall(0.7)), "R10": amount(fit.rainfall(probability=0.1, confidence_level=0.9))}
    return facts | amounts | {"efficiency": fit.efficiency, "notes": " ".join(fit.notes) is not None}


def tabled(table):
    return {"columns": list(table.columns), "values": {name: list(table[name]) for name in table if name != "note"}}


def command(*arguments):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return status, printed.getvalue()


def printed_table(*arguments):
    status, text = command(*arguments)
    return {"status": status} | tabled(pd.read_csv(io.StringIO(text)))


def refusal(call):
    try:
        call()
    except ValueError as error:
        return {"input": isinstance(error, rg.InputError), "dry": isinstance(error, rg.AlwaysDryError)}


def names(folder):
    found = {name: getattr(rg, name) for name in rg.__all__ if callable(getattr(rg, name))}
    found |= {"load_analysis": load_analysis, "write_results": write_results, "Series": Series, "Dataset": Dataset}
    signatures = {}
    for name, thing in found.items():
        if not (inspect.isclass(thing) and issubclass(thing, Exception)):
            given = inspect.signature(thing).parameters.values()
            signatures[name] = {
                "columns": [one.name for one in given if one.kind is one.POSITIONAL_OR_KEYWORD],
                "keywords": dict.fromkeys((one.name for one in given), True),
                "required": [one.name for one in given if one.default is one.empty and one.kind != one.VAR_KEYWORD],
            }
    return signatures


def flags(folder):
    found = {}
    for name in ("", "data", "read", "fit", "simulate", "grid"):
        status, text = command(*name.split(), "--help")
        found[name] = {"status": status} | dict.fromkeys(re.findall(r"^  (?:-h, )?(--[a-z-]+)", text, re.M), True)
    return found


def fits(folder):
    fit = rg.fit(SLIP, 0.3)
    resampled = rg.bootstrap(fit, resamples=60, rng=1, progress=lambda share: None)
    return {
        "cvm": fitted(rg.fit(SLIP)),
        "wj": fitted(rg.fit(np.array(SLIP), alpha="wj", alpha_max=0.8)),
        "mle": fitted(rg.fit(pd.Series(PARTLY_DRY), 0, dry_threshold=0)),
        "refusals": [refusal(lambda values=values: rg.fit(values)) for values in ([0] * 9, SLIP[:3], [-5, *SLIP])],
        "bootstrap": [amount(one) for one in (resampled.rainfall(0.7), resampled.shape(), resampled.rate())],
        "resamples": parts(resampled, "alphas shapes rates dry_probabilities"),
        "test": parts(rg.goodness_of_fit(fit, resamples=99), "statistic p_value rejected bulk_p_value largest_gap"),
        "rivals": {
            key: parts(rival, "name shape rate dry_probability") | {"R70": rival.rainfall(0.7).value}
            for key, rival in rg.rivals(SLIP, dry_threshold=0).items()
        },
    }


def simulations(folder):
    study = rg.simulate(shape=3, rate=2, n=20, outlier=9, percent=5, replicates=8, rng=2)
    design = ["--shape", 3, "--rate", 2, "--n", 20, "--outlier", 9, "--percent", 5, "--replicates", 8, "--seed", 2]
    header, *rows = csv.reader(io.StringIO(command("simulate", *design, "--details")[1]))
    return {
        "scores": {f"{one.method} {one.parameter}": [one.bias, one.mse] for one in study.scores},
        "command": {"columns": header} | {" ".join(row[:2]): list(map(float, row[2:4])) for row in rows},
    }


def analyses(folder):
    data = rg.read(daily_file(folder))
    settings = rg.Settings(season="JJAS", years=(1982, 2003), detrend=True, alpha="wj", allowed_missing_days=2)
    result = rg.analyse(data["Hill"], rg.Settings(season="Jul-Feb"))
    years = pd.date_range("1990", periods=len(SLIP), freq="YS")
    own = Dataset("own", (Series("Gauge", "year", pd.Series(SLIP, years, float), 10.0, 70.0),))
    return {
        "names": data.names,
        "series": parts(data["Coast"], "name step latitude longitude") | {"sum": data["Coast"].amounts.sum()},
        "settings": parts(settings, "season years detrend alpha alpha_max dry_threshold allowed_missing_days"),
        "table": tabled(rg.results_table(rg.analyse_all(data, settings, progress=lambda count: None))),
        "wet days": tabled(rg.results_table([rg.analyse(data["Coast"], rg.Settings(wet_days_above=0, alpha=0.1))])),
        "own": tabled(rg.results_table(rg.analyse_all(own, rg.Settings(dry_threshold=1)))),
        "result": parts(result, "name values slope flagged problem always_dry cvm") | {"fit": fitted(result.fit)},
        "totals": parts(result.totals, "values labels years noun left_out") | {"p": result.trend_test.p_value},
        "no fit": rg.analyse(data["Hill"], rg.Settings(years=(1990, 1993))).fit,
    }


def commands(folder):
    file = daily_file(folder)
    chosen = ["--season", "Oct-Mar", "--years", "1982-2002", "--detrend", "--alpha", "wj", "--alpha-max", 0.6]
    return {
        "read": command("read", file, *READ_FLAGS)[1].splitlines()[:40],
        "fit": printed_table("fit", file),
        "settings": printed_table("fit", file, *chosen, "--dry-threshold", 1, "--allowed-missing-days", 1),
        "wet days": printed_table("fit", file, "--series", "Coast", "--wet-days-above", 0, "--alpha", 0),
        "refusals": [command("fit", file, "--alpha", 3), command("fit", folder / "absent.csv")],
    }


def files(folder):
    data, settings = rg.read(daily_file(folder)), rg.Settings(season="Jun-Sep", alpha=0.2)
    for suffix in ("csv", "xlsx", "json"):
        write_results(folder / f"out.{suffix}", data, settings)
    saved, book = load_analysis(folder / "out.json"), openpyxl.load_workbook(folder / "out.xlsx")
    return {
        "csv": tabled(pd.read_csv(folder / "out.csv")),
        "sheets": {"columns": book.sheetnames},
        "headings": {sheet.title: {"columns": [cell.value for cell in sheet[1]]} for sheet in book},
        "saved": [saved.settings == settings, saved.series_name, saved.dataset.names],
        "reopened": printed_table("fit", folder / "out.json", "--alpha", 0),
        "data alone": printed_table("fit", folder / "out.json", "--ignore-saved-settings"),
    }


def grids(folder):
    file, output = grid_file(folder), folder / "out.nc"
    keywords = {"variable": "pr", "unit": "mm/day", "step": "day", "stamps": "start", "missing": -99}
    lazy = rg.analyse_grid(file, rg.Settings(season="Jun-Sep", years=(1981, 2003), detrend=True), **keywords)
    status, _ = command("grid", file, "--output", output, "--season", "Nov-Feb", "--alpha", 0.2, "--workers", 1)
    found = {"status": status}
    for name, grid in (("python", lazy.compute()), ("command", xr.load_dataset(output))):
        found[name] = {
            "columns": list(grid.data_vars),
            "values": {variable: grid[variable].values for variable in grid.data_vars if variable != "cautions"},
            "settings": {key: value for key, value in grid.attrs.items() if key.startswith("setting_")},
            "flags": {flag: {"columns": grid[flag].flag_meanings.split()} for flag in ("status", "cautions")},
        }
    return found


PARTS = {part.__name__: part for part in (names, flags, fits, simulations, analyses, commands, files, grids)}


def answers(part, folder):
    return json.loads(json.dumps(PARTS[part](folder), default=lambda value: value.tolist()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = [f"{json.dumps(part)}: {json.dumps(answers(part, Path(scratch)))}" for part in PARTS]
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
