"""For methods that give pressures beat by beat rather than a wave."""

import numpy as np

from abpview.imputation.drawing import drawn, held, levels_of, unit_ppg
from abpview.imputation.method import Answer, ReadingInterval
from abpview.signals.conditioning import filled
from abpview.signals.signal import Floats

_SPARE_BEATS = 4


def beat_answer(span: ReadingInterval, levels: Floats) -> Answer:
    """Steps, and PPG beats scaled to them, from a row for each pulse of the stretch.

    A row is systolic, diastolic and perhaps mean; a NaN withholds that beat. Without a mean, the
    mean is that of the scaled beat.
    """
    feet, unit = span.stretch.pulses.foot, span.stretch.shared(unit_ppg)
    known = np.asarray(np.isfinite(levels).all(axis=1))
    levels = np.column_stack([filled(column) for column in levels.T]).astype(np.float32)
    # A stretch holds many spans, so only this one's beats are drawn, with a few on either side.
    first, last = (
        np.searchsorted(feet, span.start) - _SPARE_BEATS,
        np.searchsorted(feet, span.stop) + _SPARE_BEATS,
    )
    beats = slice(max(first, 0), last)
    start, stop = feet[first] if first > 0 else 0, feet[last] if last < len(feet) else len(unit)
    feet, levels, part = feet[beats] - start, levels[beats], slice(span.start - start, span.stop - start)
    wave = drawn(unit[start:stop], feet, levels)
    if levels.shape[1] < 3:
        levels = np.column_stack([levels, levels_of(wave, feet)[:, 2]])
    levels[~known[beats]] = np.nan
    steps = held(levels, feet, len(wave))[part].T
    return Answer(np.where(np.isnan(steps[0]), np.nan, wave[part]), steps=steps)
