"""A cuff that is knocked gives a wild reading. The readings around it, and the pulse, show it up."""

import numpy as np

from abpview.imputation.levels import process
from abpview.signals.signal import Bools, Floats

_WILD = 3.0
"""Standard deviations from what all the other readings lead one to expect."""
_LEAST_READINGS = 3
"""Of two readings that disagree, nothing says which is wrong."""
_MOST_DOUBTED = 2


def fit_with_doubt(
    readings: process.Points, values: Floats, real: Floats
) -> tuple[process.Fit, Floats, Bools]:
    """The fit, the variance of the cuff's error that it gave each reading, and which readings it doubted.

    A wild reading that a later one contradicts counts for next to nothing. The last one may be the first
    news of a collapse, so it still counts for half as much as it would have.
    """
    known, doubted = np.ones(len(real)), np.zeros(len(real), bool)
    error = np.broadcast_to(process.CUFF_VARIANCE[:, None] * real, readings.mean.shape).copy()
    fitted = process.fit(readings, values, error, known)
    while real.any() and len(real) - doubted.sum() >= _LEAST_READINGS and doubted.sum() < _MOST_DOUBTED:
        # What each reading would have been expected to be, had it been left out of the fit.
        variance = 1 / np.diagonal(fitted.precision, axis1=-2, axis2=-1)
        missed = fitted.weights * variance
        squares = missed**2 / variance
        wildness = np.sqrt(squares / process.surprise_without(fitted, squares)).mean(axis=0).max(axis=0)
        wildest = int(np.argmax(wildness * real * ~doubted))
        if wildness[wildest] < _WILD or doubted[wildest] or not real[wildest]:
            break
        last = readings.time_s[wildest] == readings.time_s.max()
        error[..., wildest] += (variance if last else variance + missed**2)[..., wildest]
        doubted[wildest] = True
        fitted = process.fit(readings, values, error, known)
    return fitted, error, doubted
