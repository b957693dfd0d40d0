import numpy as np
import pytest
from scipy import integrate, stats

import robustgamma_core as rg
from robustgamma_core.estimation.fitting import fit_many
from robustgamma_core.estimation.thresholds import offsets_for
from scripts.verify_robustness import wet_day_error
from tests.estimation.made_up import gamma

CHANCES = np.array([0.3, 0.5, 0.7, 0.8, 0.9])
EVENLY = (np.arange(3000) + 0.5) / 3000


def cut_off(chances, shape, scale, cut):
    return stats.gamma.isf(chances * stats.gamma.sf(cut, shape, scale=scale), shape, scale=scale)


@pytest.mark.parametrize("step", [0, 0.1, 0.254])
@pytest.mark.parametrize("threshold", [1, 2.5])
@pytest.mark.parametrize("shape", [0.5, 0.75, 1])
@pytest.mark.slow
def test_wet_day_amounts_are_within_six_percent_of_the_truth(shape, threshold, step):
    cut = (int(threshold / step + 1e-9) + 0.5) * step if step else threshold
    days = cut_off(EVENLY, shape, 15, cut)
    fit = rg.fit((days / step).round() * step if step else days, dry_threshold=threshold)
    assert fit.rainfall(CHANCES).value == pytest.approx(cut_off(CHANCES, shape, 15, cut), rel=0.06)


def test_everything_is_that_of_the_excess_with_the_threshold_added():
    days = gamma(0.7, 300, scale=12)
    fit, excess = rg.fit(days, 0.2, dry_threshold=2.5), rg.fit(np.maximum(days - 2.5, 0), 0.2)
    ours, theirs = fit.rainfall(0.3), excess.rainfall(0.3)
    assert (fit.offset, ours.se, ours.low) == pytest.approx((2.5, theirs.se, theirs.low + 2.5))
    assert (fit.chance(12.5).value, fit.chance(12.5).se) == pytest.approx(
        (excess.chance(10).value, excess.chance(10).se)
    )
    assert fit.weights == pytest.approx(excess.weights)
    ours, theirs = (rg.bootstrap(one, resamples=40) for one in (fit, excess))
    assert ours.rainfall(0.3).high == pytest.approx(theirs.rainfall(0.3).high + 2.5)
    assert ours.chance(12.5).high == pytest.approx(theirs.chance(10).high)
    ours, theirs = (rg.goodness_of_fit(one, resamples=39) for one in (fit, excess))
    assert (ours.statistic, ours.p_value) == pytest.approx((theirs.statistic, theirs.p_value))
    ours, theirs = rg.rivals(days, dry_threshold=2.5)["LM"], rg.rivals(excess.values)["LM"]
    assert ours.rainfall(0.3).value == pytest.approx(theirs.rainfall(0.3).value + 2.5)
    assert fit_many([fit.values], 0.2, offsets=offsets_for([fit.values], 2.5))[0].shape == fit.shape


def test_the_wet_distribution_is_in_the_users_units():
    fit = rg.fit(gamma(1.5, 100, scale=5), 0, dry_threshold=2.5)
    amount = float(fit.wet_quantile(0.4))
    assert integrate.quad(fit.wet_density, 2.5, amount)[0] == pytest.approx(0.4)
    assert (fit.wet_below(amount), fit.wet_above(amount)) == pytest.approx((0.4, 0.6))
    assert (fit.wet_density(1), fit.wet_below(1)) == (0, 0)


@pytest.mark.parametrize("threshold", [0.01, 0.25, 1, 2.5])
def test_no_wet_amount_or_interval_ends_below_the_threshold(threshold):
    fit = rg.fit((gamma(1.2, 200, scale=8) / 0.254).round() * 0.254, 0, dry_threshold=threshold)
    amounts = fit.rainfall(np.append(np.linspace(0.01, 0.99, 99), 1 - fit.dry_probability - 1e-6))
    ends = np.concatenate([amounts.value, amounts.low, amounts.high])
    assert ends[ends > 0].min() >= threshold
    assert (amounts.low <= amounts.value).all()
    below = fit.chance(threshold / 2)
    assert (below.value, below.note.code) == (pytest.approx(1 - fit.dry_probability), "below_threshold")


def test_a_threshold_that_cuts_off_next_to_nothing_changes_nothing_even_beside_a_gross_error():
    totals = np.append(gamma(25, 20, scale=40), 30_000)
    for alpha in (0, 0.3):
        assert rg.fit(totals, alpha, dry_threshold=100).rainfall(0.5) == rg.fit(totals, alpha).rainfall(0.5)


@pytest.mark.parametrize("shape", [1, 3, 20])
@pytest.mark.slow
def test_amounts_do_not_jump_as_the_threshold_grows(shape):
    thresholds = stats.gamma.ppf(np.geomspace(2e-4, 0.2, 25), shape)
    fits = [rg.fit(cut_off(EVENLY, shape, 1, cut), 0, dry_threshold=cut) for cut in thresholds]
    ratios = [fit.rainfall(CHANCES).value / cut_off(CHANCES, shape, 1, fit.floor) for fit in fits]
    assert (fits[0].offset, fits[-1].offset) == (0, pytest.approx(thresholds[-1], rel=0.1))
    assert np.abs(np.diff(ratios, axis=0)).max() < 0.015
    assert np.abs(np.log(ratios)).max() < 0.035


def test_single_precision_does_not_lift_a_value_over_the_threshold():
    days = gamma(0.7, 500, scale=5).round(1)
    single, double = (rg.fit(values, 0.2, dry_threshold=0.3) for values in (days.astype(np.float32), days))
    assert (single.n_wet, single.shape) == pytest.approx((double.n_wet, double.shape), rel=1e-5)


def test_a_value_next_to_the_threshold_is_no_gross_error():
    fit = rg.fit([*2.5 + gamma(1.2, 80, scale=10), 2.50001, 900], 0, dry_threshold=2.5, set_aside=True)
    assert fit.values[fit.set_aside].tolist() == [900]


@pytest.mark.parametrize(("shape", "threshold"), [(0.5, 1), (1, 2.5)])
@pytest.mark.slow
def test_the_road_honours_the_wet_day_threshold(shape, threshold):
    assert wet_day_error(shape, 15, threshold, "cvm", drawn=False) < 0.06
