"""No pulse, bradycardia and tachycardia. They describe the signals, and diagnose nothing."""

import numpy as np

from abpview.analysis.results import Arrests, Heartbeats, Summary
from abpview.base.timetext import duration_text
from abpview.review.event import Event, EventSource, Kind
from abpview.review.limits import EventLimits
from abpview.signals.conditioning import runs
from abpview.signals.rhythm import RateSource, Rhythm
from abpview.signals.signal import Floats, Ints

SLOW_BEATS = 4
FAST_BEATS = 10
_BRIDGE_S = 10
"""Stretches of one kind no further apart than this are one event."""
_RECOVERED_S = 3
_ARREST_BRIDGE_S = 60
"""An arrest ends with that many seconds of heartbeats, or when it has not been seen for this long."""
_LONGEST_HOLE_S = 2
"""Beats are not counted as successive across more time than this without a believed channel."""
_SOURCES: dict[int, EventSource] = {
    RateSource.ECG: "ecg",
    RateSource.OTHER_LEAD: "ecg",
    RateSource.LINE: "line",
    RateSource.PPG: "ppg",
}
_PULSES_MISLEAD = {
    Kind.BRADYCARDIA: "the heart may be faster, since a weak beat gives no pulse",
    Kind.TACHYCARDIA: "movement or chest compressions can look the same",
}


def heart_events(summary: Summary, limits: EventLimits) -> list[Event]:
    return [
        *_no_pulse(summary.arrests, summary.heartbeats, limits.pause_s),
        *_rate_events(Kind.BRADYCARDIA, summary.heartbeats, SLOW_BEATS, limits.low_rate),
        *_rate_events(Kind.TACHYCARDIA, summary.heartbeats, FAST_BEATS, limits.high_rate),
    ]


def _no_pulse(arrests: Arrests, beats: Heartbeats, least_s: float) -> list[Event]:
    """An unbroken stretch of `least_s` or more begins an event, and shorter ones carry it on.

    Neither a lone beat nor noise ends it.
    """
    begins = _unbroken_s(arrests) >= least_s
    if not begins.any():
        return []
    holes_s = arrests.time_s[1:] - arrests.stop_s[:-1]
    beating_so_far_s = np.r_[
        0, np.cumsum(np.where(beats.interval_s < least_s - 0.1, beats.interval_s, 0), dtype=float)
    ]
    beating_s = np.diff(beating_so_far_s[np.searchsorted(beats.time_s, arrests.time_s)])
    recovered = (beating_s > _RECOVERED_S) | (holes_s > _ARREST_BRIDGE_S)
    groups = np.split(np.arange(len(arrests)), np.flatnonzero(recovered) + 1)
    begun = [rows[begins[rows].argmax() :] for rows in groups if begins[rows].any()]
    return [_arrest_event(arrests.take(rows)) for rows in begun]


def _unbroken_s(arrests: Arrests) -> Floats:
    """How long each row's stretch lasts. A stretch is cut where a block ends or the rhythm changes."""
    touching = arrests.time_s - np.r_[-np.inf, arrests.stop_s][:-1] < 0.01
    stretch = np.cumsum(~touching | arrests.after_beat)
    return np.bincount(stretch, arrests.stop_s - arrests.time_s).round(2)[stretch]


def _arrest_event(arrests: Arrests) -> Event:
    lengths_s = arrests.stop_s - arrests.time_s
    source = RateSource(int(np.bincount(arrests.source, lengths_s).argmax()))
    details = []
    if fibrillation_s := lengths_s[arrests.rhythm == Rhythm.FIBRILLATION].sum():
        details.append(f"ECG like fibrillation or flutter for {duration_text(round(fibrillation_s))}")
    if pause_s := lengths_s[arrests.rhythm == Rhythm.PAUSE].sum():
        details.append(f"no heartbeat in the {source.text} for {duration_text(round(pause_s))}")
    if arrests.after_beat[1:].any():
        details.append("with lone complexes in between")
    details.append("no channel shows a pulse")
    start_s, stop_s = float(arrests.time_s[0]), float(arrests.stop_s[-1])
    return Event(Kind.NO_PULSE, start_s, stop_s, Kind.NO_PULSE.text, tuple(details), _SOURCES[source])


def _rate_events(kind: Kind, beats: Heartbeats, count: int, limit: int) -> list[Event]:
    """Where the mean rate over `count` successive beats is beyond the limit, and most of the beats are."""
    intervals = count - 1
    if len(beats) < intervals:
        return []
    stops_s = beats.time_s + beats.interval_s
    rates = 60 * intervals / np.convolve(beats.interval_s, np.ones(intervals), "valid")
    holes = np.cumsum(np.r_[False, beats.time_s[1:] - stops_s[:-1] > _LONGEST_HOLE_S])
    successive = holes[intervals - 1 :] == holes[: len(rates)]
    slow = kind is Kind.BRADYCARDIA
    is_beyond = np.less if slow else np.greater
    beats_beyond = np.convolve(is_beyond(60 / beats.interval_s, limit), np.ones(intervals), "valid")
    beyond = successive & is_beyond(rates, limit) & (2 * beats_beyond > intervals)
    groups: list[list[int]] = []
    for first, stop in runs(beyond):
        last = stop - 1 + intervals - 1
        if groups and beats.time_s[first] - stops_s[groups[-1][1]] <= _BRIDGE_S:
            groups[-1][1] = last
        else:
            groups.append([first, last])
    events = []
    for first, last in groups:
        windows = slice(first, last - intervals + 2)
        own = rates[windows][beyond[windows]]
        extreme = float(own.min() if slow else own.max())
        source = _commonest(beats.source[first : last + 1])
        details: tuple[str, ...] = (
            f"{'lowest' if slow else 'highest'} rate {extreme:.0f}/min over {count} beats",
            f"counted in {'' if source is RateSource.OTHER_LEAD else 'the '}{source.text}",
        )
        if _SOURCES[source] != "ecg":
            details += (_PULSES_MISLEAD[kind],)
        span_s = float(beats.time_s[first]), float(stops_s[last])
        events.append(Event(kind, *span_s, kind.text, details, _SOURCES[source], extreme_rate=extreme))
    return events


def _commonest(sources: Ints) -> RateSource:
    return RateSource(int(np.bincount(sources).argmax()))
