import numpy as np

from abpview.quality.verdicts import QualityVerdict, quality_verdicts

ACCEPTED, POOR, BESIDE_POOR = QualityVerdict


def test_a_doubtful_window_fails_only_next_to_a_poor_one():
    scores = np.array([0.30, 0.57, 0.10, 0.61, 0.27, np.nan, 0.30])
    expected = [ACCEPTED, BESIDE_POOR, POOR, ACCEPTED, ACCEPTED, ACCEPTED, ACCEPTED]
    assert quality_verdicts(scores, 0.27).tolist() == expected


def test_the_two_ways_to_fail_are_told_apart_in_words():
    assert ACCEPTED.why(0.27) == ""
    assert "threshold of 0.27" in POOR.why(0.27)
    assert "next to a poor window" in BESIDE_POOR.why(0.27)
