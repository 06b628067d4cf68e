"""Pulse transit time in 5 s frames, against its value at the cuff reading (Ribas Ripoll and Vellido)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from abpview.imputation.examined import ExaminedSignals
from abpview.imputation.method import Answer, Estimator, ReadingInterval
from abpview.imputation.per_beat import beat_answer
from abpview.imputation.standardising import mean_and_sd
from abpview.models.model import Model
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading
from abpview.signals.beats import arrival_times, usual_arrival
from abpview.signals.conditioning import FS, filled
from abpview.signals.signal import Floats, Ints

FRAME = 5 * FS
CHANNELS = ["ptt_change", "inverse_change", "log_change", "ptt", "calibration_ptt", "cuff_sys", "cuff_dia"]
INPUTS = {"frame": CHANNELS}

_NEAR = (-32 * FS, 16 * FS)
"""The signal around a reading that calibration may use."""
_LEAST_BEATS = 2
_SOONEST_ARRIVAL = 22
"""Samples. No upstroke reaches a finger sooner: such a pulse is of the beat before, and delayed."""
_SHORTEST_S = 0.05
_LEAST_PULSE_MMHG = 5


@dataclass(frozen=True)
class Calibration:
    cuff: CuffReading
    arrival: float
    """Samples from R peak to upstroke, by which later pulses are paired with their R peaks."""
    transit_s: float


def transit_times(stretch: ExaminedSignals, arrival: float) -> Floats:
    """Seconds from its R peak to each pulse's foot; NaN without an R peak or in faulty signal."""
    samples = arrival_times(stretch.r_peaks, stretch.pulses.upstroke, arrival) - stretch.shared(_run_up)
    return np.maximum(samples / FS, _SHORTEST_S)


def _run_up(stretch: ExaminedSignals) -> Floats:
    """Samples from the foot to the upstroke. The foot is where the upstroke's tangent meets the trough."""
    ppg, pulses = filled(stretch.ppg), stretch.pulses
    at = np.arange(len(ppg))
    rise = np.interp(pulses.upstroke, at, ppg) - ppg[pulses.foot]
    slope = np.maximum(np.interp(pulses.upstroke, at, np.gradient(ppg)), 1e-12)
    faulty = stretch.faults(with_ecg=True)[pulses.peak] > 0
    return np.where(faulty, np.nan, np.clip(rise / slope, 0, pulses.upstroke - pulses.foot))


def calibrate(stretch: ExaminedSignals, cuff: CuffReading) -> Calibration | None:
    """From the 5 s before the reading or, as a cuff may blank the PPG, from the nearest good beats."""
    since = stretch.start + stretch.pulses.upstroke - cuff.time_s * FS
    near = (since >= _NEAR[0]) & (since < _NEAR[1])
    arrival = usual_arrival(stretch.r_peaks, stretch.pulses.upstroke[near])
    if arrival < _SOONEST_ARRIVAL:
        arrival += float(np.median(np.diff(since[near])))
    transit = transit_times(stretch, arrival)
    good = np.flatnonzero(near & np.isfinite(transit))
    if len(good) < _LEAST_BEATS:
        return None
    distance = np.abs(since[good] + FRAME / 2)
    in_frame = good[distance <= FRAME / 2]
    beats = in_frame if len(in_frame) >= _LEAST_BEATS else good[np.argsort(distance)[:6]]
    return Calibration(cuff, arrival, float(np.median(transit[beats])))


def frames_of(stretch: ExaminedSignals) -> Ints:
    """The frame of each pulse, counted from the record's start."""
    return (stretch.start + stretch.pulses.foot) // FRAME


def frame_medians(values: Floats, frames: Ints) -> Floats:
    """For each beat, the median of the known `values` in its frame; NaN if there are none."""
    _, first, frame = np.unique(frames, return_index=True, return_inverse=True)
    ordered = values[np.lexsort((values, frame))]
    known = np.bincount(frame, np.isfinite(values)).astype(int)
    return ((ordered[first + np.maximum(known - 1, 0) // 2] + ordered[first + known // 2]) / 2)[frame]


def frame_inputs(stretch: ExaminedSignals, calibration: Calibration) -> Floats:
    """A row of `CHANNELS` for each pulse: those of its frame."""
    now = frame_medians(transit_times(stretch, calibration.arrival), frames_of(stretch))
    then, cuff = calibration.transit_s, calibration.cuff
    fixed = np.tile([then, cuff.sys, cuff.dia], (len(now), 1))
    return np.column_stack([now - then, 1 / now - 1 / then, np.log(now / then), now, fixed])


def transit_estimator(kind: str) -> Callable[[Model], Estimator]:
    """`with_model` for a method whose model gives systolic and diastolic change from `CHANNELS`."""

    def with_model(model: Model) -> Estimator:
        model.require(kind, INPUTS)
        mean, sd = mean_and_sd(model.card, len(CHANNELS))

        def estimate(span: ReadingInterval) -> Answer | Reason:
            calibration = calibrate(span.around(span.cuff.time_s), span.cuff)
            if calibration is None:
                return Reason.NOT_CALIBRATED
            rows = frame_inputs(span.stretch, calibration)
            levels = rows[:, -2:] + model.run({"frame": np.nan_to_num((rows - mean) / sd)})[0]
            levels[np.isnan(rows[:, 0]) | (levels[:, 0] - levels[:, 1] < _LEAST_PULSE_MMHG)] = np.nan
            return beat_answer(span, _with_mean(levels, span.cuff))

        return estimate

    return with_model


def _with_mean(levels: Floats, cuff: CuffReading) -> Floats:
    """The mean keeps its place between diastolic and systolic. A monitor's filter spoils the PPG's own."""
    share = np.clip((cuff.map - cuff.dia) / max(cuff.sys - cuff.dia, _LEAST_PULSE_MMHG), 0, 1)
    return np.column_stack([levels, levels @ (share, 1 - share)])
