import numpy as np
import pytest
from scipy import stats

import robustgamma_core as rg
from robustgamma_core.estimation.drought_index import LIMIT, Reason, class_numbers, drought_index, standard_index


def made_up(rows=3, times=600, shape=3.0, dry=0.0, seed=0):
    random = np.random.default_rng(seed)
    return random.gamma(shape, 30, (rows, times)) * (random.random((rows, times)) >= dry)


def everything(totals):
    return np.ones(totals.shape[1], dtype=bool)


def by_scipy(values, base):
    shape, _, scale = stats.gamma.fit(base[base > 0], floc=0)
    dry = np.mean(base == 0)
    below = np.where(values > 0, dry + (1 - dry) * stats.gamma.cdf(values, shape, scale=scale), dry / 2)
    return stats.norm.ppf(below).clip(-LIMIT, LIMIT)


@pytest.mark.parametrize("dry", [0, 0.3])
def test_both_indices_are_scipys_with_and_without_the_slip(dry):
    totals, baseline = made_up(times=595, dry=dry), np.arange(595) < 480
    totals[1, 31] = 5000
    index = drought_index(totals, baseline)
    assert index.set_aside[1, 31]
    np.testing.assert_allclose(standard_index(totals, baseline), index.standard, atol=1e-12)
    for row, month in [(0, 0), (1, 7), (2, 11)]:
        values, kept = totals[row, month::12], ~index.set_aside[row, month:480:12]
        np.testing.assert_allclose(index.standard[row, month::12], by_scipy(values, values[:40]), atol=1e-7)
        np.testing.assert_allclose(index.spi[row, month::12], by_scipy(values, values[:40][kept]), atol=1e-7)
        np.testing.assert_allclose(index.departure[row, month::12], 100 * (values / values[:40].mean() - 1))


def test_the_same_values_are_set_aside_as_in_a_fit():
    totals = made_up(1, 60, shape=20)
    totals[0, [3, 9]] = 9000, 20
    index = drought_index(totals, everything(totals), period=1)
    assert index.set_aside[0].tolist() == rg.fit(totals[0], 0, set_aside=True).set_aside.tolist()
    assert index.spi[0, [3, 9]].tolist() == [LIMIT, -LIMIT]


def test_nothing_outside_the_baseline_alters_the_rest():
    totals, baseline = made_up(dry=0.1), np.arange(600) < 360
    spoilt = totals.copy()
    spoilt[:, 400:405] = 1e12, 1e-9, -99, np.inf, np.nan
    clean, other = drought_index(totals, baseline), drought_index(spoilt, baseline)
    for before, after in zip(clean, other, strict=True):
        np.testing.assert_array_equal(before[:, :400], after[:, :400])
    assert other.reason[0, 400:405].tolist() == [0, 0, *[Reason.NEGATIVE_OR_INFINITE] * 2, Reason.GAP]


def test_rounding_noise_is_dry():
    totals = made_up(dry=0.4)
    noisy = np.where(totals == 0, np.random.default_rng(1).uniform(-1e-6, 1e-6, totals.shape), totals)
    baseline = np.arange(600) < 360
    np.testing.assert_array_equal(drought_index(noisy, baseline).spi, drought_index(totals, baseline).spi)


def test_every_total_has_finite_numbers_or_a_reason():
    totals = made_up(8, 40, shape=0.4)
    totals[0], totals[1], totals[2, 5:], totals[3, 5:], totals[4] = np.nan, 0, 0, np.nan, 7
    totals[5, 35:38], totals[6, :20], totals[6, 35] = (0, 1e-200, 1e9), 0, 1e9
    index = drought_index(totals, np.arange(40) < 30, period=1)
    assert index.reason[:5, 0].tolist() == [Reason.GAP, 0, Reason.TOO_FEW_WET, Reason.SHORT_BASELINE, Reason.ALL_EQUAL]
    for values in (index.spi, index.low, index.high, index.standard):
        np.testing.assert_array_equal(np.isfinite(values), index.reason == Reason.NONE)
    assert not ((index.low > index.spi) | (index.spi > index.high) | (np.abs(index.spi) > LIMIT)).any()
    assert (index.spi[totals == 0] <= 0).all()
    assert index.limited[5, [35, 37]].all()


@pytest.mark.parametrize(("shape", "dry"), [(10, 0), (0.8, 0), (1.5, 0.3)])
@pytest.mark.slow
def test_the_interval_covers_the_true_index(shape, dry):
    true = np.array([-1.5, 0, 1.5]) if not dry else np.array([-0.3, 0.5, 1.5])
    asked = stats.gamma.ppf((stats.norm.cdf(true) - dry) / (1 - dry), shape, scale=30)
    totals = np.hstack([made_up(2000, 50, shape, dry), np.tile(asked, (2000, 1))])
    index = drought_index(totals, np.arange(53) < 50, period=1)
    covered = ((index.low[:, 50:] <= true) & (true <= index.high[:, 50:])).mean(axis=0)
    np.testing.assert_allclose(covered, 0.95, atol=0.02)


def test_a_class_starts_at_its_edge():
    numbers = class_numbers(np.array([-2, -1.5, -1, -0.99, 0, 1, 1.49, 3.09, np.nan]))
    np.testing.assert_array_equal(numbers, [-3, -2, -1, 0, 0, 1, 1, 3, np.nan])
