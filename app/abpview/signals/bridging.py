"""Gaps too short to hide any part of a beat. They are bridged for analysis, and stay gaps in the record."""

import numpy as np

from abpview.signals.signal import Floats, Ints

LONGEST_BRIDGE_S = 0.025


def longest_bridge(fs: float) -> int:
    """In samples: one, or as many as make 25 ms."""
    return max(int(LONGEST_BRIDGE_S * fs), 1)


def short_gaps(samples: Floats, fs: float) -> tuple[Ints, Ints]:
    """Start and stop of each run of missing samples that can be bridged."""
    missing = ~np.isfinite(samples)
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2]
    has_both_sides = (starts > 0) & (stops < len(samples))
    is_short = stops - starts <= longest_bridge(fs)
    return starts[has_both_sides & is_short], stops[has_both_sides & is_short]


def bridged(samples: Floats, fs: float) -> Floats:
    """`samples` with a straight line across each short gap."""
    present = np.isfinite(samples)
    if present.all():
        return samples
    starts, stops = short_gaps(samples, fs)
    if not len(starts):
        return samples
    entering = np.zeros(len(samples), np.int8)
    entering[starts], entering[stops] = 1, -1
    within = np.flatnonzero(np.cumsum(entering))
    result = samples.copy()
    result[within] = np.interp(within, np.flatnonzero(present), samples[present])
    return result
