from dataclasses import replace

import numpy as np
import pytest

from abpview.imputation.examined import examine
from abpview.models.library import load_model
from abpview.models.model import Model
from abpview.quality.scoring import Scorer
from abpview.quality.verdicts import QualityVerdict, quality_verdicts, withheld_for_quality
from abpview.signals.conditioning import CELL, conditioned

ACCEPTED, POOR, BESIDE_POOR, BRIEF = QualityVerdict


def test_a_doubtful_window_fails_only_next_to_a_poor_one():
    scores = np.array([0.30, 0.57, 0.10, 0.20, 0.71, 0.27, np.nan, 0.30])
    expected = [ACCEPTED, BESIDE_POOR, POOR, POOR, ACCEPTED, ACCEPTED, ACCEPTED, ACCEPTED]
    assert quality_verdicts(scores, 0.27).tolist() == expected


def test_one_poor_window_between_valid_ones_is_flagged_and_keeps_its_estimate():
    scores = np.array([0.9, 0.2, 0.6])
    assert quality_verdicts(scores, 0.5).tolist() == [ACCEPTED, BRIEF, ACCEPTED]
    assert not withheld_for_quality(scores, 0.5).any()


@pytest.mark.parametrize(
    "scores", [[0.9, 0.2, 0.4, 0.9], [0.9, 0.01, 0.9], [0.9, 0.2, np.nan], [0.9, 0.2], [0.1, 0.6, 0.9]]
)
def test_a_poor_window_is_withheld_in_a_run_without_a_pulse_or_beside_the_unknown(scores):
    assert withheld_for_quality(np.array(scores), 0.5)[1]


def test_the_ways_to_fail_are_told_apart_in_words():
    assert ACCEPTED.why(0.27) == ""
    assert "threshold of 0.27" in POOR.why(0.27)
    assert "next to a poor window" in BESIDE_POOR.why(0.27)
    assert "too brief to withhold" in BRIEF.why(0.27)


def test_shaking_that_only_now_and_then_scores_under_the_threshold_is_all_withheld():
    scores = np.array([0.98, 0.09, 0.51, 0.37, 0.6, 0.98])
    assert quality_verdicts(scores, 0.4).tolist() == [
        ACCEPTED,
        POOR,
        BESIDE_POOR,
        POOR,
        BESIDE_POOR,
        ACCEPTED,
    ]


def test_what_a_users_own_model_refuses_is_withheld_however_brief(patient):
    shipped = load_model("quality")
    own = Model(replace(shipped.card, parameters={"threshold": 0.4}), shipped.graph)
    ppg = conditioned(patient.ppg, 0, 8 * CELL)

    def withheld(model):
        scorer = Scorer(model)
        scorer.score = lambda _: np.array([0.9, 0.9, 0.9, 0.2, 0.9, 0.9, 0.9, 0.9])
        return np.flatnonzero(examine(0, None, ppg, scorer, 0.4).ppg_faults).tolist()

    assert (withheld(shipped), withheld(own)) == ([], [3])
