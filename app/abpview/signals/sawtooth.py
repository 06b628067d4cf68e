"""The sawtooth that a monitor's clocks add to pulse arrival time.

Some monitors sample the PPG on a clock of its own and let it slip: the PPG falls behind by about
30 ms over 65 to 100 s, then catches up within a beat. That is as much as a 30 mmHg change in
pressure would do. The body changes arrival time gradually, so the sudden drops give it away.
"""

import numpy as np
from scipy import ndimage

from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats

_HEIGHT = 3.0
"""Samples at 100 Hz."""
_HALF_PERIOD = 43 * FS
_LEAST_DROP = 1.1
_BEATS = (3, 8, 16)
"""A slip shows as a drop over each of these numbers of beats before and after it."""


def sawtooth(at: Floats, arrival: Floats) -> Floats:
    """The monitor's share of each `arrival` time (samples, NaN if unknown) of the pulses `at`; often zero."""
    known = np.isfinite(arrival)
    share = np.zeros(len(at))
    if known.sum() <= 2 * _BEATS[-1]:
        return share
    times, steady = at[known], ndimage.median_filter(arrival[known], 3, mode="nearest")
    total = np.cumsum(np.pad(steady, (_BEATS[-1] + 1, _BEATS[-1]), "edge"))
    index = np.arange(len(times)) + _BEATS[-1]
    drops = np.array([(2 * total[index] - total[index - n] - total[index + n]) / n for n in _BEATS])
    score = np.where(drops.min(axis=0) > _LEAST_DROP, drops.mean(axis=0), 0)
    found = np.flatnonzero(score)
    # Slips come a minute or more apart, so of several drops close together only the largest is one.
    at_found, score_found = times[found], score[found]
    close = np.abs(at_found[:, None] - at_found) < 25 * FS
    largest = np.where(close, score_found, 0).argmax(axis=1) if len(found) else found
    for slip in at_found[largest == np.arange(len(found))]:
        near = slice(*np.searchsorted(at, (slip - _HALF_PERIOD - 1, slip + _HALF_PERIOD)))
        since = at[near] - slip + 1
        share[near] -= np.sign(since) * _HEIGHT / 2 * np.maximum(1 - np.abs(since) / _HALF_PERIOD, 0)
    return share
