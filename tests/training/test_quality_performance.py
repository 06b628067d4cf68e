import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from abpview.training.quality.performance import curves_of, performance_of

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
def test_the_threshold_is_the_lowest_with_the_wanted_or_else_the_best_precision(pairs):
    scores, valid = arrays(pairs)
    precision = {limit: valid[scores >= limit].mean() for limit in scores}
    wanted = min(0.95, max(precision.values()))
    assert performance_of(scores, valid).threshold == min(t for t, p in precision.items() if p >= wanted)


def test_one_invalid_window_in_twenty_is_tolerated():
    valid = np.array([True] * 5 + [False] + [True] * 14 + [False] * 3 + [True])
    found = performance_of(np.arange(24, 0, -1) / 24, valid)
    counts = found.valid_accepted, found.valid_rejected, found.invalid_accepted, found.invalid_rejected
    assert counts == (19, 1, 1, 3)
    assert (found.precision, found.recall, found.false_acceptance) == (0.95, 0.95, 0.25)
