import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import robustgamma_core as rg
from robustgamma_core.cli import main

RAIN = np.random.default_rng(0).gamma(20, 40, 40).round(1)


@pytest.fixture
def gauges(tmp_path):
    path = tmp_path / "gauges.csv"
    pd.DataFrame({"year": range(1971, 2011), "Hill": RAIN, "Flat": 500.0}).to_csv(path, index=False)
    return str(path)


def test_fit_prints_a_row_for_each_series_and_problems_apart(gauges, capsys):
    assert main(["fit", gauges, "--alpha", "0.3", "--years", "1981-2010"]) == 0
    printed = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed.out), index_col="series")
    assert table.loc["Hill", "R70"] == pytest.approx(rg.fit(RAIN[10:], 0.3).rainfall(0.7).value, rel=1e-7)
    assert "Every wet value is 500" in table.loc["Flat", "note"]
    assert "Flat: Every wet value is 500" in printed.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--alpha", "2"], "α must be a number from 0 to 1"),
        (["--season", "rainy"], "is not a season"),
        (["--years", "1990"], "not a range of years"),
        (["--series", "Lake"], "no series named 'Lake'"),
        (["--series", "Flat"], "Every wet value is 500"),
        (["--years", "1971-1975"], "at least 8 wet values"),
        (["--colour"], "Unrecognized arguments"),
    ],
)
def test_a_refusal_is_a_sentence_and_status_2(gauges, capsys, flags, words):
    assert main(["fit", gauges, *flags]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert words in printed.err.splitlines()[-1]


def test_a_file_that_is_not_there(tmp_path, capsys):
    assert main(["fit", str(tmp_path / "absent.csv")]) == 2
    assert "absent.csv" in capsys.readouterr().err


def test_values_piped_to_the_program():
    command = [sys.executable, "-m", "robustgamma_core", "fit", "-", "--alpha", "0"]
    done = subprocess.run(command, input=b"12\n25\n31\n44\n58\n63\n79\n95\n120\n173\n", capture_output=True, check=True)
    assert pd.read_csv(io.BytesIO(done.stdout))["shape"][0] == pytest.approx(2.15564, abs=5e-6)
