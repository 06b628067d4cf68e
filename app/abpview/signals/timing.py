"""Small corrections to when each beat is drawn.

A PPG pulse comes early or late by a hundredth of a second, with the monitor's clock and the finger's
tone, while the arterial upstroke keeps close to its R peak. That is enough to set a steep rise off by
several mmHg.
"""

import numpy as np

from abpview.signals.conditioning import FS
from abpview.signals.curves import through_points
from abpview.signals.signal import Floats

_REACH = 40 * FS
"""About half the period of a monitor's sawtooth."""
_PPG_SHARE = 0.75
"""The rest of a change in arrival time is in the arterial pulse too."""
_MOST = 4


def slow_mean(at: Floats, values: Floats) -> Floats:
    """For each position, the mean of the known `values` within 40 s of it; NaN if there are none."""
    first, last = np.searchsorted(at, (at - _REACH, at + _REACH))
    total, count = (np.r_[0, np.cumsum(x)] for x in (np.nan_to_num(values), np.isfinite(values)))
    return (total[last] - total[first]) / np.where(
        count[last] > count[first], count[last] - count[first], np.nan
    )


def lateness(upstroke: Floats, arrival: Floats) -> Floats:
    """Samples by which each pulse is later than the arterial one would have it; 0 without an R peak."""
    return np.clip(_PPG_SHARE * np.nan_to_num(arrival - slow_mean(upstroke, arrival)), -_MOST, _MOST)


def advanced(wave: Floats, at: Floats, samples: Floats) -> Floats:
    """`wave` brought forward by `samples` at each position `at`, and gradually in between."""
    shift = through_points(at, samples, len(wave))
    whole = np.floor(shift)
    index = np.arange(len(wave)) + whole.astype(np.intp)
    left, right = wave.take(index, mode="clip"), wave.take(index + 1, mode="clip")
    fraction = shift - whole
    return np.where(fraction > 0, left + fraction * (right - left), left).astype(np.float32, copy=False)
