"""How large a window's pulse is, and how large the patient's usually is."""

from weakref import WeakKeyDictionary

import numpy as np

from abpview.quality.features import is_flat
from abpview.records.coverage import recorded_times
from abpview.records.record import Record
from abpview.signals.conditioning import CELL, FS, conditioned, moving_mean
from abpview.signals.signal import Floats

_WINDOWS_READ = 15
_DRIFT = 3 * FS // 2 + 1
"""Samples. What is slower than this is breathing or drift, and no part of the pulse."""

_known: WeakKeyDictionary[Record, float | None] = WeakKeyDictionary()


def pulse_size(samples: Floats) -> float:
    """From trough to peak, in the PPG's own unit."""
    low, high = np.percentile(samples - moving_mean(samples, _DRIFT), [2, 98])
    return float(high - low)


def usual_pulse(record: Record) -> float | None:
    """The median size in windows spread over the whole record; None if all of those are flat or missing."""
    if record not in _known:
        windows = [window for window in _spread_windows(record) if np.isfinite(window).all()]
        sizes = [pulse_size(window) for window in windows if not is_flat(window[None])[0]]
        _known[record] = float(np.median(sizes)) if sizes else None
    return _known[record]


def _spread_windows(record: Record) -> list[Floats]:
    if record.ppg is None:
        return []
    starts = [
        start
        for start_s, end_s in recorded_times([record.ppg])
        for start in range(round(start_s * FS), round(end_s * FS) - CELL + 1, CELL)
    ]
    chosen = np.linspace(0, len(starts) - 1, min(len(starts), _WINDOWS_READ)).astype(int)
    return [conditioned(record.ppg, starts[index], starts[index] + CELL) for index in chosen]
