"""From the scores of consecutive windows to whether each may carry an estimate, and why not."""

from enum import IntEnum

import numpy as np

from abpview.signals.signal import Bools, Floats, Ints

DOUBTFUL = 0.7
"""Seen alone, 4 s of shaking can pass for a fast irregular rhythm; a poor neighbour gives it away."""
HOPELESS = 0.02
"""A window that scores less has no pulse left, and its neighbours cannot make up for that."""
REACH = 3
"""A verdict depends on this many windows on either side."""


class QualityVerdict(IntEnum):
    ACCEPTED = 0
    POOR = 1
    BESIDE_POOR = 2
    BRIEF = 3
    """Under the threshold, between two good windows. It errs far less than a run of poor ones."""

    def why(self, threshold: float) -> str:
        """A few words to show after the score; none for a window that is accepted."""
        return {
            QualityVerdict.ACCEPTED: "",
            QualityVerdict.POOR: f"under the threshold of {threshold:.2f}",
            QualityVerdict.BESIDE_POOR: f"under {DOUBTFUL:.2f} and next to a poor window",
            QualityVerdict.BRIEF: f"under {threshold:.2f}, but too brief to withhold",
        }[self]


def quality_verdicts(scores: Floats, threshold: float, keeps_brief: bool = True) -> Ints:
    """A `QualityVerdict` for each score. One that is NaN is not judged here, and counts as neither kind."""
    before, after = _neighbours(scores)
    between_good = (np.minimum(before, after) >= threshold) & (before + after >= 2 * DOUBTFUL)
    lone = (scores < threshold) & (scores >= HOPELESS) & between_good & keeps_brief
    poor = (scores < threshold) & ~lone
    beside_poor = (scores < DOUBTFUL) & np.logical_or(*_neighbours(poor))
    brief = lone & ~np.logical_or(*_neighbours(beside_poor))
    poor |= lone & ~brief
    verdicts = [QualityVerdict.POOR, QualityVerdict.BESIDE_POOR, QualityVerdict.BRIEF]
    return np.select([poor, beside_poor, brief], verdicts).astype(np.uint8)


def _neighbours(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    padded = np.pad(values, 1)
    return padded[:-2], padded[2:]


def withheld_for_quality(scores: Floats, threshold: float, keeps_brief: bool = True) -> Bools:
    """Which of these consecutive windows may carry no estimate."""
    return np.isin(
        quality_verdicts(scores, threshold, keeps_brief), (QualityVerdict.POOR, QualityVerdict.BESIDE_POOR)
    )
