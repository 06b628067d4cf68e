"""Sliding a wave on the PPG's clock to meet the arterial trace: in time, never in level.

Monitors delay their channels by different and drifting amounts. The shift found here serves
drawing and scoring alone; imputation never learns of it.
"""

import numpy as np

from abpview.signals.conditioning import WINDOW
from abpview.signals.signal import Floats, Ints

DRIFT = 15
"""Samples by which a window's shift may differ from the delay of the minutes around it."""


def cut(x: np.ndarray, start: int, stop: int, fill: float = np.nan) -> np.ndarray:
    """Samples `start` to `stop` of the last axis of `x`, with `fill` where they lie outside it."""
    if 0 <= start <= stop <= x.shape[-1]:
        return x[..., start:stop].copy()
    piece = np.full((*x.shape[:-1], stop - start), fill, x.dtype)
    first, last = max(start, 0), min(stop, x.shape[-1])
    if first < last:
        piece[..., first - start : last - start] = x[..., first:last]
    return piece


def window_shifts(wave: Floats, abp: Floats, starts: Ints, delay: int) -> Ints:
    """For the 32 s from each of `starts`, the samples by which `wave` trails `abp`; `delay` if unknown."""
    shifts = np.full(len(starts), delay)
    for row, start in enumerate(starts.tolist()):
        trace = _centred(cut(abp, start, start + WINDOW))
        near = _centred(cut(wave, start + delay - DRIFT, start + delay + WINDOW + DRIFT))
        score = np.correlate(near, trace, "valid")
        if score.max() > 0:
            shifts[row] += score.argmax() - DRIFT
    return shifts


def slid(x: np.ndarray, starts: Ints, shifts: Ints, fill: float = np.nan) -> np.ndarray:
    """`x` with each window moved earlier by its shift. The first and last shift hold out to the ends."""
    length, result = x.shape[-1], np.full_like(x, fill, order="C")
    edges = [0, *starts[1:].tolist(), length]
    for start, stop, shift in zip(edges, edges[1:], shifts.tolist(), strict=False):
        first, last = max(start, -shift), min(stop, length - shift)
        if first < last:
            result[..., first:last] = x[..., first + shift : last + shift]
    return result


def _centred(x: Floats) -> Floats:
    if np.isfinite(total := x.sum()):
        return x - total / len(x)
    known = np.isfinite(x)
    return np.where(known, x - x[known].mean(), 0) if known.any() else np.zeros_like(x)
