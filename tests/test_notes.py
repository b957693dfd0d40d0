import ast
import pickle
from pathlib import Path

import pytest

import robustgamma_core
from robustgamma_core.note_codes import CODES
from robustgamma_core.notes import Level, Remedy, caution, gravest_first, info, joined, one_line_each, problem

GAP, TREND, NO_FIT = (
    info("gaps_left_out", "A gap."),
    caution("trend_not_removed", "A trend.", Remedy("Go", {"detrend": True})),
    problem("no_data", "No fit."),
)


def test_a_note_is_a_string_that_keeps_its_code_between_processes():
    again = pickle.loads(pickle.dumps(TREND))
    assert (again, again.code, again.level, again.remedies) == (
        "A trend.",
        "trend_not_removed",
        Level.CAUTION,
        TREND.remedies,
    )


def test_the_gravest_come_first_and_joined_notes_come_apart_again():
    whole = joined([GAP, "", TREND, GAP])
    assert (whole, whole.code) == ("A trend. A gap.", "trend_not_removed")
    assert gravest_first([whole, NO_FIT]) == (NO_FIT, TREND, GAP)


def test_many_series_with_one_problem_give_one_line():
    notes = {f"S{number}": [GAP, TREND.reworded(f"Trend {number}.")] for number in range(9)}
    trends = "S0: Trend 0. There is a similar note for S1, S2, S3, S4, S5 and 3 more."
    assert one_line_each(notes) == (trends, "Every series: A gap.")


def test_a_code_must_be_registered():
    with pytest.raises(LookupError, match="note_codes"):
        caution("long_gap", "A long gap.")


def test_the_registry_has_every_code_in_the_source_and_no_other():
    makers = {"problem", "caution", "info", "refusal", "grade", "level"}
    made, mentioned = set(), set()
    for path in Path(robustgamma_core.__file__).parent.rglob("*.py"):
        for node in () if path.name == "note_codes.py" else ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Constant):
                mentioned.add(node.value)
            if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
                # Such as `report.info(...)` or `(caution if grave else info)(...)`.
                choices = (node.func.body, node.func.orelse) if isinstance(node.func, ast.IfExp) else (node.func,)
                called = [ast.unparse(function) for function in choices]
                if any(name.split(".")[-1] in makers and not name.startswith("st.") for name in called):
                    made.add(node.args[0].value)
    assert not made - CODES.keys()
    assert not CODES.keys() - mentioned
