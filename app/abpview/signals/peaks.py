"""Finding and measuring peaks, for the detectors of QRS complexes and of pulses."""

import numpy as np
from scipy import ndimage

from abpview.signals.conditioning import FS
from abpview.signals.curves import moving_max, rows_from
from abpview.signals.signal import Floats, Ints


def typical_height(strength: Floats, lasting: float = 50) -> Floats:
    """For each half second, the height of the typical beat in the 6 s around it.

    It stays above 30% of the percentile `lasting` of the 24 s around, so a short pause lowers it little.
    """
    half_second = np.maximum.reduceat(strength, np.arange(0, len(strength), FS // 2))
    strongest = moving_max(half_second, 1)
    typical = ndimage.percentile_filter(strongest, 40, 13, mode="reflect")
    floor = 0.3 * ndimage.percentile_filter(strongest, lasting, 49, mode="reflect")
    return np.maximum(typical, floor)


def local_peaks(x: Floats, reach: int) -> Ints:
    """Samples that are the highest within `reach` on either side."""
    tops = moving_max(x, reach)
    at = ((x[1:-1] == tops[1:-1]) & (x[1:-1] > x[:-2])).nonzero()[0] + 1
    apart = np.ones(len(at), bool)
    apart[1:] = at[1:] - at[:-1] > reach
    return at[apart]


def highest(x: Floats, first: Ints, last: Ints, most: int) -> Ints:
    """Where `x` is highest in each range `first` to `last` inclusive, of at most `most` samples."""
    rows = rows_from(x, first, most)
    at = first + rows.argmax(axis=1)
    if (beyond := at > last).any():
        inside = np.arange(most) <= (last - first)[beyond, None]
        best = np.where(inside, rows[beyond], -np.inf).argmax(axis=1)
        at[beyond] = np.minimum(first[beyond] + best, last[beyond])
    return np.minimum(np.maximum(at, 0), len(x) - 1)


def between_samples(x: Floats, at: Ints) -> Floats:
    """The top of the parabola through each peak and its two neighbours."""
    before, here, after = x.take(at + np.arange(-1, 2)[:, None], mode="clip").astype(float)
    bend = before - 2 * here + after
    return at + (0.5 * (before - after) / np.where(bend < 0, bend, -np.inf)).clip(-0.5, 0.5)
