"""A Vital file as a recording: its waves, cuff readings, oxygen saturation, pumps and events."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import groupby
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records.cuffs import monitor
from abpview.records.events import Annotation, CuffReading
from abpview.records.formats.cache import cached
from abpview.records.formats.recording import Channel, Recording
from abpview.records.formats.vital.packets import NUMBER, TEXT, WAVE, VitalContent, VitalTrack, read_content
from abpview.records.formats.vital.pumps import is_of_pump, read_pumps
from abpview.records.formats.vital.waves import wave_channels
from abpview.records.identity import content_digest
from abpview.records.saturation import is_spo2, spo2_track
from abpview.records.tables.clock import EPOCH
from abpview.records.tables.text import listed

_EARLIEST_DATE_S = 1e8
"""Times before this, in 1973, count from the start of the recording and give no date."""


def read_vital(path: Path) -> Recording:
    return cached(path, "vital", lambda: _decode(path))


def _decode(path: Path) -> Recording:
    content = read_content(path, _is_wanted)
    notices = _losses(path.name, content)
    tracks = [track for track in content.tracks if track.times_s]
    waves = [track for track in tracks if track.kind == WAVE and track.fs > 0 and any(track.values)]
    if not waves:
        raise RecordError(" ".join([f"{path.name} has no waveforms.", *notices]))
    first_s, channels = wave_channels(path.name, content, waves, notices)
    duration_s = max(channel.signal.duration_s for channel in channels)
    channels += _saturation(content, tracks, first_s, duration_s)
    dated = first_s >= _EARLIEST_DATE_S
    return Recording(
        channels=tuple(channels),
        identity=content_digest("vital", [path]),
        files=(path,),
        start=EPOCH + timedelta(seconds=round(first_s, 3) + content.utc_offset_s) if dated else None,
        cuffs=_cuff_readings(path.name, _cuff_tracks(content, tracks, first_s), notices),
        infusions=read_pumps(tracks, first_s, duration_s, notices),
        annotations=_events(tracks, first_s),
        notices=tuple(notices),
        utc_offset_s=content.utc_offset_s if dated else None,
    )


def _is_wanted(track: VitalTrack) -> bool:
    return _is_events(track) or _is_saturation(track) or is_of_pump(track) or bool(_cuff_part(track))


def _is_events(track: VitalTrack) -> bool:
    return track.kind == TEXT and track.name == "EVENT"


def _is_saturation(track: VitalTrack) -> bool:
    return track.kind == NUMBER and is_spo2(track.name)


def _cuff_part(track: VitalTrack) -> str | None:
    return monitor.cuff_part(track.name) if track.kind == NUMBER else None


def _losses(name: str, content: VitalContent) -> list[str]:
    """A packed file holds one track after another, so a cut can cost whole tracks."""
    notices = []
    if content.cut_short:
        notices.append(f"{name} is cut short; what is there is shown.")
        if lost := [content.title(track) for track in content.tracks if not track.times_s]:
            notices.append(f"Nothing of these tracks lies before the cut: {listed(lost, 8)}.")
    if content.unreadable:
        notices.append(f"Damaged packets of {name} are left out: {content.unreadable:,}.")
    return notices


def _saturation(
    content: VitalContent, tracks: Sequence[VitalTrack], first_s: float, duration_s: float
) -> list[Channel]:
    """The fullest track of it, if there is one, at one value a second."""
    track = max(filter(_is_saturation, tracks), key=lambda each: len(each.times_s), default=None)
    signal = track and spo2_track(*track.in_order(first_s))
    if not track or not signal or duration_s < 1:
        return []
    return [Channel.whole(replace(signal, name=content.title(track), length=int(duration_s)))]


def _cuff_tracks(
    content: VitalContent, tracks: Sequence[VitalTrack], first_s: float
) -> list[dict[str, monitor.Track]]:
    """A set for each monitor, since two monitors' numbers must not be mixed in one reading."""
    monitors: dict[tuple[int | str, int], dict[str, monitor.Track]] = defaultdict(dict)
    seen: Counter[tuple[int | str, str]] = Counter()
    for track in tracks:
        if part := _cuff_part(track):
            numbers = monitor.Track(*track.in_order(first_s), track.unit, content.title(track))
            monitors[track.device, seen[track.device, part]][part] = numbers
            seen[track.device, part] += 1
    return [parts for parts in monitors.values() if {"sys", "dia"} <= parts.keys()]


def _cuff_readings(
    name: str, monitors: list[dict[str, monitor.Track]], notices: list[str]
) -> tuple[CuffReading, ...]:
    """Those of the monitor with the most, and of any other before or after them, as when one is replaced."""
    found = [(monitor.monitor_readings(parts, name, notices), parts["sys"].name) for parts in monitors]
    used: list[CuffReading] = []
    for readings, title in sorted(found, key=lambda each: -len(each[0])):
        apart = [
            each for each in readings if not used or not used[0].time_s <= each.time_s <= used[-1].time_s
        ]
        if left_out := len(readings) - len(apart):
            notices.append(
                f"Cuff readings of {title} that fall among another monitor's are left out: {left_out:,}."
            )
        used = _merged(used, apart)
    return tuple(used)


def _merged(first: list[CuffReading], second: list[CuffReading]) -> list[CuffReading]:
    """A monitor that is plugged in again restates its last reading, which is then no new one."""
    together = sorted([*first, *second], key=lambda each: each.time_s)
    return [next(same) for _, same in groupby(together, lambda each: (each.sys, each.dia, each.map))]


def _events(tracks: Sequence[VitalTrack], first_s: float) -> tuple[Annotation, ...]:
    marks = [
        Annotation(max(float(time_s), 0), text)
        for track in filter(_is_events, tracks)
        for time_s, text in zip(*track.in_order(first_s), strict=True)
    ]
    return tuple(sorted(marks, key=lambda mark: mark.time_s))
