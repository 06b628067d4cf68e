"""The slow part of the model: pressure, its response to drugs, breathing, and the beats that follow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abpview.records.events import Infusion
from abpview.records.simulation import relations
from abpview.signals.signal import Bools, Floats

_HALF_EFFECT_RATES = {
    "norepinephrine": 0.1,
    "phenylephrine": 1.0,
    "epinephrine": 0.1,
    "vasopressin": 0.04,
    "dopamine": 10.0,
}
_FULL_DRUG_EFFECT_MMHG = 50.0
_DRUG_LAG_S = 70.0
_PREMATURITY = 0.36


@dataclass(frozen=True)
class Fall:
    """The vessels dilate: mean pressure sinks by `depth_mmhg` between the two times, and stays down."""

    start_s: float
    end_s: float
    depth_mmhg: float


@dataclass(frozen=True)
class Constitution:
    """What sets one simulated patient apart from another, at rest."""

    mean_mmhg: float
    pulse_mmhg: float
    heart_bpm: float
    breaths_per_min: float
    arrival_s: float
    """From the R peak to the foot of the finger's pulse."""

    @classmethod
    def drawn(cls, random: np.random.Generator) -> "Constitution":
        return cls(*random.uniform((78, 44, 66, 13, 0.25), (92, 58, 82, 17, 0.3)))


@dataclass(frozen=True)
class Course:
    """Departures from the resting mean pressure, in mmHg, once a second."""

    true: Floats
    revealed: Floats
    """The part that heart rate and PPG respond to."""


@dataclass(frozen=True)
class SimulatedBeats:
    r_s: Floats
    ectopic: Bools
    stroke: Floats
    """Stroke volume, as a share of that at rest."""


def pressure_course(
    seconds: int,
    fall: Fall | None,
    infusions: Sequence[Infusion],
    drug_revealed: bool,
    random: np.random.Generator,
) -> Course:
    time = np.arange(seconds, dtype=float)
    periods, amplitudes = np.array([[610, 270, 130, 47, 10.5], [2.0, 1.5, 1.0, 0.7, 0.7]])
    phases = time[:, None] / (periods * random.uniform(0.85, 1.15, 5)) + random.random(5)
    own = np.sin(2 * np.pi * phases) @ amplitudes
    if fall:
        progress = np.interp(time, (fall.start_s, fall.end_s), (0, 1))
        own -= fall.depth_mmhg * (1 - np.cos(np.pi * progress)) / 2
    true = own + _drug_effect(time, infusions)
    return Course(true, true if drug_revealed else own)


def _drug_effect(time: Floats, infusions: Sequence[Infusion]) -> Floats:
    """Each drug washes in and out of one compartment; their joint effect saturates."""
    level = np.zeros(len(time))
    for infusion in infusions:
        if infusion.drug in _HALF_EFFECT_RATES:
            since_start, since_end = (np.maximum(time - at, 0) for at in (infusion.start_s, infusion.end_s))
            share = np.exp(-since_end / _DRUG_LAG_S) - np.exp(-since_start / _DRUG_LAG_S)
            level += share * infusion.rate / _HALF_EFFECT_RATES[infusion.drug]
    return _FULL_DRUG_EFFECT_MMHG * level / (1 + level)


def each_second(values: Floats, time_s: Floats) -> Floats:
    """Values that were given once a second, at other times."""
    return np.interp(time_s, np.arange(len(values)), values)


def breathing(patient: Constitution, time_s: Floats) -> Floats:
    """From -1 to 1, at a rate that wanders a little."""
    return np.sin(2 * np.pi * patient.breaths_per_min / 60 * time_s + 1.2 * np.sin(time_s / 13))


def heartbeats(
    patient: Constitution, course: Course, ectopic_s: Sequence[float], random: np.random.Generator
) -> SimulatedBeats:
    """The sinus node fires each time its rate integrates to one; an ectopic beat pre-empts one firing."""
    step_s = 0.1
    time = np.arange(-6, len(course.true), step_s)
    bpm = patient.heart_bpm + relations.HEART_BPM * each_second(course.revealed, time)
    cycles = np.cumsum(np.maximum(bpm, 45) + 1.6 * breathing(patient, time)) * step_s / 60
    r_s = np.interp(np.arange(1, cycles[-1]), cycles, time)
    r_s += random.normal(0, 0.003, len(r_s))
    sinus_period = np.diff(r_s, prepend=r_s[0] - 60 / patient.heart_bpm)
    ectopic = np.isin(np.arange(len(r_s)), np.searchsorted(r_s, ectopic_s))
    r_s -= ectopic * _PREMATURITY * sinus_period
    filling = np.diff(r_s, prepend=r_s[0] - sinus_period[0]) / sinus_period
    stroke = filling**0.5 * np.where(ectopic, 0.55, 1) * (1 + 0.035 * breathing(patient, r_s - 1))
    return SimulatedBeats(r_s, ectopic, stroke * random.normal(1, 0.008, len(r_s)))
