"""Heartbeats in conditioned (100 Hz) ECG, PPG and arterial pressure. Positions are in samples."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from abpview.signals.conditioning import FS, filled
from abpview.signals.signal import Floats, Ints

_REFRACTORY = 22
"""No two beats come closer than this: a rate of 270 a minute."""
_QRS_WINDOW = (np.hanning(15) / np.hanning(15).sum()).astype(np.float32)
_RISE_WINDOW = (np.hanning(13) / np.hanning(13).sum()).astype(np.float32)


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


def find_r_peaks(ecg: Floats) -> Floats:
    """The middle of each QRS complex, between samples, whatever the lead's polarity.

    As in Pan-Tompkins, a complex is a burst of slope energy. The threshold comes from the seconds
    around each burst rather than from a running state, so a piece of a record gives the same peaks
    as the whole, and one artifact cannot blind the detector for what follows.
    """
    if len(ecg) < FS:
        return np.empty(0)
    slope = np.gradient(filled(ecg))
    bend = np.gradient(slope)
    # The bend favours QRS over tall T waves, and fills the dip in slope at the apex.
    energy = np.sqrt(np.convolve(slope**2 + 4 * bend**2, _QRS_WINDOW, "same"))
    at = _beats_in(energy, least=0.35, echo=0.6, echo_within=38)
    return _between_samples(energy, at[np.isfinite(ecg[at])])


def find_pulses(x: Floats) -> Pulses:
    """The pulses of a PPG or an arterial trace, found by their rise so that drift does not matter."""
    if len(x) < FS:
        return Pulses(np.empty(0, np.intp), np.empty(0), np.empty(0, np.intp))
    wave = filled(x)
    slope = np.gradient(wave)
    rise = np.convolve(np.maximum(slope, 0), _RISE_WINDOW, "same")
    at = _beats_in(rise, least=0.22, echo=0.55, echo_within=45)
    at = _highest(slope, at - 4, at + 4, 9)
    previous, following = np.r_[-FS, at][:-1], np.r_[at, len(x) + FS][1:]
    peak = _highest(wave, at, np.minimum(at + 32, (at + 2 * following) // 3), 33)
    foot = _highest(-wave, np.maximum(at - 22, (previous + at) // 2), at, 23)
    whole = np.isfinite(x[foot] + x[at] + x[peak]) & (foot < peak) & (peak < len(x) - 1)
    return Pulses(foot[whole], _between_samples(slope, at[whole]), peak[whole])


def beat_values(x: Floats, feet: Ints) -> Floats:
    """Systolic, diastolic and mean of the beats between successive `feet`: shape (len(feet) - 1, 3).

    Diastolic is the lowest value near the beat's foot, so a wave that is slightly out of step with
    `feet` is still measured fairly. A beat with a missing sample is NaN.
    """
    if len(feet) < 2:
        return np.empty((0, 3), np.float32)
    starts = feet[:-1]
    span = x[: feet[-1]]
    systolic = np.maximum.reduceat(span, starts)
    mean = np.add.reduceat(span, starts, dtype=np.float64) / np.maximum(np.diff(feet), 1)
    diastolic = x[np.clip(starts[:, None] + np.arange(-8, 12), 0, len(x) - 1)].min(axis=1)
    values = np.column_stack([systolic, diastolic, mean]).astype(np.float32)
    values[np.isnan(values).any(axis=1)] = np.nan
    return values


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
    counts = ndimage.gaussian_filter1d(counts.astype(float), 2)
    best, least = float("nan"), np.inf
    for candidate in _local_peaks(counts, 15):
        arrival = arrival_times(r_peaks, at, float(candidate))
        if np.isfinite(arrival).sum() < max(3, 0.3 * len(at)):
            continue
        # Over several beats too, since a steady heart varies little from one to the next.
        changes = np.concatenate([arrival[apart:] - arrival[:-apart] for apart in (1, 2, 4, 8)])
        jitter = np.fmin(np.abs(changes), 8).mean()
        if jitter < least - 0.01:
            best, least = float(np.nanmedian(arrival)), jitter
    return best


def _beats_in(strength: Floats, least: float, echo: float, echo_within: int) -> Ints:
    """Peaks of `strength` that reach `least` of the typical beat nearby.

    One that follows a beat within `echo_within` samples and is weaker than `echo` of it is that
    beat's T wave or dicrotic wave.
    """
    at = _local_peaks(strength, _REFRACTORY)
    if not len(at):
        return at
    half_second = np.maximum.reduceat(strength, np.arange(0, len(strength), FS // 2))
    strongest = ndimage.maximum_filter1d(half_second, 3, mode="nearest")
    typical = ndimage.percentile_filter(strongest, 40, 13, mode="reflect")
    floor = 0.3 * ndimage.median_filter(strongest, 49, mode="reflect")
    at = at[strength[at] > least * np.maximum(typical, floor)[at // (FS // 2)]]
    is_echo = (np.diff(at) < echo_within) & (strength[at[1:]] < echo * strength[at[:-1]])
    return at[np.r_[True, ~is_echo][: len(at)]]


def _local_peaks(x: Floats, reach: int) -> Ints:
    """Samples that are the highest within `reach` on either side."""
    highest = ndimage.maximum_filter1d(x, 2 * reach + 1, mode="nearest")
    at = np.flatnonzero((x[1:-1] == highest[1:-1]) & (x[1:-1] > x[:-2])) + 1
    return at[np.diff(at, prepend=-reach - 1) > reach]


def _highest(x: Floats, first: Ints, last: Ints, most: int) -> Ints:
    """Where `x` is highest in each range `first` to `last` inclusive, of at most `most` samples."""
    index = np.clip(np.minimum(first[:, None] + np.arange(most), last[:, None]), 0, len(x) - 1)
    return index[np.arange(len(index)), x[index].argmax(axis=1)]


def _between_samples(x: Floats, at: Ints) -> Floats:
    """The top of the parabola through each peak and its two neighbours."""
    before, here, after = (x[np.clip(at + step, 0, len(x) - 1)].astype(float) for step in (-1, 0, 1))
    bend = before - 2 * here + after
    return at + np.clip(0.5 * (before - after) / np.where(bend < 0, bend, -np.inf), -0.5, 0.5)
