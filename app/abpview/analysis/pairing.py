"""Pairs the true and the estimated pressures of each beat in a block."""

import numpy as np

from abpview.agreement.exclusions import LARGEST_STEP
from abpview.agreement.line import Line
from abpview.analysis.aligned import AlignedBlock
from abpview.analysis.heart_rows import rates_at
from abpview.analysis.results import Beats
from abpview.analysis.settings import HELD_CUFF
from abpview.imputation.estimate import Estimate
from abpview.signals.beats import arrival_times, beat_values
from abpview.signals.conditioning import CELL, FS
from abpview.signals.rhythm import NO_PULSE
from abpview.signals.signal import Bools, Floats, Ints

LONGEST_BEAT = 3 * FS
_ARTERIAL, _PPG, _ECG = range(3)
_SAME_PULSE = FS // 4


def pair_beats(aligned: AlignedBlock) -> tuple[Beats, Bools]:
    """The beats that begin in the block, and the samples of the aligned block that can be scored.

    Every wave is measured between the same feet, so no beat is ever paired with its neighbour.
    """
    delay = int(np.median(aligned.ppg_shifts))
    feet, source = _feet(aligned, delay)
    at, lengths = feet[:-1], np.diff(feet)
    whole = (source[:-1] == source[1:]) & (lengths <= LONGEST_BEAT)
    source = source[:-1]
    true = beat_values(aligned.abp, feet)
    true[~whole | (source != _ARTERIAL)] = np.nan
    artifact = _beside_a_step(true)
    scorable = aligned.usable.copy()
    for beat in np.flatnonzero(artifact):
        scorable[feet[beat] : feet[beat + 1]] = False
    spoilt = np.diff(np.searchsorted(np.flatnonzero(~scorable), feet)) > 0
    estimates = {name: _values(estimate, feet) for name, estimate in aligned.estimates.items()}
    for values in estimates.values():
        values[source == _ECG] = np.nan
    estimates[HELD_CUFF], age_s = aligned.held(at)
    beats = Beats(
        time_s=aligned.seconds(at),
        heart_rate=rates_at(aligned.heart, at + _SAME_PULSE // 2),
        arrival_s=_arrival_s(aligned, at + delay),
        cuff_age_s=age_s,
        true=true,
        estimates=estimates,
        scored=np.isfinite(true[:, 0]) & ~spoilt,
    )
    return beats.take(whole & (at >= aligned.start) & (at < aligned.stop)), scorable


def _feet(aligned: AlignedBlock, delay: int) -> tuple[Ints, Ints]:
    """Where beats begin, and in which channel: for each cell, the best one that works there."""
    stretch = aligned.stretch
    works = [aligned.line == Line.OK, stretch.ppg_faults == 0, stretch.ecg_faults == 0]
    best = np.select(works, [_ARTERIAL, _PPG, _ECG], -1)
    # What the detectors find in an arrest is noise.
    arrested = np.isin(aligned.heart.rhythm, NO_PULSE).reshape(len(best), -1).all(axis=1)
    best[arrested & (best != _ARTERIAL)] = -1
    found = [aligned.arterial.foot, stretch.pulses.foot - delay, np.rint(stretch.r_peaks).astype(int)]
    feet, source = np.concatenate(found), np.repeat([_ARTERIAL, _PPG, _ECG], [len(x) for x in found])
    chosen = (feet >= 0) & (feet < len(aligned.abp)) & (best.take(feet // CELL, mode="clip") == source)
    feet, first = np.unique(feet[chosen], return_index=True)
    return feet, source[chosen][first]


def _beside_a_step(true: Floats) -> Bools:
    steps = (np.abs(np.diff(true, axis=0)) > LARGEST_STEP).any(axis=1)
    return (np.r_[steps, False] | np.r_[False, steps])[: len(true)]


def _values(estimate: Estimate, feet: Ints) -> Floats:
    if estimate.steps is None:
        return beat_values(estimate.abp, feet)
    return estimate.steps[:, (feet[:-1] + feet[1:]) // 2].T


def _arrival_s(aligned: AlignedBlock, at: Ints) -> Floats:
    """The arrival time of the PPG pulse whose foot is at each position, if there is a sound one."""
    stretch = aligned.stretch
    feet = stretch.pulses.foot
    if not len(feet):
        return np.full(len(at), np.nan, np.float32)
    nearest = np.searchsorted((feet[:-1] + feet[1:]) / 2, at)
    sound = ((stretch.ppg_faults == 0) & (stretch.ecg_faults == 0))[feet[nearest] // CELL]
    arrival = arrival_times(stretch.r_peaks, stretch.pulses.upstroke)[nearest]
    return np.where(sound & (np.abs(feet[nearest] - at) <= _SAME_PULSE), arrival / FS, np.nan).astype(
        np.float32
    )
