"""How well scores separate valid windows from invalid ones. "Valid" is the positive class."""

from dataclasses import dataclass

import numpy as np

from abpview.signals.signal import Bools, Floats

WANTED_PRECISION = 0.95
"""Of the windows that a model accepts, this share should be valid (Hill et al. 2021)."""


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

    def lowest_threshold(self) -> float:
        """The lowest threshold with the wanted precision; failing that, the lowest with the best."""
        reached = self.precision >= min(WANTED_PRECISION, self.precision.max())
        return float(self.thresholds[reached][-1])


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


def performance_of(scores: Floats, valid: Bools, threshold: float | None = None) -> Performance:
    """The figures at `threshold`, or at the lowest one that gives the wanted precision."""
    curves = curves_of(scores, valid)
    threshold = curves.lowest_threshold() if threshold is None else threshold
    accepted = scores >= threshold
    counts = (int((truth & verdict).sum()) for truth in (valid, ~valid) for verdict in (accepted, ~accepted))
    return Performance(curves, threshold, *counts)
