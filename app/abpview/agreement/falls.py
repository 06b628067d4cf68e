"""How well a method tells that pressure has fallen under 65 mmHg since a reading that was not."""

from dataclasses import dataclass

import numpy as np

from abpview.signals.signal import Floats

SPECIFICITY = 0.95


@dataclass(frozen=True)
class FallFigures:
    """Over the answered 32 s windows that follow a reading with a mean of 65 mmHg or more.

    Windows are ranked by the method's `p_hypotension`, or by its mean pressure if it gives no chance.

    Attributes:
        windows: How many such windows there are.
        seen: Those in which the arterial line's mean is under 65 mmHg: the falls.
        expected: The sum of the stated chances, which should be near `seen`; NaN if none is stated.
        auc: The chance, 0 to 1, that a fall ranks above another window. Guessing gives 0.5.
        found: The share of falls, 0 to 1, ranked above 95% of the other windows.
            Both are NaN unless there are windows of both kinds.
    """

    windows: int
    seen: int
    expected: float
    auc: float
    found: float

    @property
    def expected_over_seen(self) -> float:
        """1 for a chance that is right on average; under 1 for one that is too calm."""
        return self.expected / self.seen if self.seen else np.nan


def fall_figures(rows: Floats) -> FallFigures:
    """`rows` has one a window: 1 for a fall or else 0, the estimated mean, and the stated chance or NaN."""
    fell, mean, chance = rows[:, 0] > 0, rows[:, 1], rows[:, 2]
    stated = len(rows) > 0 and bool(np.isfinite(chance).all())
    expected = float(chance.sum()) if stated else np.nan
    alarm = chance if stated else -mean
    falls, others = alarm[fell], np.sort(alarm[~fell])
    if not (len(falls) and len(others)):
        return FallFigures(len(rows), len(falls), expected, np.nan, np.nan)
    below = np.searchsorted(others, falls, "left")
    below_or_tied = np.searchsorted(others, falls, "right")
    auc = (below + below_or_tied).mean() / (2 * len(others))
    found = np.mean(falls > np.quantile(others, SPECIFICITY))
    return FallFigures(len(rows), len(falls), expected, float(auc), float(found))
