"""A user's program, written against release 0.2 (a9714d2). It never changes, and nor do its recorded answers.

They were recorded by running this module with that release on the path. That release also wrote the layout file and
the edits file beside it.
"""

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
from tests.compatibility import program_0_1
from tests.compatibility.program_0_1 import SLIP, amount, command, parts, rain, refusal

LAYOUT = Path(__file__).with_name("layout_v1.json")
EDITS = Path(__file__).with_name("edits_0_2.csv")
DAYS = pd.date_range("1991-01-01", "2010-12-31")
WRONG_DAY = "2003-07-14"
MOST_ROWS = 14


def gauges_file(folder):
    """Three gauges that share their storms. One day of Hill has a typing error."""
    season = 1.2 + np.sin(DAYS.day_of_year.to_numpy() / 58)
    storms = rain(len(DAYS), 300) * season
    table = pd.DataFrame(index=DAYS.rename("date"))
    for number, name in enumerate(["Hill", "Coast", "Plain"]):
        table[name] = (storms + 0.2 * rain(len(DAYS), 1700 * number)).round(1)
    table.loc[WRONG_DAY, "Hill"] = 940.0
    table.loc["1999-02-03", "Coast"] = np.nan
    table.to_csv(folder / "gauges.csv")
    return str(folder / "gauges.csv")


def book_file(folder, year):
    """Only a layout says that Catch is the rain, in tenths, and that 777 is missing."""
    days = pd.date_range(f"{year}-01-01", periods=90)
    tenths = (10 * rain(len(days), year)).round().astype(int)
    tenths[5] = 777
    table = pd.DataFrame({"When": days.strftime("%d/%m/%Y"), "Rain": 1.5, "Catch": tenths})
    (folder / f"book_{year}.csv").write_text("The gauge book\n" + table.to_csv(sep=";", index=False))
    return str(folder / f"book_{year}.csv")


