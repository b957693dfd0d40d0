import pickle

from robustgamma_core.notes import Level, Remedy, caution, gravest_first, info, joined, one_line_each, problem

GAP, TREND, NO_FIT = (
    info("gap", "A gap."),
    caution("trend", "A trend.", Remedy("Go", {"detrend": True})),
    problem("x", "No fit."),
)


def test_a_note_is_a_string_that_keeps_its_code_between_processes():
    again = pickle.loads(pickle.dumps(TREND))
    assert (again, again.code, again.level, again.remedies) == ("A trend.", "trend", Level.CAUTION, TREND.remedies)


def test_the_gravest_come_first_and_joined_notes_come_apart_again():
    whole = joined([GAP, "", TREND, GAP])
    assert (whole, whole.code) == ("A trend. A gap.", "trend")
    assert gravest_first([whole, NO_FIT]) == (NO_FIT, TREND, GAP)


def test_many_series_with_one_problem_give_one_line():
    notes = {f"S{number}": [GAP, TREND.reworded(f"Trend {number}.")] for number in range(9)}
    assert one_line_each(notes) == ("S0: Trend 0. Likewise S1, S2, S3, S4, S5 and 3 more.", "Every series: A gap.")
