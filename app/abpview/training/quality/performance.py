"""How well scores separate valid windows from invalid ones. "Valid" is the positive class."""

from dataclasses import dataclass

import numpy as np

from abpview.signals.signal import Bools, Floats

WANTED_PRECISION = 0.95
"""Of the windows that a model accepts, this share should be valid (Hill et al. 2021)."""

_NEUTRAL = 0.5
_NEUTRAL_WEIGHT = 5
"""The neutral threshold counts for as much as this many windows of the rarer class."""
_THRESHOLD_RANGE = (0.1, 0.85)
"""Clean, even pulses score about 0.9 or more, and must pass whatever the labels say."""


@dataclass(frozen=True, eq=False)
class Curves:
    """One point for each distinct score taken as the threshold, from the highest down."""

    thresholds: Floats
    precision: Floats
    recall: Floats
    false_acceptance: Floats

    @property
    def auc(self) -> float:
        """The area under the ROC curve."""
        return float(np.trapezoid(np.r_[0, self.recall], np.r_[0, self.false_acceptance]))

    def precise_threshold(self) -> float:
        """The threshold that accepts most valid windows at the wanted precision, or else at the best.

        It lies midway between the last valid window that it accepts and the next score down.
        """
        reached = self.precision >= min(WANTED_PRECISION, self.precision.max())
        last = int(np.argmax(self.recall == self.recall[reached].max()))
        next_down = self.thresholds[last + 1] if last + 1 < len(self.thresholds) else 0
        return float(self.thresholds[last] + next_down) / 2


@dataclass(frozen=True, eq=False)
class Performance:
    """A model at its threshold, on windows of both classes."""

    curves: Curves
    threshold: float
    valid_accepted: int
    valid_rejected: int
    invalid_accepted: int
    invalid_rejected: int

    @property
    def precision(self) -> float:
        """NaN if nothing was accepted."""
        accepted = self.valid_accepted + self.invalid_accepted
        return self.valid_accepted / accepted if accepted else float("nan")

    @property
    def recall(self) -> float:
        return self.valid_accepted / (self.valid_accepted + self.valid_rejected)

    @property
    def false_acceptance(self) -> float:
        return self.invalid_accepted / (self.invalid_accepted + self.invalid_rejected)

    @property
    def text(self) -> str:
        return (
            f"AUC {self.curves.auc:.3f}; at threshold {self.threshold:.3f}, "
            f"precision {self.precision:.3f} and recall {self.recall:.3f}"
        )


def curves_of(scores: Floats, valid: Bools) -> Curves:
    """ROC and precision-recall curves. Both classes must be present."""
    order = np.argsort(-scores, kind="stable")
    ranked = scores[order]
    last_of_score = np.r_[ranked[1:] != ranked[:-1], True]
    hits, misses = np.cumsum(valid[order])[last_of_score], np.cumsum(~valid[order])[last_of_score]
    return Curves(ranked[last_of_score], hits / (hits + misses), hits / hits[-1], misses / misses[-1])


def threshold_from(scores: Floats, valid: Bools) -> float:
    """The precise threshold, drawn toward 0.5 the fewer windows it rests on."""
    rarer = min(valid.sum(), (~valid).sum())
    precise = curves_of(scores, valid).precise_threshold()
    drawn = np.average([precise, _NEUTRAL], weights=[rarer, _NEUTRAL_WEIGHT])
    return float(np.clip(drawn, *_THRESHOLD_RANGE))


def performance_of(scores: Floats, valid: Bools, threshold: float | None = None) -> Performance:
    """The figures at `threshold`, or at the one that these windows suggest."""
    curves = curves_of(scores, valid)
    threshold = threshold_from(scores, valid) if threshold is None else threshold
    accepted = scores >= threshold
    counts = (int((truth & verdict).sum()) for truth in (valid, ~valid) for verdict in (accepted, ~accepted))
    return Performance(curves, threshold, *counts)
