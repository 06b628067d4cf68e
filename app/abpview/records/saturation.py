"""The oximeter's saturation, from whichever channel or track holds it."""

import math
import re
from collections.abc import Iterable

import numpy as np

from abpview.records.channels.names import LOWEST_WAVE_FS
from abpview.records.channels.probes import is_wave
from abpview.records.formats.recording import Channel
from abpview.records.record import Record
from abpview.records.tables.headings import column_key
from abpview.signals.signal import Floats, Signal

_NAME = re.compile(r"(?:pleth|nompulsoxim)?(?:s[pa][o0]2|sato2|o2sat|(?:oxygen|o2)saturation)[lr12]?")
_STANDS_FOR_S = 15.0
"""How long a value counts, if the next one is overdue."""


def is_spo2(name: str) -> bool:
    """Whether a name is like `SpO2 [%]` or `Solar8000/PLETH_SPO2`."""
    return bool(_NAME.fullmatch(column_key(name.rpartition("/")[2])))


def spo2_at(record: Record, time_s: float) -> float | None:
    """The saturation that the monitor showed at that time, in %; None if there was none."""
    if record.spo2 is None:
        return None
    sample = math.floor(time_s * record.spo2.fs)
    value = float(record.spo2.read(sample, sample + 1)[0])
    return None if math.isnan(value) else value


def spo2_channel(channels: Iterable[Channel], offset_s: float = 0.0) -> Signal | None:
    """The first channel that holds the number, not the pulse wave. It starts `offset_s` into the record."""
    for channel in channels:
        signal = channel.signal
        if is_spo2(signal.name) and (signal.fs < LOWEST_WAVE_FS or not is_wave(channel)):
            return _each_second(signal, offset_s)
    return None


def spo2_track(times_s: Floats, values: Floats) -> Signal | None:
    """From numbers at their own times, in order. Each stands until the next, but not through a silence."""
    known = np.isfinite(times_s) & np.isfinite(values)
    times_s, values = times_s[known], values[known]
    if not len(times_s) or times_s[-1] < 0:
        return None
    usual_step_s = float(np.median(np.diff(times_s))) if len(times_s) > 1 else 0.0
    stands_for_s = max(_STANDS_FOR_S, min(1.5 * usual_step_s, 90))

    def fetch(start: int, stop: int) -> Floats:
        seconds = np.arange(start, stop)
        latest = np.searchsorted(times_s, seconds, "right") - 1
        fresh = (latest >= 0) & (seconds - times_s[latest] <= stands_for_s)
        return _possible(np.where(fresh, values[latest], np.nan))

    return Signal("SpO2", "%", 1.0, int(times_s[-1] + stands_for_s) + 1, fetch)


def _each_second(signal: Signal, offset_s: float) -> Signal:
    def fetch(start: int, stop: int) -> Floats:
        samples = np.floor((np.arange(start, stop) - offset_s) * signal.fs + 1e-6).astype(int)
        return _possible(signal.read(samples[0], samples[-1] + 1)[samples - samples[0]])

    return Signal("SpO2", "%", 1.0, max(math.ceil(offset_s + signal.duration_s), 0), fetch)


def _possible(values: Floats) -> Floats:
    """A monitor writes 0, or a number past 100, while the probe is off."""
    return np.where((values > 1) & (values <= 100), values, np.nan)
