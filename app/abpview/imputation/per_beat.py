"""For methods that give pressures beat by beat rather than a wave."""

import numpy as np

from abpview.imputation.drawing import drawn, held, levels_of, unit_ppg
from abpview.imputation.method import Answer, ReadingInterval
from abpview.signals.conditioning import filled
from abpview.signals.signal import Floats


def beat_answer(span: ReadingInterval, levels: Floats) -> Answer:
    """Steps, and PPG beats scaled to them, from a row for each pulse of the stretch.

    A row is systolic, diastolic and perhaps mean; a NaN withholds that beat. Without a mean, the
    mean is that of the scaled beat.
    """
    feet, length = span.stretch.pulses.foot, len(span.stretch.ppg)
    known = np.isfinite(levels).all(axis=1)
    levels = np.column_stack([filled(column) for column in levels.T]).astype(np.float32)
    wave = drawn(span.stretch.shared(unit_ppg), feet, levels)
    if levels.shape[1] < 3:
        levels = np.column_stack([levels, levels_of(wave, feet)[:, 2]])
    levels[~known] = np.nan
    steps = held(levels, feet, length)[span.part].T
    return Answer(np.where(np.isnan(steps[0]), np.nan, wave[span.part]), steps=steps)
