"""The beats of one channel, and how far they can be believed.

A heart repeats itself and noise does not, so a beat is *sound* if it looks like one of its neighbours.
That asks nothing of the rhythm, and holds for ectopic, paced and irregular beats alike.
"""

from dataclasses import dataclass

import numpy as np

from abpview.signals.conditioning import FS
from abpview.signals.signal import Bools, Floats, Ints

TICK = FS // 10
"""Samples in the tenth of a second on which the channels are compared."""
LONGEST_INTERVAL = 6 * FS
"""Beats further apart than this have no rate."""
CLEAN = 0.87
"""A greater trust than this allows for one odd beat in eight."""
SLOW = 1.2 * FS
"""A longer interval may hide a missed beat, and needs more evidence."""

_NEIGHBOURS = 3
_QRS_SPAN = np.arange(-20, 22, 2)
_PULSE_SPAN = np.arange(-18, 39, 3)
_QRS_LIKENESS = 0.8
_SUSPECT_LIKENESS = 0.96
_PULSE_LIKENESS = 0.85
_STEADY = 0.12
_FASTEST_PULSE = FS // 4


@dataclass(frozen=True, eq=False)
class BeatTrain:
    at: Floats
    """Each beat's position, in samples."""
    sound: Bools
    trust: Floats
    """For each interval between beats, the share of sound beats around it; 0 if too few to believe."""

    def by_tick(self, ticks: int) -> tuple[Floats, Floats]:
        """The length of the believed interval that holds each tick, or NaN, and the trust in it."""
        lengths = np.where(self.trust > 0, np.diff(self.at), np.nan)
        following = np.searchsorted(self.at, np.arange(ticks) * TICK, "right")
        return np.r_[np.nan, lengths, np.nan][following], np.r_[0, self.trust, 0][following]

    def believed_between(self, start: float, stop: float) -> Floats | None:
        """The beats between two positions, if every interval among them is believed."""
        first, last = np.searchsorted(self.at, [start, stop])
        if last - first < 2 or not self.trust[first : last - 1].all():
            return None
        return self.at[first:last]


def qrs_train(ecg: Floats, r_peaks: Floats, oscillating: Bools) -> BeatTrain:
    """Fibrillation's waves are alike too, so in `oscillating` ticks a complex out of time needs more."""
    intervals = np.diff(r_peaks, prepend=np.nan, append=np.nan)
    on_time = np.abs(np.diff(intervals)) < _STEADY * intervals[1:]
    suspect = oscillating[(r_peaks // TICK).astype(np.intp)] & ~on_time
    least = np.where(suspect, _SUSPECT_LIKENESS, _QRS_LIKENESS)
    return _train(ecg, r_peaks, _likeness(ecg, r_peaks, _QRS_SPAN) > least)


def pulse_train(wave: Floats, upstrokes: Floats, possible: Bools) -> BeatTrain:
    """`possible` says which pulses of a PPG or an arterial trace are not ruled out on other grounds."""
    sound = possible & (_likeness(wave, upstrokes, _PULSE_SPAN) > _PULSE_LIKENESS)
    sound &= np.diff(upstrokes, prepend=-np.inf) > _FASTEST_PULSE
    return _train(wave, upstrokes, sound)


def _train(wave: Floats, at: Floats, sound: Bools) -> BeatTrain:
    """An interval is believed if six of the eight beats around it are sound, and it holds no gap."""
    at = np.clip(at, 0, max(len(wave) - 1, 0))
    intervals = np.arange(max(len(at) - 1, 0))
    first, last = np.maximum(intervals - 3, 0), np.minimum(intervals + 5, len(at))
    sound_so_far = np.r_[0, np.cumsum(sound)]
    share = (sound_so_far[last] - sound_so_far[first]) / np.maximum(last - first, 4)
    believed = (share >= 0.75) & (sound[:-1] | sound[1:]) & (np.diff(at) <= LONGEST_INTERVAL)
    believed &= (np.diff(at) <= SLOW) | (sound[:-1] & sound[1:]) | (share > CLEAN)
    believed &= ~_interrupted(wave, at.astype(np.intp))
    return BeatTrain(at, sound, np.where(believed, share, 0))


def _interrupted(wave: Floats, at: Ints) -> Bools:
    """Whether samples are missing between each beat and the next."""
    return np.diff(np.searchsorted(np.flatnonzero(np.isnan(wave)), at)) > 0


def _likeness(wave: Floats, at: Floats, span: Ints) -> Floats:
    """How like its likest neighbour each beat's slopes are: 1 if the same in both shape and size."""
    whole = at.astype(np.intp)
    index = (whole + span[:, None]).clip(0, len(wave) - 2)
    fraction = (at - whole).astype(np.float32)
    heights = wave.take(index) * (1 - fraction) + wave[1:].take(index) * fraction
    slopes = heights[1:] - heights[:-1]
    slopes[np.isnan(slopes)] = 0
    power = np.einsum("ij,ij->j", slopes, slopes)
    best = np.zeros(len(at))
    for apart in range(1, _NEIGHBOURS + 1):
        shared = np.einsum("ij,ij->j", slopes[:, apart:], slopes[:, :-apart])
        likeness = 2 * shared / np.maximum(power[apart:] + power[:-apart], np.finfo(np.float32).tiny)
        best[apart:] = np.maximum(best[apart:], likeness)
        best[:-apart] = np.maximum(best[:-apart], likeness)
    return best
