"""Conv1D-LSTM: systolic and diastolic pressure from two cardiac cycles of ECG and PPG, with no cuff."""

from dataclasses import dataclass

import numpy as np

from abpview.imputation.examined import ExaminedSignals
from abpview.imputation.method import Answer, Estimator, MethodInfo, ReadingInterval
from abpview.imputation.per_beat import beat_answer
from abpview.models.model import Model
from abpview.signals.conditioning import FS, filled, moving_mean
from abpview.signals.signal import Floats, Ints

POINTS = 200
INPUTS = {"ecg": ["ecg"], "ppg": ["ppg"], "rr": ["first_rr_s", "second_rr_s"]}

_HIGH_PASS_HZ = {"ecg": 2.0, "ppg": 0.5}
_RR_S = (0.25, 2.0)
_LEAST_PULSE_MMHG = 5


@dataclass(frozen=True, eq=False)
class Cycles:
    """The network's inputs for the pulses that rise in the second of two whole, faultless R-R intervals."""

    pulses: Ints
    inputs: dict[str, Floats]


def cycles_of(stretch: ExaminedSignals, pulses: Ints) -> Cycles:
    """The cycles of those among `pulses` that have them."""
    assert stretch.ecg is not None
    following = np.searchsorted(stretch.r_peaks, stretch.pulses.upstroke[pulses])
    inside = (following >= 2) & (following < len(stretch.r_peaks))
    pulses, edges = pulses[inside], stretch.r_peaks[following[inside, None] + np.arange(-2, 1)]
    rr = np.diff(edges) / FS
    missing = np.cumsum(np.isnan(stretch.ecg + stretch.ppg))[edges.astype(int)]
    whole = ((rr >= _RR_S[0]) & (rr <= _RR_S[1])).all(axis=1) & (missing[:, 0] == missing[:, 2])
    at = np.linspace(edges[whole, 0], edges[whole, 2], POINTS, axis=1)
    inputs = {"rr": rr[whole]}
    for name, wave in stretch.shared(_high_passed).items():
        points = np.interp(at, np.arange(len(wave)), wave)
        points -= points.mean(axis=1, keepdims=True)
        inputs[name] = (points / np.maximum(points.std(axis=1, keepdims=True), 1e-12))[..., None]
    return Cycles(pulses[whole], inputs)


def _high_passed(stretch: ExaminedSignals) -> dict[str, Floats]:
    """Each signal less a triangular mean, of the width that halves a sine at the cut-off."""
    assert stretch.ecg is not None
    waves = {"ecg": filled(stretch.ecg), "ppg": filled(stretch.ppg)}
    widths = {name: round(0.443 * FS / hz) | 1 for name, hz in _HIGH_PASS_HZ.items()}
    return {name: x - moving_mean(moving_mean(x, widths[name]), widths[name]) for name, x in waves.items()}


def _with_model(model: Model) -> Estimator:
    model.require("conv-lstm", INPUTS)

    def estimate(span: ReadingInterval) -> Answer:
        feet = span.stretch.pulses.foot
        first, last = np.searchsorted(feet, [span.start, span.stop])
        cycles = cycles_of(span.stretch, np.arange(max(first - 2, 0), min(last + 2, len(feet))))
        levels = np.full((len(feet), 2), np.nan)
        if len(cycles.pulses):
            levels[cycles.pulses] = model.run(cycles.inputs)[0]
        levels[levels[:, 0] - levels[:, 1] < _LEAST_PULSE_MMHG] = np.nan
        return beat_answer(span, levels)

    return estimate


METHOD = MethodInfo(
    "conv-lstm",
    "Conv1D-LSTM",
    "Systolic and diastolic from two beats of ECG and PPG. Uncalibrated: it uses no cuff, and misses "
    "hypotension, which its paper excludes from training.",
    frozenset({"ecg"}),
    with_model=_with_model,
    per_beat=True,
)
