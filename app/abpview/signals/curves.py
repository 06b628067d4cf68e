"""Steps that the analysis takes at every sample, in forms several times faster than the libraries' own."""

from functools import cache

import numpy as np

from abpview.signals.signal import Floats, Ints

_MOST_COUNTED = 2**19
"""Positions up to this are kept ready. Single precision holds them exactly."""


def through_points(at: Floats | Ints, values: Floats, length: int) -> Floats:
    """`np.interp(np.arange(length), at, values)` in single precision, for `at` in order."""
    # A piece before the first point, and one from each point on.
    edges = np.concatenate([[0], np.ceil(at).clip(0, length), [length]]).astype(np.intp)
    counts = edges[1:] - edges[:-1]
    levels, slopes = np.zeros((2, len(counts)), np.float32)
    spans = at[1:] - at[:-1]
    slopes[1:-1] = (values[1:] - values[:-1]) / np.where(spans > 0, spans, np.inf)
    levels[0], levels[1:] = values[0], values + slopes[1:] * (edges[1:-1] - at)
    line = since_start(edges[:-1], counts)
    line *= slopes.repeat(counts)
    line += levels.repeat(counts)
    return line


def since_start(starts: Ints, counts: Ints) -> Floats:
    """For pieces that follow one another, each sample's position less the start given for its piece."""
    length = int(counts.sum())
    if length >= _MOST_COUNTED:
        return (np.arange(length) - starts.repeat(counts)).astype(np.float32)
    return _counting(length.bit_length())[:length] - starts.astype(np.float32).repeat(counts)


@cache
def _counting(bits: int) -> Floats:
    return np.arange(2**bits, dtype=np.float32)


def windows(x: np.ndarray, width: int, step: int = 1) -> np.ndarray:
    """`sliding_window_view(x, width)[::step]` of a one-dimensional array, without the checks."""
    x = np.ascontiguousarray(x)
    rows = max((len(x) - width) // step + 1, 0)
    return np.ndarray((rows, width), x.dtype, x.data, 0, (step * x.itemsize, x.itemsize))


def extended(x: np.ndarray, start: int, stop: int) -> np.ndarray:
    """Samples `start` to `stop` of `x`, with its end values beyond its ends."""
    if start >= 0 and stop <= len(x):
        return x[start:stop]
    before, after = max(min(stop, 0) - start, 0), max(stop - max(start, len(x)), 0)
    return np.concatenate([x[:1].repeat(before), x[max(start, 0) : max(stop, 0)], x[-1:].repeat(after)])


def rows_from(x: np.ndarray, firsts: Ints, width: int) -> np.ndarray:
    """A row of `width` samples from each of `firsts`, with the end values of `x` beyond its ends."""
    if not len(firsts):
        return np.empty((0, width), x.dtype)
    start = int(firsts.min())
    return windows(extended(x, start, int(firsts.max()) + width), width)[firsts - start]


def median(x: np.ndarray) -> np.ndarray:
    """`np.median(x, axis=0)` of a few values, none of them NaN."""
    ordered = np.sort(x, axis=0)
    return (ordered[(len(x) - 1) // 2] + ordered[len(x) // 2]) / 2


def slope_of(x: Floats) -> Floats:
    """`np.gradient(x, axis=-1)`."""
    slope = np.empty(x.shape, x.dtype)
    # As one long row, whose false slopes across the ends of rows are then replaced.
    inner, flat = slope.reshape(-1)[1:-1], x.reshape(-1)
    np.subtract(flat[2:], flat[:-2], out=inner)
    inner *= 0.5
    slope[..., 0], slope[..., -1] = x[..., 1] - x[..., 0], x[..., -1] - x[..., -2]
    return slope


def moving_max(x: Floats, reach: int) -> Floats:
    """The highest of the samples within `reach` on either side of each."""
    width, covered = 2 * reach + 1, 1
    tops = extended(x, -reach, len(x) + reach)
    while covered < width:
        step = min(covered, width - covered)
        tops = np.maximum(tops[:-step], tops[step:])
        covered += step
    return tops
