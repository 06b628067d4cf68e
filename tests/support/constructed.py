"""A record whose every pressure is known by construction, so that results can be worked out on paper.

The heart beats every 0.8 s and the pulse pressure is 40 mmHg. The mean is 85 mmHg, except:

    200 to 320 s   55            hypotension: 120 s, area 10 mmHg for 2 min = 20 mmHg·min
    400 to 440 s   60            too short to count
    480 to 720 s   85, 45, 85    a V, under 65 from 540 to 660 s: area 20 mmHg x 2 min / 2 = 20
    800 to 880 s   165           hypertension

The PPG rises most steeply 0.3 s after the R peak. The ECG and the PPG never change,
so an estimate moves only with the cuff.
"""

from datetime import datetime

import numpy as np

from abpview.records.events import Annotation, CuffReading, Infusion
from abpview.records.record import Record
from abpview.signals.signal import Signal

FS = 125
BEAT_S = 0.8
PULSE = 40
DURATION_S = 1000
PPG_DELAY_S = 0.16
START = datetime(2030, 5, 1, 9, 0, 0)
_COURSE = (
    *((0, 85), (199.6, 85), (200.4, 55), (319.6, 55), (320.4, 85)),
    *((399.6, 85), (400.4, 60), (439.6, 60), (440.4, 85)),
    *((480, 85), (600, 45), (720, 85)),
    *((799.6, 85), (800.4, 165), (879.6, 165), (880.4, 85)),
)


def _pulse(time_s):
    """From 0 at the foot to 1."""

    def shape(phase):
        return phase**2 * np.exp(-phase / 0.08) * (1 - phase) + 0.0012 * np.sin(np.pi * phase) ** 2

    return shape(time_s / BEAT_S % 1) / shape(np.linspace(0, 1, 1000)).max()


PULSE_MEAN = float(_pulse(np.linspace(0, BEAT_S, 1000)).mean())


def _reading(time_s, mean):
    low = round(mean - PULSE * PULSE_MEAN)
    return CuffReading(time_s, low + PULSE, low, mean)


def constructed_record():
    time_s = np.arange(DURATION_S * FS) / FS
    abp = np.interp(time_s, *np.transpose(_COURSE)) + PULSE * (_pulse(time_s) - PULSE_MEAN)
    after_r_s = (time_s + 0.5) % BEAT_S - 0.4
    ecg = np.exp(-((after_r_s / 0.015) ** 2)) + 0.2 * np.exp(-(((after_r_s - 0.22) / 0.07) ** 2))
    signals = (
        Signal.of("II", "mV", FS, ecg),
        Signal.of("PLETH", "NU", FS, 1 + _pulse(time_s - PPG_DELAY_S)),
        Signal.of("ABP", "mmHg", FS, abp),
    )
    return Record(
        name="constructed",
        identity="constructed",
        subject="constructed",
        duration_s=DURATION_S,
        signals=signals,
        ecg=signals[0],
        ppg=signals[1],
        abp=signals[2],
        cuffs=(_reading(10, 85), _reading(240, 55), _reading(340, 85), _reading(730, 85)),
        infusions=(
            Infusion(300, 360, "norepinephrine", 0.05, "mcg/kg/min"),
            Infusion(360, 900, "norepinephrine", 0.1, "mcg/kg/min"),
        ),
        annotations=(Annotation(100, "Turned"),),
        start=START,
    )
