"""Limits of agreement. A difference is always the estimate minus the truth, in mmHg."""

from dataclasses import dataclass

import numpy as np

from abpview.signals.signal import Floats

Z_95 = 1.96


@dataclass(frozen=True)
class Limits:
    """A figure that the pairs cannot give, such as the spread of one, is NaN."""

    n: int
    bias: float
    sd: float
    mae: float

    @property
    def low(self) -> float:
        return self.bias - Z_95 * self.sd

    @property
    def high(self) -> float:
        return self.bias + Z_95 * self.sd


def limits_of_agreement(true: Floats, estimate: Floats) -> Limits:
    """Bias and 95% limits of the pairs without a NaN, taking them as independent."""
    difference = np.subtract(estimate, true, dtype=np.float64)
    difference = difference[np.isfinite(difference)]
    if not len(difference):
        return Limits(0, np.nan, np.nan, np.nan)
    sd = difference.std(ddof=1) if len(difference) > 1 else np.nan
    return Limits(len(difference), float(difference.mean()), float(sd), float(np.abs(difference).mean()))
