"""For methods that work on the paper's 32 s windows, taken every 16 s."""

import numpy as np

from abpview.imputation.method import ReadingInterval
from abpview.signals.conditioning import WINDOW
from abpview.signals.signal import Floats, Ints

_STEP = WINDOW // 2
_TAPER = (np.sin(np.pi * (np.arange(WINDOW) + 0.5) / WINDOW) ** 2).astype(np.float32)


def window_starts(span: ReadingInterval) -> Ints:
    """Where, in the stretch, the windows that touch `span` begin. They lie on the record's own grid."""
    origin = span.stretch.start
    first, last = (origin + span.start) // _STEP - 1, (origin + span.stop - 1) // _STEP
    return np.arange(first, last + 1) * _STEP - origin


def cut_windows(x: Floats, starts: Ints) -> Floats:
    """A row for each window of `x`; NaN beyond its ends."""
    padded = np.pad(x, 2 * WINDOW, constant_values=np.nan)
    return np.stack([padded[start : start + WINDOW] for start in starts + 2 * WINDOW])


def joined(windows: Floats, starts: Ints, span: ReadingInterval) -> Floats:
    """The span's samples, with each window fading into the next so that no seam shows."""
    tapered = windows * _TAPER
    overlaps = (tapered[:-1, _STEP:] + tapered[1:, :_STEP]).ravel()
    return overlaps[span.start - starts[1] : span.stop - starts[1]]
