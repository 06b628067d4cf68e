"""PPG to pressure by a recurrent network (Sideris et al. 2016).

The paper removes a straight line from both signals, so the network gives a wave about zero. The last
cuff reading's mean pressure puts that wave back at a level.
"""

import numpy as np

from abpview.imputation.method import Answer, Estimator, MethodInfo, ReadingInterval
from abpview.imputation.methods.ppg_scaling import usable_ppg
from abpview.imputation.windows import cut_windows, joined, window_starts
from abpview.models.model import Model
from abpview.signals.signal import Floats

INPUTS = {"window": ["detrended_ppg"]}

_BATCH = 2
"""Windows run at once. ONNX Runtime keeps the memory of its largest batch, and the LSTM needs much."""


def detrended(windows: Floats) -> Floats:
    """Each row less its least-squares line. Missing samples stay missing and do not move the line."""
    present = np.isfinite(windows)
    count = np.maximum(present.sum(axis=-1, keepdims=True), 1)
    time = np.where(present, np.arange(windows.shape[-1]), 0)
    time = np.where(present, time - time.sum(axis=-1, keepdims=True) / count, 0)
    centred = windows - np.nansum(windows, axis=-1, keepdims=True, dtype=float) / count
    spread = np.maximum(np.square(time).sum(axis=-1, keepdims=True), 1)
    return (centred - time * np.nansum(time * centred, axis=-1, keepdims=True) / spread).astype(np.float32)


def network_input(ppg_windows: Floats) -> Floats:
    """Each window detrended and over its standard deviation, 0 where missing: (windows, samples, 1)."""
    waves = np.nan_to_num(detrended(ppg_windows))
    count = np.maximum(np.isfinite(ppg_windows).sum(axis=-1, keepdims=True), 1)
    sd = np.sqrt(np.square(waves).sum(axis=-1, keepdims=True) / count)
    return (waves / np.where(sd > 0, sd, 1))[..., None].astype(np.float32)


def waves_of(model: Model, windows: Floats) -> Floats:
    """The detrended pressure, a row for each of `windows` from `network_input`."""
    batches = (windows[first : first + _BATCH] for first in range(0, len(windows), _BATCH))
    return np.concatenate([model.run({"window": batch})[0][..., 0] for batch in batches])


def _with_model(model: Model) -> Estimator:
    model.require("lstm", INPUTS)

    def estimate(span: ReadingInterval) -> Answer:
        starts = window_starts(span)
        ppg = cut_windows(span.stretch.shared(usable_ppg), starts)
        waves = waves_of(model, network_input(ppg))
        return Answer(joined(np.where(np.isnan(ppg), np.nan, waves), starts, span) + span.cuff.map)

    return estimate


METHOD = MethodInfo(
    "lstm",
    "LSTM",
    "The recurrent network of Sideris et al. (2016): a wave from the PPG alone, set at the cuff's mean.",
    frozenset({"cuff"}),
    with_model=_with_model,
)
