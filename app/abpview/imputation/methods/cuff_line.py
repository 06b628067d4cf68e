"""A straight line between cuff readings: what a method in hindsight must beat."""

import numpy as np

from abpview.imputation.history import READING_MIDDLE_S
from abpview.imputation.method import Answer, MethodInfo, ReadingInterval
from abpview.imputation.per_beat import beat_answer
from abpview.signals.conditioning import FS


def _estimate(span: ReadingInterval) -> Answer:
    readings = (*span.cuffs[-2:], *span.later[:2])
    times_s = [cuff.time_s - READING_MIDDLE_S for cuff in readings]
    pressures = np.array([(cuff.sys, cuff.dia, cuff.map) for cuff in readings])
    beats_s = (span.stretch.start + span.stretch.pulses.foot) / FS
    levels = np.column_stack([np.interp(beats_s, times_s, column) for column in pressures.T])
    return beat_answer(span, levels)


METHOD = MethodInfo(
    "cuff-line",
    "Cuff line, in hindsight",
    "A straight line from each cuff reading to the next. After the last one, that is held.",
    frozenset({"cuff"}),
    estimator=_estimate,
    per_beat=True,
    hindsight=True,
)
