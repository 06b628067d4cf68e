"""Steps that the analysis takes at every sample, in forms several times faster than the libraries' own."""

import numpy as np

from abpview.signals.signal import Floats, Ints


def through_points(at: Floats | Ints, values: Floats, length: int) -> Floats:
    """`np.interp(np.arange(length), at, values)` in single precision, for `at` in order."""
    firsts = np.clip(np.ceil(at), 0, length).astype(np.int32)
    # A piece before the first point, and one from each point on.
    counts = np.diff(firsts, prepend=0, append=length)
    starts = np.zeros(len(counts), np.int32)
    levels, slopes = np.zeros((2, len(counts)), np.float32)
    spans = np.diff(at)
    starts[1:], slopes[1:-1] = firsts, np.diff(values) / np.where(spans > 0, spans, np.inf)
    levels[0], levels[1:] = values[0], values + slopes[1:] * (firsts - at)
    since = (np.arange(length, dtype=np.int32) - starts.repeat(counts)).astype(np.float32)
    return levels.repeat(counts) + slopes.repeat(counts) * since


def moving_max(x: Floats, reach: int) -> Floats:
    """The highest of the samples within `reach` on either side of each."""
    width, covered = 2 * reach + 1, 1
    tops = np.concatenate([x[:1].repeat(reach), x, x[-1:].repeat(reach)])
    while covered < width:
        step = min(covered, width - covered)
        tops = np.maximum(tops[:-step], tops[step:])
        covered += step
    return tops
