"""The common form of every signal: 100 Hz, low-passed at 16 Hz (Hill et al. 2021).

Every filter here has a short, finite reach, so a sample's value does not depend on where the
piece that holds it begins or ends.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

import numpy as np
import scipy  # Its submodules load on first use, which lets the window open sooner.

from abpview.signals.bridging import bridged
from abpview.signals.curves import extended, windows
from abpview.signals.signal import Bools, Floats, Ints, Signal

FS = 100
CELL = 4 * FS
"""Samples in the 4 s over which quality is judged."""
WINDOW = 32 * FS
"""Samples in the paper's 32 s window."""

_CUTOFF_HZ = 16
_HALF_FILTER_S = 0.15
_ROW = 32
"""At least this many samples come from one row of a matrix product."""
_ROWS = 32
"""Rows in one product. More would wake the threads of NumPy's linear algebra, at a loss."""


def conditioned(signal: Signal, start: int, stop: int) -> Floats:
    """Samples `start` to `stop` of `signal` at 100 Hz, without delay; NaN where it is missing."""
    if stop <= start:
        return np.empty(0, np.float32)
    step = signal.fs / FS
    margin = len(_lowpass(signal.fs)) + 2
    first = int(np.floor(start * step)) - margin
    raw = signal.read(first, int((stop - 1) * step) + margin + 2)
    whole_ratio, ratio = float(signal.fs).is_integer(), Fraction(int(signal.fs), FS)
    if whole_ratio and np.isfinite(raw).all():
        return _filtered(raw, first, start, stop, signal.fs, ratio)
    raw = bridged(raw, signal.fs)
    missing = ~np.isfinite(raw)
    if missing.all():
        return np.full(stop - start, np.nan, np.float32)
    if whole_ratio:
        samples = _filtered(filled(raw), first, start, stop, signal.fs, ratio)
    at = np.arange(start, stop) * step
    whole = np.floor(at)
    index, fraction = whole.astype(np.intp) - first, (at - whole).astype(np.float32)
    if not whole_ratio:  # Rates such as 124.945 Hz have no small ratio to 100 Hz.
        smooth = _filtered(filled(raw), first, first, first + len(raw), signal.fs, Fraction(1))
        samples = _interpolated([smooth[index + offset] for offset in (-1, 0, 1, 2)], fraction)
    if missing.any():
        samples[missing[index] | (missing[index + 1] & (fraction > 0))] = np.nan
    return samples


def _interpolated(neighbours: Iterable[Floats], fraction: Floats) -> Floats:
    """The Catmull-Rom curve through four neighbours, `fraction` of the way from `left` to `right`."""
    before, left, right, after = neighbours
    cubic = 3 * (left - right) + (after - before)
    square = 2 * (before - left) + 3 * (right - left) + (right - after)
    return left + 0.5 * fraction * (right - before + fraction * (square + fraction * cubic))


def _filtered(raw: Floats, first: int, start: int, stop: int, fs: float, step: Fraction) -> Floats:
    """The low-passed signal at `step` times each of `start` to `stop`. `raw` begins at sample `first`.

    Filter and interpolation are one matrix. The products lie on a grid that is fixed in the record,
    so not even the rounding of a sample depends on the piece. They are taken of the changes from one
    sample to the next, so a flat signal stays exactly flat.
    """
    weights, nearest, reach = _row_weights(fs, step)
    width, outputs = weights.shape
    inputs, batch = int(outputs * step), _ROWS * outputs
    first_row = start // batch * _ROWS
    rows = -(-stop // batch) * _ROWS - first_row
    origin = first_row * inputs - reach
    wave = extended(raw, origin - first, origin - first + (rows - 1) * inputs + width + 1)
    changes = np.ascontiguousarray(windows(wave[1:] - wave[:-1], width, inputs))
    samples = (changes.reshape(-1, _ROWS, width) @ weights).reshape(rows, outputs)
    samples += windows(wave[:-1], width, inputs)[:, nearest]
    return samples.ravel()[start - first_row * outputs : stop - first_row * outputs]


@lru_cache(maxsize=32)
def _row_weights(fs: float, step: Fraction) -> tuple[Floats, Ints, int]:
    """For one row: what each change adds to each output, and the input that it is added to.

    The row's inputs begin before its first output, by the number that is returned last.
    """
    kernel = _lowpass(fs).astype(float)
    reach = len(kernel) // 2 + 1
    outputs = -(-max(_ROW, reach // step) // step.denominator) * step.denominator
    weights = np.zeros((int(outputs * step) + 2 * reach + 1, outputs))
    nearest = np.empty(outputs, np.intp)
    for output in range(outputs):
        whole, fraction = divmod(output * step, 1)
        taps = np.convolve(kernel, _interpolated(np.eye(4), np.array(float(fraction))))
        # A change counts by the taps that come after it, less what the nearest input already holds of it.
        later_taps = np.cumsum(taps[::-1])[::-1][1:]
        later_taps[:reach] -= 1
        weights[whole : whole + len(later_taps), output] = later_taps
        nearest[output] = whole + reach
    return weights.astype(np.float32), nearest, reach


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
    if not present.any():
        return np.zeros_like(x)
    borders = np.flatnonzero(present[1:] != present[:-1])
    known, unknown = borders + present[borders + 1], np.flatnonzero(~present)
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
