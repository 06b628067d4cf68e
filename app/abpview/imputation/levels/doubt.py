"""A cuff that is knocked gives a wild reading. The readings around it, and the pulse, show it up.

Readings that agree are no accident, even if the pulse shows nothing: the pressure has taken a step.
"""

import numpy as np

from abpview.imputation.levels import process
from abpview.signals.signal import Bools, Floats

_WILD = 3.0
"""Standard deviations from what all the other readings lead one to expect."""
_LEAST_READINGS = 3
"""Of two readings that disagree, nothing says which is wrong."""
_MOST_DOUBTED = 2
_STEP = 2.5
"""Standard deviations between the readings before a moment and those after, beyond which it is a step."""
_LEAST_ON_A_SIDE = 2
_MOST_STEPS = 2
"""A fall, and the recovery from it."""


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
    shared: Floats | float = 0.0
    for _ in range(_MOST_STEPS if real.any() else 0):
        if (step := _step(fitted)) is None:
            break
        shared = shared + step
        fitted = process.fit(readings, values, error, known, shared=shared)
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
        fitted = process.fit(readings, values, error, known, shared=shared)
    return fitted, error, doubted


def _step(fitted: process.Fit) -> Floats | None:
    """The covariance that frees the first reading's level from those beyond a step, if there is one.

    There is none where one wild reading explains more.
    """
    time_s = fitted.readings.time_s
    moments_s = np.sort(time_s)[_LEAST_ON_A_SIDE : len(time_s) - _LEAST_ON_A_SIDE + 1, None]
    if not len(moments_s):
        return None
    beyond = (time_s < moments_s) != (time_s[0] < moments_s)
    groups = np.vstack([beyond, np.eye(len(time_s))])
    # For each group: the variance of an offset that is fitted to it alone, and that offset's square over it.
    variance = 1 / np.einsum("...gi,gi->...g", groups @ fitted.precision, groups)
    squares = (fitted.weights @ groups.T) ** 2 * variance
    best = int(squares.mean(axis=(0, 1)).argmax())
    excess = np.maximum(squares[..., best] - _STEP**2, 0) * variance[..., best]
    if best >= len(beyond) or not excess.any():
        return None
    return excess[..., None, None] * np.outer(groups[best], groups[best])
