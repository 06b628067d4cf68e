import numpy as np
import pytest

from abpview.models.card import Card
from abpview.training.quality.performance import performance_of
from abpview.training.quality.trainer import TrainedQuality


def ranked(*runs):
    """Performance on runs of valid and invalid windows in turn, from the highest score down."""
    valid = np.repeat(np.arange(len(runs)) % 2 == 0, runs)
    return performance_of(np.linspace(1, 0.2, len(valid)), valid)


@pytest.mark.parametrize(
    ("new", "in_use", "warning"),
    [
        (ranked(0, 30, 30), None, "No threshold reaches"),
        (performance_of(np.ones(100), np.arange(100) > 0), None, "accepts them all"),
        (ranked(30, 30, 30), ranked(60, 30), "model in use separates"),
        (ranked(5, 30), None, "only 5"),
    ],
)
def test_a_doubtful_result_says_why(new, in_use, warning):
    assert warning in TrainedQuality(Card("new", "quality", {}), b"", new, in_use, None).warning


def test_a_sound_result_has_no_warning():
    assert not TrainedQuality(
        Card("new", "quality", {}), b"", ranked(60, 30), ranked(30, 30, 30), None
    ).warning
