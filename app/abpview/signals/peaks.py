"""Finding and measuring peaks, for the detectors of QRS complexes and of pulses."""

import numpy as np
from scipy import ndimage

from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats, Ints


def typical_height(strength: Floats, lasting: float = 50) -> Floats:
    """For each half second, the height of the typical beat in the 6 s around it.

    It stays above 30% of the percentile `lasting` of the 24 s around, so a short pause lowers it little.
    """
    half_second = np.maximum.reduceat(strength, np.arange(0, len(strength), FS // 2))
    strongest = ndimage.maximum_filter1d(half_second, 3, mode="nearest")
    typical = ndimage.percentile_filter(strongest, 40, 13, mode="reflect")
    floor = 0.3 * ndimage.percentile_filter(strongest, lasting, 49, mode="reflect")
    return np.maximum(typical, floor)


def local_peaks(x: Floats, reach: int) -> Ints:
    """Samples that are the highest within `reach` on either side."""
    tops = ndimage.maximum_filter1d(x, 2 * reach + 1, mode="nearest")
    at = np.flatnonzero((x[1:-1] == tops[1:-1]) & (x[1:-1] > x[:-2])) + 1
    return at[np.diff(at, prepend=-reach - 1) > reach]


def highest(x: Floats, first: Ints, last: Ints, most: int) -> Ints:
    """Where `x` is highest in each range `first` to `last` inclusive, of at most `most` samples."""
    index = np.clip(np.minimum(first[:, None] + np.arange(most), last[:, None]), 0, len(x) - 1)
    return index[np.arange(len(index)), x[index].argmax(axis=1)]


def between_samples(x: Floats, at: Ints) -> Floats:
    """The top of the parabola through each peak and its two neighbours."""
    before, here, after = (x[np.clip(at + step, 0, len(x) - 1)].astype(float) for step in (-1, 0, 1))
    bend = before - 2 * here + after
    return at + np.clip(0.5 * (before - after) / np.where(bend < 0, bend, -np.inf), -0.5, 0.5)
