"""Fixtures for tests that run the command line."""

import pytest

from robustgamma_core.cli import main
from tests.export.made_up import yearly_csv


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, which holds gauges.csv."""
    (tmp_path / "gauges.csv").write_bytes(yearly_csv(["Hill", "Coast", "Plain"]))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def fit(capsys):
    """Runs `robustgamma fit`, and gives its standard output, or its standard error if `status` is not 0."""

    def run(*arguments, status=0):
        returned, printed = main(["fit", *map(str, arguments)]), capsys.readouterr()
        assert returned == status, printed.err
        return printed.err if status else printed.out

    return run
