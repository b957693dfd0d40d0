"""Data flows one way: a module imports only from its own layer and those listed before it."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import robustgamma_core

PACKAGE = Path(robustgamma_core.__file__).parent
LAYERS = [
    {"digits", "errors", "notes", "paths", "version", "whole_files"},
    {"estimation"},
    {"rainfall"},
    {"sources", "settings"},
    {"analysis"},
    {"figures", "export", "grid"},
    {"cli", "commands", "dashboard", "__init__", "__main__"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}
FIRST_ALLOWED = {
    "pandas": "rainfall",
    "geopandas": "sources",
    "plotly": "figures",
    "folium": "figures",
    "xarray": "grid",
    "streamlit": "dashboard",
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_point_one_way():
    upward = []
    for path in PACKAGE.rglob("*.py"):
        own = LEVEL[path.relative_to(PACKAGE).parts[0].removesuffix(".py")]
        for name in imports(path):
            part = [*name, "__init__"][1] if name[0] == "robustgamma_core" else FIRST_ALLOWED.get(name[0], "errors")
            if LEVEL.get(part, LEVEL["__init__"]) > own:
                upward.append(f"{path.relative_to(PACKAGE)} imports {'.'.join(name)}")
    assert not upward


@pytest.mark.slow
def test_the_library_and_the_command_line_load_nothing_heavy():
    heavy = {"streamlit", "plotly", "geopandas", "folium", "xarray", "dask"}
    program = "import sys, robustgamma_core.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert not heavy & set(loaded.split())
