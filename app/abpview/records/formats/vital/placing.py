"""Where the packets of a wave belong in time. They are stamped on arrival, so only nearly right."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import grey_opening, median_filter

from abpview.signals.signal import Floats, Ints

_LEAST_JITTER_S, MOST_JITTER_S = 0.02, 0.25
_NEIGHBOURS = 9
"""A stamp that is out of line with most of so many packets was held up, and marks no gap."""
_LONGEST_STALL_S = 30
"""Stamps that are late for so long, and then catch up with no sample lost, are from a recorder that hung."""
_DRIFT_STEP_S = 30


class PacketRun(NamedTuple):
    """Samples with none lost between them, as their numbers and times at two or more points."""

    numbers: Ints
    """From the first sample to the one after the last."""
    times_s: Floats
    drifts: bool
    """Whether the device's clock parts from the stamps by more than their jitter."""


def find_runs(times_s: Floats, counts: Floats, fs: float) -> list[PacketRun]:
    """From each packet's stamp and its number of samples, in order."""
    firsts = np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
    # When sample 0 was taken, going by each packet. It stays the same until samples are lost.
    origins_s: Floats = times_s - firsts[:-1] / fs
    tolerance_s = max(_jitter_s(origins_s), 1.5 / fs)
    origins_s = _without_outliers(origins_s)
    origins_s = _without_stalls(origins_s, int(_LONGEST_STALL_S * fs / np.mean(counts).clip(1)), tolerance_s)
    breaks = np.flatnonzero(np.abs(np.diff(origins_s)) > tolerance_s) + 1
    return [
        _run(firsts[first : last + 1], origins_s[first:last], fs, tolerance_s)
        for first, last in pairwise([0, *breaks, len(counts)])
    ]


def _jitter_s(origins_s: Floats) -> float:
    """A step that is larger than nearly any that jitter makes."""
    steps_s = np.diff(origins_s)
    if len(steps_s) < _NEIGHBOURS:
        return _LEAST_JITTER_S
    spread_s = np.percentile(np.abs(steps_s - np.median(steps_s)), 75)
    return float(np.clip(3.5 * spread_s, _LEAST_JITTER_S, MOST_JITTER_S))


def _without_outliers(origins_s: Floats) -> Floats:
    """The first and last packets are believed only if they are further out of line than jitter goes."""
    believed_s = median_filter(origins_s, _NEIGHBOURS, mode="nearest")
    if len(origins_s) < 2 * _NEIGHBOURS:
        return believed_s
    doubted_s = median_filter(origins_s, _NEIGHBOURS, mode="mirror")
    return np.where(np.abs(believed_s - doubted_s) > MOST_JITTER_S, believed_s, doubted_s)


def _without_stalls(origins_s: Floats, packets: int, tolerance_s: float) -> Floats:
    """A loss raises the origin for good. A rise that falls back within so many packets is levelled."""
    reach = min(packets, len(origins_s)) + 1
    floor_s = grey_opening(np.pad(origins_s, reach, "edge"), reach)[reach:-reach]
    return np.where(origins_s - floor_s > tolerance_s, floor_s, origins_s)


def _run(firsts: Ints, origins_s: Floats, fs: float, tolerance_s: float) -> PacketRun:
    if np.ptp(origins_s) <= tolerance_s:
        ends = firsts[[0, -1]]
        return PacketRun(ends, np.median(origins_s) + ends / fs, drifts=False)
    steps = max(int((firsts[-1] - firsts[0]) / fs / _DRIFT_STEP_S), 1)
    numbers = np.linspace(firsts[0], firsts[-1], steps + 1).round().astype(np.int64)
    times_s = np.interp(numbers, firsts[:-1], origins_s) + numbers / fs
    return PacketRun(numbers, np.maximum.accumulate(times_s), drifts=True)
