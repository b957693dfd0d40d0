"""Installed from a wheel or a git URL and run outside the checkout, or run by Streamlit, it serves every page."""

import subprocess
import sys
import sysconfig
import venv
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.driving import ROOT, running_server
from tests.dashboard.listener import ROUTES, Listener

# `running_server` ends its command with --port, which Streamlit spells otherwise.
STREAMLIT_RUN = (
    "import sys; from streamlit.web.cli import main; "
    "main(['run', 'app.py', '--server.address', '127.0.0.1', '--server.port', sys.argv[-1]])"
)


@pytest.fixture(autouse=True)
def no_other_copy(monkeypatch):
    """PYTHONPATH would come before the copy that is installed."""
    monkeypatch.delenv("PYTHONPATH", raising=False)


def install(requirement, folder):
    """A new environment with its own copy of the package. It borrows only the dependencies, so needs no index."""
    venv.create(folder, symlinks=sys.platform != "win32")
    places = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    (Path(places["purelib"]) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    scripts = Path(places["scripts"])
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check", "--ignore-installed"]
    subprocess.run([scripts / "python", "-m", "pip", "install", *offline, requirement], check=True, cwd=folder)
    asked = "from robustgamma_core.paths import APP_ROOT; print(APP_ROOT)"
    found = subprocess.check_output([scripts / "python", "-c", asked], cwd=folder, text=True)
    assert Path(found.strip()).is_relative_to(folder.resolve())
    return [str(scripts / "robustgamma")]


def assert_serves_every_page(address):
    with closing(Listener(address)) as listener:
        for route in reversed(ROUTES):
            listener.assert_whole_page(route)
            # Both are set only by the packaged config.toml.
            config = listener.sent("new_session")[0].config
            assert (config.gather_usage_stats, config.toolbar_mode) == (False, config.VIEWER)


def test_the_wheel_draws_a_cold_link_and_serves_every_page(visit, tmp_path):
    # By way of the source distribution, so that a file missing from either shows.
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT], check=True)
    command = install(next(tmp_path.glob("*.whl")), tmp_path / "env")
    with running_server(tmp_path / "no-tables", command=command, folder=tmp_path) as server:
        page = visit(server.address, "/map")
        expect(page.frame_locator("iframe").locator("path.leaflet-interactive").first).to_be_attached()
        expect(page.get_by_test_id("stSidebar")).to_contain_text("Data set")
        expect(page.get_by_role("link", name="Tune")).to_be_visible()
        expect(page.locator(".js-plotly-plot:visible").first).to_be_visible()
        expect(page.get_by_test_id("stAppDeployButton")).to_have_count(0)
        assert_serves_every_page(server.address)


@pytest.mark.parametrize("way", ["git", "streamlit run"])
def test_every_page_is_served(way, tmp_path):
    if way == "git":
        if not (ROOT / ".git").exists():
            pytest.skip("needs a git checkout")
        command, folder = install(f"git+{ROOT.as_uri()}", tmp_path / "env"), tmp_path
    else:
        command, folder = [sys.executable, "-c", STREAMLIT_RUN], ROOT

    with running_server(tmp_path / "no-tables", command=command, folder=folder) as server:
        assert_serves_every_page(server.address)
