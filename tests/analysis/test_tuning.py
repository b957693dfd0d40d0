import numpy as np
import pytest
from scipy import stats

import robustgamma_core as rg
from robustgamma_core.analysis.tuning import tune
from robustgamma_core.figures.tuning import QUANTITIES, advice, curve_notes, efficiency_figure, estimate_figure
from tests.rainfall.made_up import yearly


def tuned(values, cvm_end=0.5):
    return tune(rg.analyse(yearly(values, first=1901)), {"cvm": cvm_end, "wj": 1.0})


def test_gross_outliers_call_for_warwick_jones_and_are_named():
    values = np.append(np.random.default_rng(0).gamma(2, 1, 90), [14.237] * 10)
    tuning = tuned(values)
    assert {rule: fit.alpha for rule, fit in tuning.chosen.items()} == {
        rule: rg.fit(values, rule).alpha for rule in ("cvm", "wj")
    }
    assert advice(tuning).startswith("Warwick-Jones suits this record")
    assert "1991, 1992, 1993, 1994 and 6 more" in advice(tuning)


@pytest.mark.slow
@pytest.mark.parametrize("outlier", [9.233, 14.237])
def test_the_rule_advised_is_the_more_accurate_one_on_the_whole(outlier):
    rng, truth, errors = np.random.default_rng(1), stats.gamma.isf(0.3, 2), []
    for outliers in [0, 10] * 20:
        tuning = tuned(np.append(rng.gamma(2, 1, 100 - outliers), [outlier] * outliers))
        if tuning.suited:
            error = {rule: abs(fit.rainfall(0.3).value - truth) for rule, fit in tuning.chosen.items()}
            errors.append((error.pop(tuning.suited), *error.values()))
    advised, other = np.mean(errors, axis=0)
    assert advised < other


def test_a_clean_record_is_told_that_the_rules_agree():
    assert advice(tuned(np.random.default_rng(0).gamma(20, 40, 60))).startswith("The two rules agree")


def test_a_minimum_cut_off_by_the_range_is_pointed_out():
    tuning = tuned(np.append(np.random.default_rng(0).gamma(20, 40, 60), 2500), cvm_end=0.02)
    notes = " ".join(curve_notes(tuning, "cvm"))
    assert "upper end, α = 0.02" in notes
    assert "lower still beyond 0.02" in notes


def test_a_curve_is_flat_only_where_it_stays_near_its_minimum():
    tuning = tuned(np.random.default_rng(0).gamma(20, 40, 60))
    distance = np.abs(tuning.alphas - tuning.chosen["cvm"].alpha)
    tuning.criteria["cvm"] = 1 + 0.01 * distance
    assert tuning.flat_range("cvm") == (0, 0.5)
    tuning.criteria["cvm"] = 1 + distance
    assert tuning.flat_range("cvm") is None


@pytest.mark.parametrize("values", [[5] * 30 + [1, 3, 8, 20], [0] * 60 + [1, 2, 3, 5, 8, 13, 21, 34]])
def test_awkward_records_still_draw(values):
    tuning = tuned(values)
    figures = [efficiency_figure(tuning), *(estimate_figure(tuning, quantity) for quantity in QUANTITIES)]
    assert all(len(figure.data[0].y) == len(tuning.alphas) for figure in figures)
    assert "nan" not in advice(tuning)
