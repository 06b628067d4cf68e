import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from abpview.training.quality.performance import curves_of, performance_of, threshold_from

scored = st.lists(st.tuples(st.integers(0, 12), st.booleans()), min_size=2, max_size=60)


def arrays(pairs):
    scores, valid = np.array(pairs).T
    assume(0 < valid.sum() < len(valid))
    return scores / 12, valid.astype(bool)


@given(scored)
def test_auc_is_the_mann_whitney_statistic(pairs):
    scores, valid = arrays(pairs)
    wins = stats.mannwhitneyu(scores[valid], scores[~valid], method="asymptotic").statistic
    assert curves_of(scores, valid).auc == pytest.approx(wins / valid.sum() / (~valid).sum())


@given(scored)
def test_the_precise_threshold_accepts_most_valid_windows_and_then_fewest_invalid(pairs):
    scores, valid = arrays(pairs)
    precision = {limit: valid[scores >= limit].mean() for limit in scores}
    wanted = min(0.95, max(precision.values()))
    lowest = min(limit for limit, reached in precision.items() if reached >= wanted)
    last_valid = scores[valid & (scores >= lowest)].min()
    np.testing.assert_array_equal(
        scores >= curves_of(scores, valid).precise_threshold(), scores >= last_valid
    )


def test_one_invalid_window_in_twenty_is_tolerated():
    valid = np.array([True] * 5 + [False] + [True] * 14 + [False] * 3 + [True])
    scores = np.arange(24, 0, -1) / 24
    found = performance_of(scores, valid, curves_of(scores, valid).precise_threshold())
    counts = found.valid_accepted, found.valid_rejected, found.invalid_accepted, found.invalid_rejected
    assert counts == (19, 1, 1, 3)
    assert (found.precision, found.recall, found.false_acceptance) == (0.95, 0.95, 0.25)


def separated(valid_score, invalid_score, invalid_count):
    valid = np.arange(100 + invalid_count) < 100
    return np.where(valid, valid_score, invalid_score), valid


@pytest.mark.parametrize("invalid_count", [2, 50])
def test_labels_that_separate_cleanly_put_the_threshold_in_the_middle_of_the_gap(invalid_count):
    assert threshold_from(*separated(0.999, 0.001, invalid_count)) == pytest.approx(0.5)


def test_few_labels_move_the_threshold_less_and_none_move_it_to_reject_clean_pulses():
    few, many = (threshold_from(*separated(0.9, 0.7, count)) for count in (2, 95))
    assert 0.5 < few < 0.6 < 0.75 < many < 0.8
    assert threshold_from(*separated(0.999, 0.998, 100)) <= 0.85
