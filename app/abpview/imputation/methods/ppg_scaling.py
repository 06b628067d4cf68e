"""PPG scaling (Hill et al. 2021): each 32 s of PPG stretched from the cuff's diastolic to its systolic."""

import numpy as np

from abpview.imputation.examined import ExaminedSignals
from abpview.imputation.method import Answer, MethodInfo, ReadingInterval
from abpview.imputation.windows import cut_windows, joined, window_starts
from abpview.signals.signal import Floats


def usable_ppg(stretch: ExaminedSignals) -> Floats:
    """The PPG with its faulty parts as NaN, so that an artifact does not set its neighbours' scale."""
    return np.where(stretch.faults(with_ecg=False) == 0, stretch.ppg, np.nan)


def scaled(windows: Floats, systolic: float | Floats, diastolic: float | Floats) -> Floats:
    """Each row of `windows` with its highest value at `systolic` and its lowest at `diastolic`."""
    low, high = np.fmin.reduce(windows, -1, keepdims=True), np.fmax.reduce(windows, -1, keepdims=True)
    return diastolic + (windows - low) * (systolic - diastolic) / np.where(high > low, high - low, np.nan)


def _estimate(span: ReadingInterval) -> Answer:
    starts = window_starts(span)
    windows = cut_windows(span.stretch.shared(usable_ppg), starts)
    return Answer(joined(scaled(windows, span.cuff.sys, span.cuff.dia), starts, span))


METHOD = MethodInfo(
    "ppg-scaling",
    "PPG scaling",
    "The PPG stretched between the last cuff reading's diastolic and systolic pressure.",
    frozenset({"cuff"}),
    estimator=_estimate,
)
