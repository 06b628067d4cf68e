"""Hold the last cuff reading: what the clinician already has, and what every method must beat."""

import numpy as np

from abpview.imputation.method import Answer, MethodInfo, ReadingInterval
from abpview.imputation.per_beat import beat_answer


def _estimate(span: ReadingInterval) -> Answer:
    cuff = span.cuff
    return beat_answer(span, np.tile([cuff.sys, cuff.dia, cuff.map], (len(span.stretch.pulses), 1)))


METHOD = MethodInfo(
    "cuff-hold",
    "Held cuff",
    "The last cuff reading, unchanged until the next.",
    frozenset({"cuff"}),
    estimator=_estimate,
    per_beat=True,
)
