"""Installed from a wheel or a git URL and run outside the checkout, or run by Streamlit, it serves every page."""

import subprocess
import sys
import sysconfig
import venv
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import expect

from benchmarks.driving import ROOT, running_server
from tests.dashboard.listener import ROUTES, Listener


@pytest.fixture(scope="module", autouse=True)
def no_other_copy():
    """PYTHONPATH would come before the copy that is installed."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        yield


class Install(NamedTuple):
    folder: Path
    scripts: Path
    contents: dict[Path, bytes]


def install(requirement, folder):
    """A new environment with its own copy of the package. It borrows only the dependencies, so needs no index."""
    venv.create(folder, symlinks=sys.platform != "win32")
    places = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    (Path(places["purelib"]) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    scripts = Path(places["scripts"])
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check", "--ignore-installed"]
    command = [scripts / "python", "-m", "pip", "install", *offline, "--no-compile", requirement]
    subprocess.run(command, check=True, cwd=folder)
    package = Path(places["purelib"]) / "robustgamma_core"
    (metadata,) = package.parent.glob("robustgamma-*.dist-info")
    files = [*package.rglob("*"), metadata / "METADATA", metadata / "entry_points.txt"]
    contents = {path.relative_to(folder): path.read_bytes() for path in files if path.is_file()}
    return Install(folder, scripts, contents)


def assert_serves_every_page(address):
    with closing(Listener(address)) as listener:
        for route in reversed(ROUTES):
            listener.assert_whole_page(route)
            # Both are set only by the packaged config.toml.
            config = listener.sent("new_session")[0].config
            assert (config.gather_usage_stats, config.toolbar_mode) == (False, config.VIEWER)


def assert_works(installed, visit):
    asked = "from robustgamma_core.paths import APP_ROOT; print(APP_ROOT)"
    found = subprocess.check_output([installed.scripts / "python", "-c", asked], cwd=installed.folder, text=True)
    assert Path(found.strip()).is_relative_to(installed.folder.resolve())
    command = [str(installed.scripts / "robustgamma")]
    with running_server(installed.folder / "no-tables", command=command, folder=installed.folder) as server:
        page = visit(server.address, "/map")
        expect(page.frame_locator("iframe").locator("path.leaflet-interactive").first).to_be_attached()
        expect(page.get_by_test_id("stSidebar")).to_contain_text("Data set")
        expect(page.get_by_role("link", name="Tune")).to_be_visible()
        expect(page.locator(".js-plotly-plot:visible").first).to_be_visible()
        expect(page.get_by_test_id("stAppDeployButton")).to_have_count(0)
        assert_serves_every_page(server.address)


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    # By way of the source distribution, so that a file missing from either shows.
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT], check=True)
    return install(next(folder.glob("*.whl")), folder / "env")


def test_the_wheel_draws_a_cold_link_and_serves_every_page(from_wheel, visit):
    assert_works(from_wheel, visit)


def test_an_install_from_git_has_the_same_bytes_as_the_wheel_or_works_too(from_wheel, visit, tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    from_git = install(f"git+{ROOT.as_uri()}", tmp_path / "env")
    # They differ while a change or a file is not committed. The same bytes need no second server.
    if from_git.contents != from_wheel.contents:
        assert_works(from_git, visit)


def test_streamlit_run_serves_every_page(forgetful_server):
    assert_serves_every_page(forgetful_server)
