"""Heartbeats in conditioned (100 Hz) ECG, PPG and arterial pressure. Positions are in samples."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from abpview.signals.conditioning import FS, filled
from abpview.signals.curves import median, slope_of
from abpview.signals.peaks import between_samples, highest, local_peaks, typical_height
from abpview.signals.qrs import find_r_peaks
from abpview.signals.signal import Floats, Ints

__all__ = ["Pulses", "arrival_times", "beat_values", "find_pulses", "find_r_peaks", "usual_arrival"]

_REFRACTORY = 22
"""No two pulses come closer than this: a rate of 270 a minute."""
_RISE_WINDOW = (np.hanning(13) / np.hanning(13).sum())[1:-1].astype(np.float32)
"""Without its zero ends: NumPy convolves with up to 11 weights five times as fast as with more."""
_BELL = np.exp(-0.5 / 2**2 * np.arange(-8, 9) ** 2)
"""A Gaussian with a standard deviation of 2 samples."""


@dataclass(frozen=True, eq=False)
class Pulses:
    """The landmarks of each pulse, in time order."""

    foot: Ints
    """The trough from which it rises."""
    upstroke: Floats
    """Its steepest rise, between samples."""
    peak: Ints
    """Its systolic peak."""

    def __len__(self) -> int:
        return len(self.foot)


def find_pulses(x: Floats) -> Pulses:
    """The pulses of a PPG or an arterial trace, found by their rise so that drift does not matter."""
    if len(x) < FS:
        return Pulses(np.empty(0, np.intp), np.empty(0), np.empty(0, np.intp))
    wave = filled(x)
    slope = slope_of(wave)
    rise = np.convolve(slope.clip(0, np.inf), _RISE_WINDOW, "same")
    at = _strong_rises(rise)
    at = highest(slope, at - 4, at + 4, 9)
    neighbours = np.concatenate([[-FS], at, [len(x) + FS]])
    previous, following = neighbours[:-2], neighbours[2:]
    peak = highest(wave, at, np.minimum(at + 32, (at + 2 * following) // 3), 33)
    foot = highest(-wave, np.maximum(at - 22, (previous + at) // 2), at, 23)
    whole = np.isfinite(x[foot] + x[at] + x[peak]) & (foot < peak) & (peak < len(x) - 1)
    return Pulses(foot[whole], between_samples(slope, at[whole]), peak[whole])


def beat_values(x: Floats, feet: Ints) -> Floats:
    """Systolic, diastolic and mean of the beats between successive `feet`: shape (len(feet) - 1, 3).

    Diastolic is the lowest value near the beat's foot, so a wave that is slightly out of step with
    `feet` is still measured fairly. A beat with a missing sample is NaN.
    """
    if len(feet) < 2:
        return np.empty((0, 3), np.float32)
    starts = feet[:-1]
    span = x[: feet[-1]]
    values = np.empty((len(starts), 3), np.float32)
    values[:, 0] = np.maximum.reduceat(span, starts)
    values[:, 1] = foot_values(x, starts)
    values[:, 2] = np.add.reduceat(span, starts, dtype=np.float64) / np.maximum(feet[1:] - starts, 1)
    values[np.isnan(values[:, 1] + values[:, 2])] = np.nan
    return values


def foot_values(x: Floats, feet: Ints) -> Floats:
    """The lowest value near each foot."""
    return x.take(feet + np.arange(-8, 12)[:, None], mode="clip").min(axis=0)


def arrival_times(r_peaks: Floats, at: Floats, usual: float | None = None) -> Floats:
    """Samples from its own R peak to each pulse landmark `at`; NaN where it has none.

    Monitors delay the PPG, sometimes by more than a beat, so a pulse's R peak is the one nearest to
    the `usual` delay (found here if not given) and need not be the last one before it.
    """
    usual = usual_arrival(r_peaks, at) if usual is None else usual
    if len(r_peaks) < 2 or np.isnan(usual):
        return np.full(len(at), np.nan)
    nearest = r_peaks[np.searchsorted((r_peaks[:-1] + r_peaks[1:]) / 2, at - usual)]
    arrival = at - nearest
    return np.where(np.abs(arrival - usual) <= 15, arrival, np.nan)


def usual_arrival(r_peaks: Floats, at: Floats) -> float:
    """The delay, of 0.1 to 2.2 s, at which pulses follow R peaks most steadily; NaN with too few beats.

    Pairing a pulse with the wrong beat adds the heart's own variability to the delay, so the right
    pairing is the one that varies least. In a fixed rhythm all pairings are equally steady, and the
    shortest wins.
    """
    if len(r_peaks) < 4 or len(at) < 4:
        return float("nan")
    last = np.searchsorted(r_peaks, at) - 1
    delays = at[:, None] - r_peaks[np.maximum(last[:, None] - np.arange(5), 0)]
    counts = np.bincount(delays[(delays >= 10) & (delays < 220)].astype(int), minlength=220)
    counts = ndimage.correlate1d(counts.astype(float), _BELL / _BELL.sum())
    best, least = float("nan"), np.inf
    for candidate in local_peaks(counts, 15):
        arrival = arrival_times(r_peaks, at, float(candidate))
        known = arrival[np.isfinite(arrival)]
        if len(known) < max(3, 0.3 * len(at)):
            continue
        # Over several beats too, since a steady heart varies little from one to the next.
        changes = np.concatenate([arrival[apart:] - arrival[:-apart] for apart in (1, 2, 4, 8)])
        jitter = np.fmin(np.abs(changes), 8).mean()
        if jitter < least - 0.01:
            best, least = float(median(known)), jitter
    return best


def _strong_rises(rise: Floats) -> Ints:
    """Peaks of `rise` that compare with the pulses nearby, and are not the dicrotic wave of the last."""
    at = local_peaks(rise, _REFRACTORY)
    if not len(at):
        return at
    at = at[rise[at] > 0.22 * typical_height(rise)[at // (FS // 2)]]
    height, own = rise[at], np.ones(len(at), bool)
    own[1:] = (at[1:] - at[:-1] >= 45) | (height[1:] >= 0.55 * height[:-1])
    return at[own]
