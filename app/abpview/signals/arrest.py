"""What one channel shows of an arrest, tick by tick. Waves are conditioned, and whole ticks long."""

import numpy as np
from scipy import ndimage

from abpview.signals.conditioning import FS, filled, runs
from abpview.signals.signal import Bools, Floats
from abpview.signals.trains import CLEAN, TICK, BeatTrain

TICKS_A_SECOND = FS // TICK
SHORTEST_ARREST = 3 * TICKS_A_SECOND
ARREST_MMHG = (8, 50)
"""Once the circulation has stopped, the arterial pressure settles between these."""
LEAST_PULSE_MMHG = 3

_STEEPEST_FALL_MMHG = 25
"""In two ticks. The arteries take longer to empty, so a steeper fall is a tap being turned."""
_WINDOW = 3 * TICKS_A_SECOND + 1
_FIBRILLATION_HZ = (2.5, 9)
_LEAST_FIBRILLATION_SLOPE = 0.01
"""In mV a sample: that of a wave of 0.12 mV from trough to crest at 4 Hz."""
_MOST_KURTOSIS = 4
_QUIET_MV = 0.2
"""A greater swing within one tick may be a complex that was missed."""
_OFF_SCALE_MV = 3
_T_WAVE, _QRS_ONSET = 6, 2
"""Ticks after and before an R peak that belong to its beat."""


def widened(mask: Bools, ticks: int) -> Bools:
    """True within that many ticks of where `mask` is."""
    return ndimage.maximum_filter1d(mask, 2 * ticks + 1)


def connected(wave: Floats) -> Bools:
    """Where a channel is on the patient. One that is off is missing, or holds one value without noise."""
    level = wave[::TICK]
    moves = np.abs(np.diff(level, append=level[-1])) > 1e-5 * np.abs(level)
    return np.isfinite(level) & widened(moves, _WINDOW // 2)


def silent(ecg: Floats, train: BeatTrain) -> tuple[Bools, Bools]:
    """Where a lead has no complex for 3 s, nor any swing that could hide one; and where it was jolted.

    A jolt is a deflection off the scale that is no heartbeat and leaves a silence, as when a lead comes off.
    """
    beats = (train.at // TICK).astype(np.intp)
    by_tick = ecg.reshape(-1, TICK)
    silence, jolts = np.zeros((2, len(by_tick)), bool)
    edges = np.r_[0, beats, len(by_tick)]
    for gap in np.flatnonzero(np.diff(edges) >= SHORTEST_ARREST):
        start, stop = edges[gap], edges[gap + 1]
        height = np.ptp(by_tick[max(start - 2, 0) : start + 3]) if gap else 0
        after_heartbeat = gap > 1 and train.trust[gap - 2] > CLEAN and start - beats[gap - 2] > 3
        swings = np.ptp(by_tick[start:stop], axis=1)
        # Against the last complex too, since the lead's unit need not be mV.
        quiet = swings < (np.fmax(_QUIET_MV, 0.25 * height) if after_heartbeat else _QUIET_MV)
        quiet[:_T_WAVE] = quiet[-_QRS_ONSET:] = True
        silence[start:stop] = quiet & np.isfinite(swings)
        jolts[start] = height > _OFF_SCALE_MV and not after_heartbeat
    return silence, jolts


def oscillating(ecg: Floats) -> Bools:
    """Where a lead swings at 2.5 to 9 Hz with no level line between the swings, for the 3 s around.

    QRS complexes gather the slope into a few moments, which gives it a high kurtosis. A sine's is 1.5.
    """
    wave = filled(ecg)
    slope = np.diff(wave, append=wave[-1])
    drift = _tick_means(slope, 7).astype(np.float32)
    squared = (slope - np.repeat(drift, TICK)) ** 2
    power = _tick_means(squared, _WINDOW)
    peakedness = _tick_means(squared.astype(float) ** 2, _WINDOW)
    bending = _tick_means(np.diff(slope, prepend=slope[0]) ** 2, _WINDOW)
    slowest, fastest = ((2 * np.sin(np.pi * hz / FS)) ** 2 for hz in _FIBRILLATION_HZ)
    in_band = (bending > slowest * power) & (bending < fastest * power)
    return in_band & (power > _LEAST_FIBRILLATION_SLOPE**2) & (peakedness < _MOST_KURTOSIS * power**2)


def drained(abp: Floats) -> Bools:
    """Where the arterial pressure has no pulse for 3 s, and is at or on its way to that of an arrest."""
    level = abp[::TICK]
    rise = np.r_[0, 0, level[2:] - level[:-2]][: len(level)]
    gliding = (rise < LEAST_PULSE_MMHG) & (rise > -_STEEPEST_FALL_MMHG)
    pulseless = gliding & (level > ARREST_MMHG[0]) & connected(abp)
    low = pulseless & (level < ARREST_MMHG[1])
    result = pulseless & widened(low, 4 * TICKS_A_SECOND)
    return lasting(result)


def lasting(mask: Bools) -> Bools:
    """The runs of `mask` that are long enough for an arrest."""
    result = np.zeros_like(mask)
    for start, stop in runs(mask):
        result[start:stop] = stop - start >= SHORTEST_ARREST
    return result


def _tick_means(x: Floats, ticks: int) -> Floats:
    """For each tick, the mean of the samples of that many ticks around it."""
    sums = x.reshape(-1, TICK) @ np.ones(TICK, x.dtype)
    return ndimage.convolve1d(sums.astype(float), np.full(ticks, 1 / (ticks * TICK)))
