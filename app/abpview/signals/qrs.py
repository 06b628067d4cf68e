"""QRS complexes in a conditioned (100 Hz) ECG. Positions are in samples.

As in Pan-Tompkins, a complex is a burst of energy. Two bands are used: the *sharp* one, around 13 Hz,
holds little of even a tall T wave, and the *broad* one, around 9 Hz, still holds a wide or paced
complex. Thresholds come from the 17 s on either side rather than from a running state, so a piece of
a record gives the same peaks as the whole, and one artifact cannot blind the detector for what follows.
"""

import numpy as np
from scipy import ndimage

from abpview.signals.conditioning import FS, filled
from abpview.signals.curves import slope_of
from abpview.signals.peaks import between_samples, highest, typical_height
from abpview.signals.signal import Bools, Floats, Ints

FAINT = 0.02
"""Broad energy, in mV a sample, of a complex of about 0.07 mV. Less than this may be mere noise."""

_REFRACTORY = 20
"""No two complexes come closer than this: a rate of 300 a minute."""
_HALF_WINDOW = np.array([0.1, 0.14, 0.17, 0.18, 0.17, 0.14, 0.1], np.float32)
"""Applied twice, it is close to a Hann window of 0.15 s, and several times faster."""
_HALF_SECOND = FS // 2
_AROUND = np.arange(-150, 151, 10)


def find_r_peaks(ecg: Floats) -> Floats:
    """The middle of each QRS complex, between samples, whatever the lead's polarity."""
    if len(ecg) < FS:
        return np.empty(0)
    broad, sharp = _energies(filled(ecg))
    bursts = _bursts(sharp)
    bursts = bursts[np.isfinite(ecg[bursts])]
    middles = highest(broad, bursts - 5, bursts + 5, 11)
    strong = _strong_enough(ecg, broad, sharp, middles, bursts)
    middles, bursts = middles[strong], bursts[strong]
    middles = middles[~_beside_a_complex(middles, broad[middles], sharp[bursts])]
    middles = middles[~_second_halves(middles)]
    middles = middles[~_intruding(middles)]
    return between_samples(broad, middles[np.isfinite(ecg[middles])])


def _energies(ecg: Floats) -> tuple[Floats, Floats]:
    """The broad and the sharp energy, scaled to be about equal in a narrow complex."""
    slope = _difference(ecg)
    bend = _difference(slope)
    third = _difference(bend)
    fourth = _difference(third)
    # Each derivative fills the dips of the one before it, so that a complex makes one smooth burst.
    broad = _envelope(slope**2 + 4 * bend**2)
    sharp = _envelope(9 * third**2 + 15 * fourth**2)
    return broad, sharp


def _envelope(power: Floats) -> Floats:
    smoothed_once = np.convolve(power, _HALF_WINDOW, "same")
    return np.sqrt(np.convolve(smoothed_once, _HALF_WINDOW, "same"))


def _difference(x: Floats) -> Floats:
    """The central difference, which is zero at both ends."""
    difference = slope_of(x)
    difference[0] = difference[-1] = 0
    return difference


def _bursts(sharp: Floats) -> Ints:
    """The peaks of `sharp` with no higher peak in their refractory time."""
    rising = sharp[1:] > sharp[:-1]
    at = np.flatnonzero(rising[:-1] & ~rising[1:]) + 1
    beaten = np.zeros(len(at), bool)
    for apart in 1, 2, 3:
        close = at[apart:] - at[:-apart] <= _REFRACTORY
        later_is_higher = sharp[at[apart:]] > sharp[at[:-apart]]
        beaten[:-apart] |= close & later_is_higher
        beaten[apart:] |= close & ~later_is_higher
    return at[~beaten]


def _strong_enough(ecg: Floats, broad: Floats, sharp: Floats, middles: Ints, bursts: Ints) -> Bools:
    """Which bursts compare with the complexes around them, and stand clear of the noise if they are faint."""
    typical_sharp, typical_broad = typical_height(sharp, 70), typical_height(broad, 70)
    sharpness, size, when = sharp[bursts], broad[middles], bursts // _HALF_SECOND
    ordinary = (sharpness > 0.35 * typical_sharp[when]) | (size > 0.45 * typical_broad[when])
    small_but_narrow = (sharpness > 0.2 * typical_sharp[when]) & (sharpness > 0.8 * size)
    faint = size <= FAINT
    strong = ordinary & ~faint
    # In a pause the typical height sinks to that of the noise or the P waves, so look beyond it.
    dwarfed = faint & (sharpness < 0.35 * ndimage.maximum_filter1d(typical_sharp, 17)[when])
    doubtful = (ordinary | small_but_narrow) & ~strong & ~dwarfed
    clearance = np.where(ordinary[doubtful], 6, 10)
    strong[doubtful] = sharpness[doubtful] > clearance * _background(ecg, sharp, bursts[doubtful])
    return strong


def _background(ecg: Floats, sharp: Floats, at: Ints) -> Floats:
    """The level between complexes in the 3 s around each position. A gap does not count as quiet."""
    around = np.clip(at[:, None] + _AROUND, 0, len(ecg) - 1)
    levels = np.where(np.isfinite(ecg[around]), sharp[around], np.inf)
    return np.sort(levels, axis=1)[:, 2 * len(_AROUND) // 5]


def _beside_a_complex(at: Ints, size: Floats, sharpness: Floats) -> Bools:
    """T waves, which are blunter than the complex before them, and P waves or pacing spikes before one."""
    beside = np.zeros(len(at), bool)
    for apart in 1, 2:
        gap = at[apart:] - at[:-apart]
        sharper, larger = sharpness[apart:] / sharpness[:-apart], size[apart:] / size[:-apart]
        early_t = (gap < 38) & ((sharper < 0.4) | ((sharper < 0.65) & (sharper < 0.9 * larger)))
        late_t = (gap < 50) & (sharper < 0.5) & (larger < 0.8) & (sharper < 0.8 * larger)
        beside[apart:] |= early_t | late_t
        beside[:-apart] |= (gap < 32) & (sharper > 2.5)
    return beside


def _second_halves(at: Ints) -> Bools:
    """The ends of complexes so wide that each makes two bursts: pair after pair, too close for beats."""
    gaps = np.diff(at)
    paired = np.zeros(len(at) + 4, bool)
    paired[4:-3] = (gaps[1:-1] < 28) & (np.minimum(gaps[:-2], gaps[2:]) > 1.8 * gaps[1:-1])
    return paired[2:-2] & (paired[:-4] | paired[4:])


def _intruding(at: Ints) -> Bools:
    """Lone bursts between two beats of a steady rhythm. A premature beat would have disturbed it."""
    before, across, after = at[1:-3] - at[:-4], at[3:-1] - at[1:-3], at[4:] - at[3:-1]
    intruding = np.zeros(len(at), bool)
    intruding[2:-2] = (np.abs(across - before) < 0.08 * across) & (np.abs(across - after) < 0.08 * across)
    return intruding
