"""Start a dashboard and drive Chromium against it, for the benchmarks and the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import Browser, Page, Playwright

ROOT = Path(__file__).resolve().parent.parent
_QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_SETTLED = Path(__file__).with_name("settled.js").read_text("utf-8")


class Server(NamedTuple):
    address: str
    pid: int


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running_server(
    tables: Path,
    *,
    command: Sequence[str] = (sys.executable, "-m", "robustgamma_core"),
    folder: Path = ROOT,
    environment: Mapping[str, str] | None = None,
) -> Iterator[Server]:
    """A dashboard on a free loopback port, with `tables` as its folder of IMD tables."""
    port = free_port()
    variables = os.environ | {"ROBUSTGAMMA_DATA": str(tables)} | dict(environment or {})
    process = subprocess.Popen([*command, "--port", str(port)], cwd=folder, env=variables)
    address = f"http://127.0.0.1:{port}/{variables.get('STREAMLIT_SERVER_BASE_URL_PATH', '').strip('/')}".rstrip("/")
    try:
        _wait_until_healthy(address, process)
        yield Server(address, process.pid)
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


def _wait_until_healthy(address: str, process: subprocess.Popen[bytes]) -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        try:
            direct.open(f"{address}/_stcore/health", timeout=5).close()
            return
        except OSError:
            time.sleep(0.1)
    raise RuntimeError("The dashboard did not start.")


def launch_chromium(playwright: Playwright, *flags: str, light: bool = False) -> Browser | None:
    """`light` prefers the headless shell: the same engine without the windows, which cost seconds to open."""
    usual = ["chromium-headless-shell"] * light + ["chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, [os.environ.get("ROBUSTGAMMA_CHROMIUM", ""), *usual])), None)
    return playwright.chromium.launch(executable_path=path, args=[*_QUIET_FLAGS, *flags]) if path else None


def settle(page: Page) -> None:
    """Wait until Streamlit has finished every run that the page asked for, and is not about to start another."""
    wait_for(page, _SETTLED, time.monotonic())


def wait_for(page: Page, condition: str, argument: object) -> None:
    """For the waits that many tests share. `expect` would describe the whole page each time that it has to wait."""
    page.wait_for_function(condition, arg=argument, polling=50)


def select(page: Page, label: str, option: str) -> None:
    """Pick an option of a Streamlit select box."""
    box = page.get_by_test_id("stSelectbox").filter(has=page.get_by_text(label, exact=True)).get_by_role("combobox")
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)
