"""The fast part of the model: each beat adds its own wave to the ECG, the arterial line and the PPG."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from abpview.records.simulation import relations
from abpview.records.simulation.circulation import (
    Constitution,
    Course,
    SimulatedBeats,
    breathing,
    each_second,
)
from abpview.signals.signal import Floats

FS = 125
_SINCE_S = np.arange(-0.3, 6, 0.002)
_WRIST_TO_FINGER_S = 0.09
_TILT_FROM_RATE = -0.2
"""A faster heart alone lowers a pulse's tail: per cent for each mmHg and each second after its rise.

The measured contours hold that already, so it is taken out of them rather than counted twice.
"""


def _bumps(*bumps: tuple[float, float, float]) -> Floats:
    """A sum of bells, each given as (centre in s, width in s, height)."""
    return np.sum(
        [height * np.exp(-0.5 * ((_SINCE_S - at) / width) ** 2) for at, width, height in bumps], axis=0
    )


def _lagged(wave: Floats, lag_s: float) -> Floats:
    """What a compliant vessel makes of a flow: it fills, and runs off exponentially."""
    kernel = np.exp(-(_SINCE_S - _SINCE_S[0]) / lag_s)
    return np.convolve(wave, kernel / kernel.sum())[: len(wave)]


def _ejection() -> Floats:
    """Flow from the ventricle: a quick rise and a slower fall, over 0.3 s."""
    return np.sin(np.pi * np.clip(_SINCE_S / 0.3, 0, 1) ** 0.75) ** 2


def _superpose(time: Floats, shape: Floats, at_s: Floats, heights: Floats) -> Floats:
    total = np.zeros(len(time))
    last_s = _SINCE_S[np.flatnonzero(np.abs(shape) > 1e-4)[-1]]
    starts, stops = np.searchsorted(time, at_s + _SINCE_S[0]), np.searchsorted(time, at_s + last_s)
    for start, stop, at, height in zip(starts, stops, at_s, heights, strict=True):
        total[start:stop] += height * np.interp(time[start:stop] - at, _SINCE_S, shape)
    return total


def _about_zero(time: Floats, shape: Floats, at_s: Floats, heights: Floats, usual: Floats | float) -> Floats:
    """A train of `shape`, less the mean that it has at the `usual` height."""
    per_second = np.convolve(np.pad(1 / np.gradient(at_s), 10, "edge"), np.full(21, 1 / 21), "valid")
    level = np.trapezoid(shape, _SINCE_S) * np.interp(time, at_s, per_second) * usual
    return _superpose(time, shape, at_s, heights) - level


def _bend(shape: Floats, contour: Sequence[float]) -> Floats:
    """What one mmHg adds to a pulse of this `shape` and of size 1. It fades out beyond `contour`."""
    steepest_s = _SINCE_S[np.argmax(np.gradient(shape))]
    times_s = (relations.CONTOUR_S[0] - 0.04, *relations.CONTOUR_S, relations.CONTOUR_S[-1] + 0.2)
    from_pressure = np.array(contour) - _TILT_FROM_RATE * np.array(relations.CONTOUR_S)
    curve = PchipInterpolator(times_s, (0, *from_pressure, 0), extrapolate=False)
    return np.nan_to_num(curve(_SINCE_S - steepest_s)) / 100


def _pulse_train(
    time: Floats, shape: Floats, contour: Sequence[float], at_s: Floats, stroke: Floats, pressure: Floats
) -> Floats:
    """Pulses about 1 high, swinging about zero, whose `shape` bends by `contour` as `pressure` moves."""
    at_rest = _about_zero(time, 1.1 * shape / shape.max(), at_s, stroke, 1)
    heights = stroke * each_second(pressure, at_s)
    return at_rest + _about_zero(time, _bend(shape, contour), at_s, heights, each_second(pressure, time))


def _feet_s(patient: Constitution, beats: SimulatedBeats, pressure: Floats) -> Floats:
    """When each pulse reaches the finger. A tenser artery carries it faster."""
    change = each_second(pressure, beats.r_s)
    return beats.r_s + patient.arrival_s + relations.ARRIVAL_S * change + 0.04 * beats.ectopic


def ecg_wave(
    time: Floats, patient: Constitution, beats: SimulatedBeats, random: np.random.Generator
) -> Floats:
    """Lead II in mV. A ventricular ectopic beat is wide, has no P wave, and turns its T wave over."""
    sinus = _bumps(
        (-0.16, 0.022, 0.11), (-0.028, 0.008, -0.1), (0, 0.011, 1.05), (0.028, 0.01, -0.22),
        (0.2, 0.055, 0.11), (0.255, 0.034, 0.19),
    )  # fmt: skip
    wide = _bumps((0, 0.024, 1.3), (0.065, 0.026, -0.5), (0.26, 0.06, -0.42))
    heights = 1 + 0.04 * breathing(patient, beats.r_s)
    wave = _superpose(time, sinus, beats.r_s[~beats.ectopic], heights[~beats.ectopic])
    wave += _superpose(time, wide, beats.r_s[beats.ectopic], heights[beats.ectopic])
    return wave + 0.025 * breathing(patient, time) + random.normal(0, 0.006, len(time))


def arterial_wave(time: Floats, patient: Constitution, course: Course, beats: SimulatedBeats) -> Floats:
    """Radial pressure in mmHg: a Windkessel, the forward wave, its reflection, and the dicrotic wave."""
    flow = _ejection()
    shape = 4.2 * _lagged(flow, 0.95) + 0.75 * _lagged(flow, 0.02)
    shape += _bumps((0.245, 0.04, 0.1), (0.325, 0.02, -0.04), (0.41, 0.055, 0.09))
    feet_s = _feet_s(patient, beats, course.revealed) - _WRIST_TO_FINGER_S
    pulses = _pulse_train(time, shape, relations.ARTERIAL_CONTOUR, feet_s, beats.stroke, course.true)
    pulses *= patient.pulse_mmhg * np.exp(relations.ARTERIAL_LOG_SIZE * each_second(course.true, time))
    return patient.mean_mmhg + each_second(course.true, time) + pulses + 1.2 * breathing(patient, time - 1)


def pleth_wave(
    time: Floats, patient: Constitution, course: Course, beats: SimulatedBeats, random: np.random.Generator
) -> Floats:
    """The finger's volume pulse: the pressure pulse, later and rounder, and narrower when pressure is low."""
    flow = _ejection()
    shape = _lagged(2.4 * _lagged(flow, 0.5) + 0.55 * flow + _bumps((0.41, 0.06, 0.16)), 0.06)
    feet_s = _feet_s(patient, beats, course.revealed)
    pulses = _pulse_train(time, shape, relations.PPG_CONTOUR, feet_s, beats.stroke, course.revealed)
    size = np.exp(relations.PPG_LOG_SIZE * each_second(course.revealed, time))
    wave = size * pulses + 0.04 * breathing(patient, time - 1)
    return 1.5 + wave + random.normal(0, 0.002, len(time))


def motion(time: Floats, spans: Sequence[tuple[float, float]], random: np.random.Generator) -> Floats:
    """Swings of about unit size while the hand moves, and zero otherwise."""
    wave = np.zeros(len(time))
    for start_s, end_s in spans:
        during = (time >= start_s) & (time < end_s)
        moments = time[during]
        swings = np.sin(2 * np.pi * (moments[:, None] * random.uniform(0.2, 3.5, 14) + random.random(14)))
        wave[during] = (
            0.4 * swings.sum(axis=1) * np.clip(np.minimum(moments - start_s, end_s - moments), 0, 1)
        )
    return wave
