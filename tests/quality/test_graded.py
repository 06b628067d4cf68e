"""Floors for the shipped model on recordings that people graded, and that it never learned from."""

import numpy as np
import pytest

from abpview.quality.scoring import load_scorer
from abpview.training.quality.performance import curves_of
from tests.support.graded import bidmc_scores, capnobase_scores


def test_unfit_bidmc_windows_score_lower_than_the_rest(shared_data):
    scores, grades = bidmc_scores(shared_data, load_scorer())
    assert len(scores) == 1850
    assert curves_of(scores, grades != "C").auc >= 0.90


def test_unmarked_capnobase_windows_are_accepted(shared_data):
    scorer = load_scorer()
    scores, marked = capnobase_scores(shared_data, scorer)
    assert len(scores) == pytest.approx(21 * 120, abs=21)
    assert np.mean(scores[~marked] >= scorer.threshold) >= 0.95