def tabled(table):
    """The column names, and rows from all through the table. Sentences may be reworded, so they are left out."""
    rows = table.iloc[:: 1 + len(table) // MOST_ROWS]
    values = {name: list(rows[name]) for name in table if name not in ("note", "evidence")}
    return {"columns": list(table.columns), "rows": len(table), "values": values}


def printed(*arguments):
    status, text = command(*arguments)
    return {"status": status} | tabled(pd.read_csv(io.StringIO(text)))


def names(folder):
    return program_0_1.names(folder)


def flags(folder):
    found = {}
    for name in ("", "data", "read", "check", "fit", "calendar", "spi", "simulate", "grid"):
        status, text = command(*name.split(), "--help")
        found[name] = {"status": status} | dict.fromkeys(re.findall(r"^  (?:-h, )?(--[a-z-]+)", text, re.M), True)
    return found


def fits(folder):
    file = gauges_file(folder)
    fit = rg.fit(SLIP, set_aside=True)
    settings = rg.Settings(
        season="15 Jun-30 Sep",
        detrend=True,
        reference_year=2010,
        set_aside=True,
        allowed_missing_days=2,
        fill_missing=True,
        chances=(0.75, 0.9),
        amounts=(300,),
    )
    result = rg.analyse(rg.read(file)["Hill"], settings)
    held = result.hold(0.75)
    note = next(note for note in rg.analyse(pd.Series(SLIP, range(1990, 2002))).notes if note.code == "gross_errors")
    asked = ["--season", "15 Jan-30 Apr", "--detrend", "--reference-year", 2010, "--set-aside", "--chances", "75,90"]
    asked += ["--amounts", 300, "--allowed-missing-days", 2, "--fill-missing", "--alpha", 0.2]
    return {
        "fit": parts(fit, "set_aside offset") | {"chance": amount(fit.chance(800))},
        "result": parts(result, "gross_errors set_aside edited described_year"),
        "held": parts(held, "reached of reached_lately of_lately") | {"amount": amount(held.amount)},
        "chance": amount(result.chance(300).chance),
        "note": {"level": note.level, "changes": dict(note.remedies[0].changes)},
        "own note": parts(rg.Note("Mine.", "my_own_code", rg.Level.CAUTION), "code level"),
        "table": tabled(rg.results_table([result])),
        "command": printed("fit", file, *asked),
    }


def calendars(folder):
    file = gauges_file(folder)
    data = rg.read(file).only(["Plain"])
    asked = ["--series", "Coast", "--alpha", 0.1, "--by", "week", "--need", 12.5, "--dependability", 80]
    return {
        "python": tabled(rg.calendar(data, rg.Settings(alpha=0), "dekad", need=20, dependability=0.8)),
        "plain": printed("calendar", file, "--series", "Plain", "--alpha", 0),
        "command": printed("calendar", file, *asked),
        "refusals": [command("calendar", file, "--by", "year"), command("calendar", file, "--dependability", 100)],
    }


def droughts(folder):
    file, output = gauges_file(folder), folder / "spi.nc"
    table = rg.spi(rg.read(file), 6, (1991, 2005), rg.Settings(allowed_missing_days=1))
    grid = program_0_1.grid_file(folder)
    status, _ = command("spi", grid, "--scale", 12, "--baseline", "1981-2000", "--output", output, "--workers", 1)
    found = {"python": tabled(table), "short": "short_baseline" in [note.code for note in table.attrs["notes"]]}
    for name, cells in (("grid", rg.spi_grid(grid, 12, (1981, 2000)).compute()), ("file", xr.load_dataset(output))):
        found[name] = {
            "columns": list(cells.data_vars),
            "spi": cells["spi"].values[::40, 1, 1],
            "flags": {flag: {"columns": cells[flag].flag_meanings.split()} for flag in ("status", "cautions")},
        }
    return found | {
        "status": status,
        "plain": printed("spi", file, "--series", "Plain"),
        "command": printed("spi", file, "--scale", 12, "--baseline", "1995-2010"),
        "refusals": [command("spi", file, "--scale", 99), refusal(lambda: rg.spi(rg.read(file), 0))],
    }


def grids(folder):
    cells = rg.analyse_grid(program_0_1.grid_file(folder), rg.Settings(alpha=0.2, chances=(0.75,))).compute()
    return {
        "columns": list(cells.data_vars),
        "R75": cells["R75"].values,
        "statuses": {"columns": cells["status"].flag_meanings.split()},
        "cautions": {"columns": cells["cautions"].flag_meanings.split()},
        "masks": {"columns": cells["cautions"].flag_masks},
    }


def checks(folder):
    file = gauges_file(folder)
    status, text = command("check", file, "--series", "Hill")
    found = {"status": status}
    for name, table in (("python", rg.check(rg.read(file), ["Hill"])), ("command", pd.read_csv(io.StringIO(text)))):
        wrong = table[table["date"] == WRONG_DAY]
        found[name] = {"columns": list(table.columns), "found": wrong[["series", "rain_mm", "kind"]].values.tolist()}
    return found


def edits(folder):
    file = gauges_file(folder)
    data = rg.apply_edits(rg.read(file), EDITS)
    by_hand = rg.apply_edits(rg.read(file), [rg.Edit("Hill", WRONG_DAY, 94, reason="the sheet")])
    status, _ = command("fit", file, "--edits", EDITS, "--season", "Jun-Sep", "--output", folder / "saved.json")
    saved = rg.load_analysis(folder / "saved.json")
    return {
        "edits": [parts(edit, "series date rain_mm reason was keeps") for edit in data.edits],
        "unmatched": [edit.series for edit in data.unmatched_edits],
        "totals": [[series.amounts.sum(), (series.original or series).amounts.sum()] for series in data],
        "by hand": by_hand["Hill"].amounts[WRONG_DAY],
        "command": printed("fit", file, "--edits", EDITS, "--alpha", 0),
        "saved": [status, saved.dataset.edits == data.edits, saved.settings.season, saved.series_name, saved.built_in],
        "saved files": [[one.name, len(one.content)] for one in saved.files],
        "reopened": printed("fit", folder / "saved.json", "--alpha", 0),
    }


def layouts(folder):
    first, second = book_file(folder, 2021), book_file(folder, 2022)
    (series,) = rg.read(second, layout=LAYOUT)
    status, _ = command("read", first, "--layout", LAYOUT, "--save-layout", folder / "again.json")
    command("fit", first, "--layout", LAYOUT, "--wet-days-above", 0, "--output", folder / "saved.json")
    corrected = rg.load_analysis(folder / "saved.json", unit="mm")
    return {
        "python": [series.name, series.step, int(series.amounts.count()), series.amounts.sum()],
        "command": printed("read", first, "--layout", LAYOUT),
        "two files": printed("read", first, second, "--layout", LAYOUT),
        "saved again": [status, printed("read", second, "--layout", folder / "again.json")],
        "corrected": [corrected.corrections.unit, corrected.dataset.series[0].amounts.sum()],
    }


def workbooks(folder):
    file, found = gauges_file(folder), {}
    for name in ("fit", "check", "calendar", "spi"):
        status, _ = command(name, file, "--series", "Hill", "--alpha", 0, "--output", folder / f"{name}.xlsx")
        book = openpyxl.load_workbook(folder / f"{name}.xlsx", read_only=True)
        found[name] = {sheet.title: {"columns": [cell.value for cell in sheet[1] if cell.value]} for sheet in book}
        found[name]["status"] = status
        book.close()
    return found


PARTS = {
    part.__name__: part for part in (names, flags, fits, calendars, droughts, grids, checks, edits, layouts, workbooks)
}


def answers(part, folder):
    return json.loads(json.dumps(PARTS[part](folder), default=lambda value: value.tolist()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = [f"{json.dumps(part)}: {json.dumps(answers(part, Path(scratch)))}" for part in PARTS]
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
