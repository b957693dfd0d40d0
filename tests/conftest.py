import gc
import os
import sys
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import is_hypothesis_test, settings
from hypothesis.internal.conjecture import providers

from tests.scheduling import ask_for_long_time_slices

ask_for_long_time_slices()

# Before NumPy loads. The tests run a process on each core, which more threads would only hinder.
for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(threads, "1")

# A worker holds millions of lasting objects, and by default searches them for garbage far too often.
gc.set_threshold(50_000, 20, 20)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")
# Even when seeded, Hypothesis mixes in the literals of every module imported so far, and which those are depends on
# how the workers shared the tests. It has no setting for this.
providers.is_local_module_file = lambda path: False

pytest_plugins = ["tests.chromium", "tests.command_line"]

REFERENCE = Path(__file__).parent / "reference"
DASHBOARD_FIXTURES = {"chromium", "running", "india_server", "forgetful_server", "proxy"}
SLOW_FIXTURES = {*DASHBOARD_FIXTURES, "cluster", "outside"}
SLOW_PATHS = [
    Path(__file__).parent / name
    for name in (
        "dashboard",
        "deployment",
        "grid",
        "export/test_workbook_and_report.py",
        "sources/reading/test_properties.py",
    )
]
SLOW_IMPORTS = {"AppTest", "running_server", "LocalCluster"}
# Of a table of cases, `make quick` runs only the first few.
QUICK_CASES = 3


def is_quick(config):
    return config.getoption("markexpr") == "not slow"


def pytest_ignore_collect(collection_path, config):
    """Only to find that they are slow, these would load Streamlit and Dask."""
    return (is_quick(config) and collection_path in SLOW_PATHS) or None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    cases = Counter()
    for item in items:
        cases[item.obj] += 1
        if (
            cases[item.obj] > QUICK_CASES
            or SLOW_FIXTURES.intersection(item.fixturenames)
            or SLOW_IMPORTS.intersection(vars(item.module))
            or is_hypothesis_test(item.obj)
            or any(map(item.path.is_relative_to, SLOW_PATHS))
        ):
            item.add_marker(pytest.mark.slow)
    items[:] = with_dashboards_first(items, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1")))


def pytest_collection_finish():
    """The code that is loaded by now stays, so searches for garbage can skip it."""
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_xdist_auto_num_workers(config):
    """One more than the cores, since a test in a browser often waits."""
    cores = yield
    return cores if is_quick(config) else cores + 1


def with_dashboards_first(items, workers):
    """Each worker is given an equal run of the tests, and an idle one takes tests from the end of another's run.

    So the first two runs start with the tests that need a browser or a server. No other worker has to start one.
    """
    served = [item for item in items if DASHBOARD_FIXTURES.intersection(item.fixturenames)]
    others = [item for item in items if not DASHBOARD_FIXTURES.intersection(item.fixturenames)]
    served.sort(key=lambda item: [name not in item.fixturenames for name in ("india_server", "forgetful_server")])
    half = len(served) // 2
    rest_of_first_run = max(0, len(items) // workers - half)
    return served[:half] + others[:rest_of_first_run] + served[half:] + others[rest_of_first_run:]


@pytest.fixture(scope="session")
def outside():
    """The folder of other people's files (data/, uploads/, grids/, reference/), which are never committed."""
    folder = os.environ.get("ROBUSTGAMMA_TEST_FILES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs outside data files: set ROBUSTGAMMA_TEST_FILES (see docs/testing.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def imd_table(outside):
    return outside / "data" / "imd_subdivisions_1951_2014.csv"


@pytest.fixture(autouse=True)
def no_downloaded_tables(monkeypatch, tmp_path_factory):
    """Tests never see the developer's own cache; those that want the IMD tables point here themselves."""
    monkeypatch.setenv("ROBUSTGAMMA_DATA", str(tmp_path_factory.getbasetemp() / "no-tables"))


@pytest.fixture
def with_india(monkeypatch, outside):
    """The IMD tables count as downloaded."""
    monkeypatch.setenv("ROBUSTGAMMA_DATA", str(outside / "data"))


@pytest.fixture(autouse=True)
def main_module_put_back(monkeypatch):
    """AppTest leaves its page as `__main__`, which any process spawned by a later test would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"A skip fails under CI=true: {report.longrepr}"
    return report
