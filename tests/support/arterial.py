"""Arterial traces with known pressures, and records whose line has been tampered with."""

from dataclasses import replace

import numpy as np

from abpview.signals.signal import Signal


def pulses(seconds, sys=120, dia=70, rate=75):
    """At 100 Hz: a rise of 0.12 s, then a decay that reaches `dia` as the next beat begins."""
    period = 60 / rate
    time = np.arange(round(seconds * 100)) / 100 % period
    decay = np.exp(-3 * (time - 0.12) / period)
    end = np.exp(-3 * (period - 0.12) / period)
    shape = np.where(time < 0.12, np.sin(np.pi * time / 0.24) ** 2, (decay - end) / (1 - end))
    return (dia + (sys - dia) * shape).astype(np.float32)


def with_samples(record, role, change):
    """`record` with one channel replaced by `change(samples, seconds)`."""
    old = getattr(record, role)
    samples = change(old.read(0, old.length), np.arange(old.length) / old.fs)
    return replace(record, **{role: Signal.of(old.name, old.unit, old.fs, samples)})
