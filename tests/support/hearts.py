"""Records whose every heartbeat is placed by the test."""

import numpy as np

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.records.record import Record
from abpview.review.events import find_events
from abpview.review.limits import EventLimits
from abpview.signals.signal import Signal

FS = 125


def beats_at(*parts):
    """Beat times from parts of (start in seconds, stop, beats a minute)."""
    return np.concatenate([np.arange(start_s, stop_s, 60 / rate) for start_s, stop_s, rate in parts])


def _waves(beats_s, duration_s, shape, lasts_s):
    """The sum of `shape(seconds since the beat)` over the beats."""
    wave = np.zeros((duration_s + 10) * FS)
    for beat_s in beats_s:
        at = np.arange(max(int((beat_s - 0.3) * FS), 0), int((beat_s + lasts_s) * FS))
        wave[at] += shape(at / FS - beat_s)
    return wave[: duration_s * FS]


def bell(time_s, middle_s, width_s):
    return np.exp(-(((time_s - middle_s) / width_s) ** 2) / 2)


def ecg_wave(beats_s, duration_s, shape=None, seed=0):
    """In mV, with 0.01 mV of noise."""
    shape = shape or (lambda s: bell(s, 0, 0.012) + 0.2 * bell(s, 0.22, 0.04))
    noise = np.random.default_rng(seed).normal(0, 0.01, duration_s * FS)
    return _waves(beats_s, duration_s, shape, 0.8) + noise


def pulse_wave(beats_s, duration_s):
    """Each beat adds a pulse of about 1, which drains away."""

    def shape(time_s):
        since_s = np.maximum(time_s - 0.15, 0)
        return 1.2 * (1 - np.exp(-((since_s / 0.07) ** 2))) * np.exp(-since_s / 0.5)

    return _waves(beats_s, duration_s, shape, 5)


def heart_waves(beats_s, duration_s):
    """By channel name. Without beats the line drains to 20 mmHg."""
    pulse = pulse_wave(beats_s, duration_s)
    noise = np.random.default_rng(1).normal(size=(2, len(pulse)))
    filling = np.convolve(pulse, np.exp(-np.arange(8 * FS) / (1.5 * FS)) / (1.5 * FS))[: len(pulse)]
    return {
        "II": ecg_wave(beats_s, duration_s),
        "V": -ecg_wave(beats_s, duration_s, seed=2),
        "PLETH": pulse_wave(np.add(beats_s, 0.2), duration_s) + 0.002 * noise[0],
        "ABP": 20 + 45 * np.minimum(filling / 0.5, 1) + 45 * pulse + 0.1 * noise[1],
    }


def during(start_s, stop_s):
    return slice(start_s * FS, stop_s * FS)


def record_of(waves, names=None):
    units = {"PLETH": "NU", "ABP": "mmHg"}
    signals = {name: Signal.of(name, units.get(name, "mV"), FS, waves[name]) for name in names or waves}
    roles = {"ecg": signals.get("II"), "ppg": signals.get("PLETH"), "abp": signals.get("ABP")}
    return Record("heart", "heart", "heart", len(waves["II"]) / FS, tuple(signals.values()), **roles)


def reviewed(record, **limits):
    """The summary of a record, and its events."""
    summary = Analysis(record, Settings(methods=("cuff-hold",))).whole()
    return summary, find_events(record, summary, "cuff-hold", EventLimits(**limits))


def spans_of(events, kind):
    """Start and stop of each event of that kind, in one flat list."""
    return [time_s for event in events if event.kind is kind for time_s in (event.start_s, event.stop_s)]
