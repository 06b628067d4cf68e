"""From the scores of consecutive windows to whether each may carry an estimate, and why not."""

from enum import IntEnum

import numpy as np

from abpview.signals.signal import Floats, Ints

DOUBTFUL = 0.6
"""Seen alone, 4 s of shaking can pass for a fast irregular rhythm; a poor neighbour gives it away."""


class QualityVerdict(IntEnum):
    ACCEPTED = 0
    POOR = 1
    BESIDE_POOR = 2

    def why(self, threshold: float) -> str:
        """A few words to show after the score; none for a window that is accepted."""
        return {
            QualityVerdict.ACCEPTED: "",
            QualityVerdict.POOR: f"under the threshold of {threshold:.2f}",
            QualityVerdict.BESIDE_POOR: f"under {DOUBTFUL:.2f} and next to a poor window",
        }[self]


def quality_verdicts(scores: Floats, threshold: float) -> Ints:
    """A `QualityVerdict` for each score. One that is NaN is not judged here, and harms no neighbour."""
    poor = scores < threshold
    padded = np.pad(poor, 1)
    beside_poor = (scores < DOUBTFUL) & (padded[:-2] | padded[2:])
    return np.select([poor, beside_poor], [QualityVerdict.POOR, QualityVerdict.BESIDE_POOR]).astype(np.uint8)
