"""The common form of every signal: 100 Hz, low-passed at 16 Hz (Hill et al. 2021).

Every filter here has a short, finite reach, so a sample's value does not depend on where the
piece that holds it begins or ends.
"""

from functools import lru_cache

import numpy as np
import scipy  # Its submodules load on first use, which lets the window open sooner.

from abpview.signals.signal import Bools, Floats, Signal

FS = 100
CELL = 4 * FS
"""Samples in the 4 s over which quality is judged."""
WINDOW = 32 * FS
"""Samples in the paper's 32 s window."""

_CUTOFF_HZ = 16
_HALF_FILTER_S = 0.15


def conditioned(signal: Signal, start: int, stop: int) -> Floats:
    """Samples `start` to `stop` of `signal` at 100 Hz, without delay; NaN where it is missing."""
    if stop <= start:
        return np.empty(0, np.float32)
    kernel = _lowpass(signal.fs)
    at = np.arange(start, stop) * (signal.fs / FS)
    first = int(np.floor(at[0])) - len(kernel) - 2
    raw = signal.read(first, int(at[-1]) + len(kernel) + 4)
    missing = ~np.isfinite(raw)
    if missing.all():
        return np.full(stop - start, np.nan, np.float32)
    smooth = np.convolve(filled(raw), kernel, "same")
    whole = np.floor(at)
    index = whole.astype(np.intp) - first
    fraction = (at - whole).astype(np.float32)
    before, left, right, after = (smooth[index + step] for step in (-1, 0, 1, 2))
    # Catmull-Rom interpolation: rates such as 124.945 Hz have no small ratio to 100 Hz.
    cubic = 3 * (left - right) + after - before
    square = 2 * before - 5 * left + 4 * right - after
    samples = left + 0.5 * fraction * (right - before + fraction * (square + fraction * cubic))
    if missing.any():
        samples[missing[index] | (missing[index + 1] & (fraction > 0))] = np.nan
    return samples


@lru_cache(maxsize=32)
def _lowpass(fs: float) -> Floats:
    """A Hamming-windowed sinc applied twice, as a forward and a backward pass would."""
    if fs <= 2 * _CUTOFF_HZ:
        return np.ones(1, np.float32)
    half = round(_HALF_FILTER_S * fs)
    taps = np.sinc(2 * _CUTOFF_HZ / fs * np.arange(-half, half + 1)) * np.hamming(2 * half + 1)
    taps /= taps.sum()
    return np.convolve(taps, taps).astype(np.float32)


def filled(x: Floats) -> Floats:
    """`x` with each missing sample replaced by its nearest neighbour, for filters; never for display."""
    present = np.isfinite(x)
    if present.all():
        return x
    known, unknown = np.flatnonzero(present), np.flatnonzero(~present)
    if not len(known):
        return np.zeros_like(x)
    result = x.copy()
    result[unknown] = x[known[np.searchsorted((known[:-1] + known[1:]) / 2, unknown)]]
    return result


def robust_scale(x: Floats) -> Floats:
    """Each window (the last axis) less its median, over its interquartile range; zero if it is flat."""
    percentile = np.nanpercentile if np.isnan(x).any() else np.percentile
    low, median, high = percentile(x, [25, 50, 75], axis=-1, keepdims=True)
    return ((x - median) / np.where(high > low, high - low, np.inf)).astype(np.float32)


def moving_mean(x: Floats, width: int) -> Floats:
    """The mean of the `width` samples around each sample, along the last axis."""
    return scipy.ndimage.uniform_filter1d(x, width, mode="nearest")


def runs(mask: Bools) -> list[tuple[int, int]]:
    """Start and stop of each stretch where `mask` is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
