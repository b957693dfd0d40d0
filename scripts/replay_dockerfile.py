"""Run the Dockerfile's steps without Docker: python -m scripts.replay_dockerfile [--tables FOLDER].

A new virtual environment stands for the base image, and a temporary folder for /opt/robustgamma. The IMD download
goes to a loopback server, which has the tables only if --tables is given. The dashboard is then started on
loopback, and must pass its health check and draw every page. Run by root, the steps after USER run as that user,
who must be able to read --python.
"""

import argparse
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from typing import Any

from benchmarks.driving import ROOT, free_port
from benchmarks.visitor import Visitor

# Loaded by Python at start-up, in the download step alone.
_REDIRECT = """
from dataclasses import replace
from robustgamma_core.sources import imd
imd.TABLES = tuple(replace(table, url=f"{address}/{{table.file_name}}") for table in imd.TABLES)
"""


def instructions(text: str) -> list[tuple[str, str]]:
    lines = re.sub(r"\\\n\s*", "", re.sub(r"(?m)^#.*\n", "", text)).splitlines()
    return [(word, rest) for word, _, rest in (line.partition(" ") for line in lines) if word]


def build_context() -> list[str]:
    """The paths that .dockerignore lets through."""
    return [line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")]


def copy_into(folder: Path, names: list[str]) -> None:
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder / name)


class Replay:
    def __init__(self, root: Path, python: str, tables_address: str) -> None:
        self.root, self.port = root, free_port()
        self.commands: dict[str, list[str]] = {}
        subprocess.run([sys.executable, "-m", "uv", "venv", "--seed", "--python", python, root / "base"], check=True)
        self.environment = {"PATH": f"{root}/base/bin:/usr/bin:/bin", "LANG": "C.UTF-8"}
        self.process: dict[str, Any] = {"cwd": root, "env": self.environment}
        (root / "redirect").mkdir()
        (root / "redirect" / "sitecustomize.py").write_text(_REDIRECT.format(address=tables_address))
        # The proxy keeps the download on loopback even if the redirect should fail.
        self.for_download = {"PYTHONPATH": str(root / "redirect"), "https_proxy": tables_address}
        self.for_pip = {
            name: value for name, value in os.environ.items() if re.match(r"(?i)pip_|ssl_|requests_|\w+_proxy", name)
        }

    def step(self, word: str, rest: str) -> None:
        rest = rest.replace("/opt/robustgamma", f"{self.root}/opt").replace("8501", str(self.port))
        if os.geteuid():
            rest = rest.replace("-o 10001 -g 10001", "")
        match word:
            case "FROM" | "EXPOSE":
                pass
            case "ENV":
                self.environment.update(pair.partition("=")[::2] for pair in shlex.split(rest))
            case "WORKDIR":
                Path(rest).mkdir(parents=True, exist_ok=True)
                self.process["cwd"] = Path(rest)
            case "COPY":
                *names, target = shlex.split(rest)
                copy_into(self.process["cwd"] / target, build_context() if names == ["."] else names)
            case "RUN":
                added = self.for_pip if "pip install" in rest else self.for_download
                process: dict[str, Any] = self.process | {"env": self.environment | added}
                subprocess.run(["sh", "-c", rest], check=True, **process)
            case "USER":
                if not os.geteuid():
                    user, group = map(int, rest.split(":"))
                    self.process.update(user=user, group=group, extra_groups=[])
            case "HEALTHCHECK" | "CMD":
                self.commands[word] = json.loads(rest[rest.index("[") :].replace("0.0.0.0", "127.0.0.1"))
            case _:
                raise SystemExit(f"{word} is not replayed; teach this script what it does.")

    def healthy(self) -> bool:
        return not subprocess.run(self.commands["HEALTHCHECK"], capture_output=True, **self.process).returncode

    def serve(self, base_path: str) -> str:
        """The data set on which the dashboard opened."""
        self.environment["STREAMLIT_SERVER_BASE_URL_PATH"] = base_path
        if self.healthy():
            raise SystemExit("The health check passes with no server.")
        with subprocess.Popen(self.commands["CMD"], **self.process) as server:
            try:
                deadline = time.monotonic() + 180
                while not self.healthy():
                    if server.poll() is not None or time.monotonic() > deadline:
                        raise SystemExit("The dashboard did not pass its health check.")
                    time.sleep(1)
                with closing(Visitor(f"http://127.0.0.1:{self.port}/{base_path}".rstrip("/"))) as visitor:
                    for page in sorted((ROOT / "pages").glob("*.py")):
                        visitor.open("" if page.stem == "fit" else page.stem)
                    if visitor.faults:
                        raise SystemExit("\n".join(visitor.faults))
                    return visitor.find("selectbox", "Data set").options[0]
            finally:
                server.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=Path, help="a folder with the IMD tables, to replay a build with a network")
    parser.add_argument("--python", default=sys.executable, help="stands for the base image's Python")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        root.chmod(0o755)
        handler = partial(SimpleHTTPRequestHandler, directory=given.tables or root / "nothing")
        with HTTPServer(("127.0.0.1", 0), handler) as tables:
            threading.Thread(target=tables.serve_forever, daemon=True).start()
            replay = Replay(root, given.python, f"http://127.0.0.1:{tables.server_port}")
            for word, rest in instructions((ROOT / "Dockerfile").read_text()):
                print(f"==> {word} {rest}", flush=True)
                replay.step(word, rest)
            tables.shutdown()
        for base_path in ("", "rain"):
            opened_on = replay.serve(base_path)
            if opened_on.startswith("India") != bool(given.tables):
                raise SystemExit(f"The dashboard should not have opened on {opened_on}.")
            print(f"Healthy at /{base_path}, and every page drew. It opened on {opened_on}.")


if __name__ == "__main__":
    main()
