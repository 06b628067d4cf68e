"""Cuff readings in the numerics records of MIMIC-II and MIMIC-III, which have a clock of their own."""

import numpy as np

from abpview.records.cuffs.monitor import Track, monitor_readings
from abpview.records.cuffs.names import cuff_part
from abpview.records.cuffs.readings import within_record
from abpview.records.events import CuffReading
from abpview.records.formats.recording import Recording
from abpview.records.tables.clock import Clock, seconds_between
from abpview.signals.signal import Signal

_PIECE = 2**20


def channel_readings(
    numerics: Recording, name: str, clock: Clock, notices: list[str]
) -> tuple[CuffReading, ...]:
    """The readings in the cuff channels of `numerics`, on the time line of `clock`."""
    signals = {part: c.signal for c in numerics.channels if (part := cuff_part(c.signal.name))}
    offset_s = 0.0
    if numerics.start and clock.start:
        offset_s = seconds_between(clock.start, numerics.start)
    elif signals and (numerics.start or clock.start):
        notices.append(
            f"Only one of {name} and the record has a start time; they are taken to start together."
        )
    tracks = {part: _track(signal, offset_s) for part, signal in signals.items()}
    return within_record(monitor_readings(tracks, name, notices), clock)


def _track(signal: Signal, offset_s: float) -> Track:
    """At most about one value a second, however fast the channel is."""
    stride = max(int(signal.fs), 1)
    size = _PIECE // stride * stride
    pieces = [
        signal.read(at, min(at + size, signal.length))[::stride].copy()
        for at in range(0, signal.length, size)
    ]
    values = np.concatenate([*pieces, np.empty(0)])
    return Track(offset_s + np.arange(len(values)) * stride / signal.fs, values, signal.unit, signal.name)
