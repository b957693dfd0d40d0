"""The lines that "Reproduce this" shows are run as a user would run them."""

import json
import shlex
import subprocess
import sys

import pytest

import robustgamma_core as rg
from robustgamma_core.export.reproduce import Recipe
from robustgamma_core.sources.catalog import BUILT_IN
from robustgamma_core.sources.reading import ReadOptions
from tests.export.made_up import HOSTILE, assert_same_numbers, table_from, table_of, yearly_csv

AWKWARD = [*HOSTILE, "A & B, C", "it's", 'a "b" c', "$(touch x)", "`touch x`", "100%!", "a\\b", "-dash", "~", "*"]


def test_a_real_shell_gives_every_argument_as_typed(folder):
    recipe = Recipe(["-my rain.csv"], rg.Settings(), AWKWARD, ReadOptions(column=("two\nlines",), missing=("-99", "")))
    echo = shlex.join([sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))"])
    printed = subprocess.check_output(["sh", "-c", f'robustgamma() {{ {echo} "$@"; }}; {recipe.command}'])
    assert json.loads(printed) == recipe.arguments
    assert "On Windows" in recipe.command_caution and not (folder / "x").exists()


def test_ordinary_names_are_quoted_for_windows_too():
    recipe = Recipe(["my rain.csv"], rg.Settings(season="Jun-Sep", detrend=True), ["KONKAN & GOA"])
    assert recipe.command == 'robustgamma fit "my rain.csv" --series "KONKAN & GOA" --season Jun-Sep --detrend'
    assert not recipe.command_caution


@pytest.mark.parametrize("series", [(), ("-dash",), AWKWARD[:8]])
@pytest.mark.slow
def test_awkward_names_and_corrections(folder, fit, series):
    (folder / "-it's rain.csv").write_bytes(yearly_csv(AWKWARD, years=15))
    settings = rg.Settings(years=(1982, 1994), detrend=True, alpha=0.1 + 0.2, dry_threshold=0.5)
    recipe = Recipe(
        ["-it's rain.csv"], settings, series, ReadOptions(column=AWKWARD, unit="0.1mm", missing=("-99", "4200"))
    )
    dataset = rg.read("-it's rain.csv", column=AWKWARD, unit="0.1mm", missing=["-99", "4200"])
    expected = rg.results_table(rg.analyse_all([dataset[name] for name in series or AWKWARD], settings))
    assert_same_numbers(table_from(recipe.python), expected)
    assert_same_numbers(table_of(fit(*recipe.arguments[1:])), expected)


@pytest.mark.parametrize(
    "settings",
    [
        rg.Settings(season="Oct-Mar", wet_days_above=0, alpha=0),
        rg.Settings(season="Jul", wet_days_above=0.2, alpha="wj", alpha_max=0.7, allowed_missing_days=3),
    ],
)
def test_a_saved_analysis_with_other_settings(folder, fit, settings):
    seattle = BUILT_IN["seattle"].path
    fit(seattle, "--wet-days-above", "5", "--years", "2013-2014", "--detrend", "--output", "old.json")
    recipe = Recipe(["old.json"], settings, saved=True)
    expected = rg.results_table(rg.analyse_all(rg.read(seattle), settings))
    assert expected["shape"].notna().all()
    assert_same_numbers(table_from(recipe.python), expected)
    assert_same_numbers(table_of(fit(*recipe.arguments[1:])), expected)
