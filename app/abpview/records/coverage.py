"""When a record's signals were being recorded. Absent files and gaps are "not recorded", not failures."""

from collections.abc import Iterable

from abpview.records.channels.names import LOWEST_WAVE_FS
from abpview.records.record import Record
from abpview.signals.signal import Signal

Seconds = tuple[float, float]
"""A start and an end, from the start of the record."""


def recorded_times(signals: Iterable[Signal]) -> list[Seconds]:
    """When any of the signals was being recorded, in order. No sample is read."""
    times = []
    for signal in signals:
        spans = ((0, signal.length),) if signal.spans is None else signal.spans
        times += [(start / signal.fs, stop / signal.fs) for start, stop in spans]
    joined: list[Seconds] = []
    for start_s, end_s in sorted(times):
        if joined and start_s <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end_s)
        else:
            joined.append((start_s, end_s))
    return joined


def unrecorded_times(signals: Iterable[Signal], duration_s: float) -> list[Seconds]:
    """When none of the signals was being recorded, in order."""
    gaps, reached_s = [], 0.0
    for start_s, end_s in [*recorded_times(signals), (duration_s, duration_s)]:
        if start_s > reached_s:
            gaps.append((reached_s, start_s))
        reached_s = end_s
    return gaps


def record_times(record: Record) -> list[Seconds]:
    """When there is an ECG, a PPG or an arterial line to see; failing those, any waveform."""
    with_roles = [signal for signal in (record.ecg, record.ppg, record.abp) if signal]
    return recorded_times(with_roles or [each for each in record.signals if each.fs >= LOWEST_WAVE_FS])
