"""The simulated patient as a record."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abpview.records.events import Annotation, CuffReading, Infusion
from abpview.records.identity import content_digest
from abpview.records.record import Record
from abpview.records.simulation import waves
from abpview.records.simulation.circulation import Constitution, Fall, heartbeats, pressure_course
from abpview.signals.signal import Floats, Signal

_FIRST_CUFF_S = 6.0
_CUFF_BEATS = 6
_DEMO_IDENTITY = "c32866fcd5ff8c19cee6cd6dcbe417da"
"""Users' notes on the demo are stored under this, so it stays when the formulas change."""


def demo_record() -> Record:
    """The simulated patient of `abpview demo`: the same at every call, and read from no file.

    It is made by formulas, so it shows how abpview works and supports no figure of accuracy.

    Returns:
        A `Record` of 1,800 s with `simulated` set. It has an ECG in mV, a PPG without a unit and an
        arterial line in mmHg, all at 125 Hz, and a cuff reading every 180 s from 6 s on. There are six
        ectopic beats, and a moving hand spoils the PPG from 232 to 252 s. The mean pressure sinks by
        29 mmHg between 560 and 860 s, and norepinephrine, in mcg/kg/min, raises it from 1,020 s on.

    Example:
        >>> imputed = abpview.impute(abpview.demo_record(), stop_s=60)
    """
    unit = "mcg/kg/min"
    record = simulate(
        name="Simulated patient",
        seed=1,
        duration_s=1800,
        fall=Fall(560, 860, 29),
        infusions=(
            Infusion(1020, 1260, "norepinephrine", 0.05, unit),
            Infusion(1260, 1800, "norepinephrine", 0.1, unit),
        ),
        ectopic_s=(47, 171, 418, 935, 952, 1490),
        motion_s=((232, 252),),
        cuff_interval_s=180,
        cuff_sd=1.0,
    )
    return replace(record, identity=_DEMO_IDENTITY)


def simulate(
    *,
    name: str = "simulated",
    seed: int = 0,
    duration_s: float = 600,
    fall: Fall | None = None,
    infusions: Sequence[Infusion] = (),
    drug_revealed: bool = True,
    ectopic_s: Sequence[float] = (),
    motion_s: Sequence[tuple[float, float]] = (),
    cuff_interval_s: float = 300,
    cuff_sd: float = 0.0,
) -> Record:
    """A patient drawn from `seed`, at 125 Hz, whose pulse follows the pressure as `relations` says.

    With `drug_revealed` false, infusions raise the pressure and leave ECG and PPG exactly as they would
    be without them. Cuff readings start at 6 s and err by `cuff_sd` mmHg.
    """
    random = np.random.default_rng(seed)
    patient = Constitution.drawn(random)
    course = pressure_course(int(duration_s) + 3, fall, infusions, drug_revealed, random)
    beats = heartbeats(patient, course, ectopic_s, random)
    time = np.arange(round(duration_s * waves.FS)) / waves.FS
    motion = waves.motion(time, motion_s, random)
    ecg = waves.ecg_wave(time, patient, beats, random) + 0.04 * motion
    ppg = waves.pleth_wave(time, patient, course, beats, random) + 0.7 * motion
    abp = waves.arterial_wave(time, patient, course, beats)
    signals = (
        Signal.of("II", "mV", waves.FS, ecg),
        Signal.of("PLETH", "NU", waves.FS, ppg),
        Signal.of("ABP", "mmHg", waves.FS, abp),
    )
    cuff_times = np.arange(_FIRST_CUFF_S, duration_s, cuff_interval_s)
    marks = [Annotation(float(at), "Ventricular ectopic beat") for at in beats.r_s[beats.ectopic]]
    marks += [Annotation(start_s, "Hand moves") for start_s, _ in motion_s]
    return Record(
        name=name,
        identity=content_digest(
            [signal.read(0, signal.length)[::11].round(3).tobytes() for signal in signals], ()
        ),
        subject=f"simulated-{seed}",
        duration_s=signals[0].duration_s,
        signals=signals,
        ecg=signals[0],
        ppg=signals[1],
        abp=signals[2],
        cuffs=tuple(_cuff(float(at), abp, beats.r_s, random.normal(0, cuff_sd, 3)) for at in cuff_times),
        infusions=tuple(infusions),
        annotations=tuple(sorted(marks, key=lambda mark: mark.time_s)),
        simulated=True,
    )


def _cuff(time_s: float, abp: Floats, r_s: Floats, errors: Floats) -> CuffReading:
    """The average of the last few beats, in whole mmHg as a monitor shows it."""
    edges = (r_s[(r_s >= 0) & (r_s < time_s)][-_CUFF_BEATS - 1 :] * waves.FS).astype(int)
    cycles = np.split(abp[: edges[-1]], edges[:-1])[1:]
    pressures = np.mean([(cycle.max(), cycle.min(), cycle.mean()) for cycle in cycles], axis=0)
    sys, dia, mean = np.round(pressures + errors).tolist()
    return CuffReading(time_s, sys, dia, mean, source="simulated")
