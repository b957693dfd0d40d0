import re
import shlex
import shutil
from pathlib import Path

import pytest

from robustgamma_core.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {"", *(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


@pytest.mark.parametrize("name", ["README.md", "docs/python.md", "docs/command-line.md", "docs/diagnostics.md"])
def test_the_examples_run(name, tmp_path, monkeypatch, capsys):
    text = (ROOT / name).read_text("utf-8")
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    for program in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(program, {})
    for command in re.findall(r"^(?:\.venv/bin/)?robustgamma (fit data/.*)", text, re.MULTILINE):
        assert main(shlex.split(command)) == 0
    assert capsys.readouterr().out
