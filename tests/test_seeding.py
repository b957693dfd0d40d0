import importlib.util
import sys

from hypothesis import given, settings
from hypothesis import strategies as st


def examples():
    drawn = []
    settings(max_examples=300)(given(st.integers(0, 10**6))(lambda number: drawn.append(number)))()
    return drawn


def test_property_tests_draw_the_same_examples_whatever_was_imported_before(tmp_path, monkeypatch):
    before = examples()
    (path := tmp_path / "latecomer.py").write_text(f"NUMBERS = {list(range(123_000, 123_500))}")
    module = importlib.util.module_from_spec(importlib.util.spec_from_file_location("latecomer", path))
    monkeypatch.setitem(sys.modules, "latecomer", module)
    assert examples() == before
