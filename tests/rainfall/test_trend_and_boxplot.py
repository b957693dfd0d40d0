import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from robustgamma_core.rainfall.boxplot import adjusted_fences, medcouple
from robustgamma_core.rainfall.trend import cox_stuart, log_slopes, trend_factor


def l1_loss(years, values, slope):
    residuals = np.log(values) - slope * years
    return np.abs(residuals - np.median(residuals)).sum()


@given(seed=st.integers(0, 999), n=st.integers(3, 70))
def test_the_slope_is_as_good_as_a_linear_programs(seed, n):
    rng = np.random.default_rng(seed)
    years, values = np.sort(rng.choice(120, n, replace=False)), rng.gamma(5, 100, n)
    design = np.column_stack([np.ones(n), years, np.eye(n), -np.eye(n)])
    bounds = [(None, None)] * 2 + [(0, None)] * 2 * n
    best = optimize.linprog([0, 0] + [1] * 2 * n, A_eq=design, b_eq=np.log(values), bounds=bounds).fun
    assert l1_loss(years, values, log_slopes([years + 1900], [values])[0]) == pytest.approx(best, abs=1e-7)


def test_tied_slopes_give_their_midpoint():
    # Any line that passes between each year's two values fits equally well: slopes from -1 to 4.
    assert log_slopes([np.array([0, 0, 1, 1])], [np.exp([0, 2, 1, 4])])[0] == pytest.approx(1.5)


def test_dry_years_have_no_say_in_the_slope():
    years = np.arange(2000, 2006)
    slopes = log_slopes([years, years], [np.array([1, 0, 4, 8, 0, 32.0]), np.array([0, 0, 5, 0, 0, 0.0])])
    np.testing.assert_allclose(slopes, [np.log(2), np.nan])


def test_detrending_is_centred_between_the_first_and_last_year():
    assert trend_factor(np.array([2000, 2001, 2002, 2004]), np.log(2)) == pytest.approx([0.25, 0.5, 1, 4])


@pytest.mark.parametrize(("n", "z"), [(30, 4.5 / np.sqrt(2.5)), (60, 10 / np.sqrt(5))])
def test_cox_stuart_follows_the_normal_approximation(n, z):
    assert cox_stuart(np.arange(float(n))) == pytest.approx((2 * stats.norm.sf(z), n // 3, 0))


def test_tied_pairs_invent_no_trend():
    assert cox_stuart(np.array([1.0, *[0] * 58, 2])).p_value == 1
    assert cox_stuart(np.array([0.0] * 54 + [1] * 6)).p_value == pytest.approx(stats.binomtest(6, 6).pvalue)


def medcouple_by_definition(values):
    distances = np.sort(values)[::-1] - np.median(values)
    above, below = distances[distances >= 0], distances[distances <= 0]
    kernel = [
        np.sign(len(above) - 1 - row - column) if high == low else (high + low) / (high - low)
        for row, high in enumerate(above)
        for column, low in enumerate(below)
    ]
    return np.median(kernel)


@pytest.mark.parametrize("n", [9, 64, 601])
@pytest.mark.parametrize("digits", [0, 6])
def test_the_medcouple_follows_its_definition_with_and_without_ties(n, digits):
    values = np.random.default_rng(n).gamma(2, 3, n).round(digits)
    assert medcouple(values) == pytest.approx(medcouple_by_definition(values), abs=1e-9)


def test_the_fences_are_tukeys_for_symmetric_data_and_mirror_with_the_skew():
    assert adjusted_fences(np.arange(1.0, 10)) == (3 - 6, 7 + 6)
    values = np.array([1, 2, 3, 4, 5, 7, 10, 15, 40.0])
    skew = medcouple_by_definition(values)
    low, high = 3 - 10.5 * np.exp(-4 * skew), 10 + 10.5 * np.exp(3 * skew)
    assert adjusted_fences(values) == pytest.approx((low, high))
    assert adjusted_fences(-values) == pytest.approx((-high, -low))
