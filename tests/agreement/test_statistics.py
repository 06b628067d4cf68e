"""Each figure against a value computed another way: by hand, by `statistics` or by SciPy."""

import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from abpview.agreement.bland_altman import limits_of_agreement
from abpview.agreement.falls import fall_figures
from abpview.agreement.figures import figures_of
from abpview.agreement.standards import bhs_grade, ieee_1708_grade, meets_aami
from abpview.agreement.tally import Pairs, Tally


def tally(true, estimate, age_s=0, changes=((), ()), waves=()):
    """The same values for systolic, diastolic and mean."""
    true, estimate, true_change, change = (np.tile(np.c_[list(x)], 3) for x in (true, estimate, *changes))
    ages = np.broadcast_to(age_s, len(true))
    return Tally.of(Pairs(true, estimate, ages, true_change, change, np.reshape(waves, (-1, 4))))


def of_errors(errors):
    return tally(np.full(len(errors), 100.0), 100 + np.asarray(errors, float))


@pytest.fixture(scope="module")
def errors():
    """Thirty patients with their own offsets, and from 5 to 200 beats."""
    random = np.random.default_rng(1)
    return [random.normal(random.normal(2, 6), 3, random.integers(5, 200)) for _ in range(30)]


@pytest.fixture(scope="module")
def pooled(errors):
    return figures_of([of_errors(own) for own in errors]).sys


def test_limits_of_agreement_by_hand():
    limits = limits_of_agreement(np.array([100, 110, 120, np.nan]), np.array([102, 108, 126, 90]))
    assert (limits.n, limits.bias, limits.sd, limits.mae) == pytest.approx((3, 2, 4, 10 / 3))
    assert (limits.low, limits.high) == pytest.approx((-5.84, 9.84))


def test_pooled_figures_are_those_of_all_the_beats(errors, pooled):
    beats = np.concatenate(errors).tolist()
    bias, sd = statistics.fmean(beats), statistics.stdev(beats)
    assert (pooled.bias, pooled.sd) == pytest.approx((bias, sd))
    assert pooled.mae == pytest.approx(statistics.fmean(map(abs, beats)))
    assert pooled.limits == pytest.approx((bias - 1.96 * sd, bias + 1.96 * sd))
    assert pooled.within == pytest.approx([statistics.fmean(abs(e) <= k for e in beats) for k in (5, 10, 15)])
    assert (pooled.level, pooled.level_sd) == pytest.approx((100 + bias / 2, sd / 2))
    assert list(pooled.histogram) == np.histogram(beats, np.arange(-30.5, 31))[0].tolist()


def test_repeated_measures_limits_match_an_analysis_of_variance(errors, pooled):
    sizes = np.array([len(own) for own in errors])
    within = np.average([own.var(ddof=1) for own in errors], weights=sizes - 1)
    between = stats.f_oneway(*errors).statistic * within
    typical_size = (sizes.sum() - (sizes**2).sum() / sizes.sum()) / (len(sizes) - 1)
    sd = np.sqrt(within + (between - within) / typical_size)
    assert pooled.repeated_limits == pytest.approx((pooled.bias - 1.96 * sd, pooled.bias + 1.96 * sd))


def test_repeated_measures_limits_by_hand():
    # Mean squares: 100 between and 2 within, so the variance is (100 - 2) / 2 + 2.
    figures = figures_of([of_errors([-1, 1]), of_errors([9, 11])]).sys
    assert figures.repeated_limits == pytest.approx((5 - 1.96 * 51**0.5, 5 + 1.96 * 51**0.5))


@pytest.mark.parametrize(
    ("name", "statistic"),
    [("bias", np.mean), ("mae", lambda x: np.abs(x).mean()), ("sd", lambda x: x.std(ddof=1))],
)
def test_intervals_match_scipys_bootstrap_over_patients(errors, pooled, name, statistic):
    expected = stats.bootstrap(
        [np.arange(len(errors))],
        lambda drawn: statistic(np.concatenate([errors[k] for k in drawn])),
        vectorized=False,
        n_resamples=4000,
        method="percentile",
        random_state=5,
    ).confidence_interval
    assert getattr(pooled, f"{name}_interval") == pytest.approx(tuple(expected), abs=0.2)


def test_one_patient_gives_no_interval_however_many_beats(errors):
    figures = figures_of([of_errors(np.concatenate(errors))]).sys
    assert np.isnan([*figures.bias_interval, *figures.mae_interval, *figures.repeated_limits]).all()
    assert np.isfinite(figures.limits).all()


def test_no_beats_give_no_grade():
    figures = figures_of([of_errors([])])
    assert (figures.subjects, figures.sys.aami, figures.sys.bhs, figures.sys.ieee_1708) == (
        0,
        None,
        None,
        None,
    )
    assert np.isnan([figures.sys.mae, figures.rmse, figures.sensitivity]).all()


def test_hypotension_is_a_mean_under_65():
    figures = figures_of([tally([60, 64, 64.9, 65, 70, 80, 90], [62, 66, 50, 65, 64, 80, 85])])
    assert (figures.hypotensive_beats, figures.sensitivity, figures.specificity) == (3, 2 / 3, 3 / 4)


def test_concordance_leaves_out_small_true_changes_and_gives_no_credit_for_standing_still():
    figures = figures_of([tally([90], [90], changes=([10, -8, 6, -20, 4], [1, -9, -3, 0, -7]))]).map
    assert (figures.changes, figures.concordance) == (4, 0.5)


def test_errors_by_the_age_of_the_reading_and_by_window():
    waves = [(5, 4, 0.9, 1.0), (8, 6, 0.8, 0.8), (125, 11, 0.7, np.nan), (125, np.nan, np.nan, np.nan)]
    figures = figures_of([tally([90] * 3, [91, 87, 99], [0, 9.9, 120], waves=waves), tally([90], [94], [3])])
    young, old = figures.by_cuff_age
    assert (young.age_s, young.beats, young.mae[0], young.windows, young.rmse) == (0, 3, 8 / 3, 2, 5)
    assert (old.age_s, old.beats, old.mae[0], old.rmse) == (120, 1, 9, 11)
    assert (figures.rmse, figures.correlation, figures.in_band) == pytest.approx((7, 0.8, 0.9))


@given(st.lists(st.integers(-80, 80), min_size=2, max_size=40), st.integers(0, 40))
def test_splitting_a_patients_beats_changes_nothing(values, cut):
    whole, parts = (
        figures_of([of_errors(values)]),
        figures_of([of_errors(values[:cut]) + of_errors(values[cut:])]),
    )
    assert repr(parts) == repr(whole)


def test_the_standards_at_their_limits():
    assert [meets_aami(*e) for e in [(-5, 8), (5.1, 2), (-5.1, 2), (0, 8.1)]] == [True, False, False, False]
    shares = [(0.6, 0.85, 0.95), (0.9, 0.9, 0.94), (0.5, 0.75, 0.9), (0.4, 0.65, 0.85), (0.39, 1, 1)]
    assert [bhs_grade(within) for within in shares] == list("ABBCD")
    assert [ieee_1708_grade(mae) for mae in (5, 5.01, 6, 7, 7.01)] == list("ABBCD")


def test_an_estimate_that_hardly_moves_is_concordant_but_follows_little():
    timid = figures_of([tally([90], [90], changes=([10, -20, 10, 4], [1, -2, 1, 30]))]).map
    assert (timid.concordance, timid.followed) == pytest.approx((1, 0.1))
    wrong_once = figures_of([tally([90], [90], changes=([10, -30], [10, 6]))]).map
    assert wrong_once.followed == pytest.approx((10 - 6) / 40)


def test_falls_by_hand_with_a_stated_chance():
    others = [(0, 80, chance) for chance in np.arange(20) / 100]
    falls = [(1, 90, 0.9), (1, 90, 0.19), (1, 90, 0.095), (1, 90, 0.0)]
    figures = fall_figures(np.array([*others, *falls]))
    assert (figures.windows, figures.seen, figures.found) == (24, 4, 0.5)
    assert figures.auc == pytest.approx((20 + 19.5 + 10 + 0.5) / 80)
    assert figures.expected_over_seen == pytest.approx((1.9 + 1.185) / 4)


def test_without_a_chance_falls_are_ranked_by_the_mean_as_mann_and_whitney_would():
    random = np.random.default_rng(2)
    fell = random.random(300) < 0.2
    mean = np.round(random.normal(80 - 8 * fell, 7))
    figures = fall_figures(np.column_stack([fell, mean, np.full(300, np.nan)]))
    u = stats.mannwhitneyu(mean[~fell], mean[fell]).statistic
    assert figures.auc == pytest.approx(u / (fell.sum() * (~fell).sum()))
    assert np.isnan(figures.expected)


def test_with_no_fall_there_is_no_figure_for_finding_one():
    figures = fall_figures(np.array([(0, 80, 0.1), (0, 70, 0.2)]))
    assert np.isnan([figures.auc, figures.found, figures.expected_over_seen]).all()
