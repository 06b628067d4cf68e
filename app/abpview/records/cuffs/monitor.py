"""Readings in a monitor's stream of numbers, where a value may stand for many minutes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from abpview.records.cuffs.names import cuff_part, says_derived
from abpview.records.cuffs.readings import make_reading, mmhg_in, without_repeats
from abpview.records.events import CuffReading
from abpview.records.tables.text import listed
from abpview.signals.signal import Floats

__all__ = ["Track", "cuff_part", "marked_if_derived", "monitor_readings"]

_TOGETHER_S = 1.5
_SHORTEST_CYCLE_S = 5.0


class Track(NamedTuple):
    """The values of one of a reading's three numbers, in time order; NaN or zero where there is none."""

    times_s: Floats
    values: Floats
    unit: str
    name: str = ""


def monitor_readings(tracks: Mapping[str, Track], source: str, notices: list[str]) -> list[CuffReading]:
    """One reading for each change of the numbers, from tracks keyed by `cuff_part`."""
    if not {"sys", "dia"} <= tracks.keys():
        return []
    if odd := [track.unit for track in tracks.values() if track.unit and not mmhg_in(track.unit)]:
        notices.append(f"The cuff readings in {source} are in {odd[0]!r}, not a pressure, and are left out.")
        return []
    times, sys = _present(tracks["sys"])
    others = [_at(tracks[part], times) if part in tracks else np.zeros(len(times)) for part in ("dia", "map")]
    rows = np.column_stack([times, sys, *others])
    rows = rows[rows[:, 2] > 0]
    held = len(rows) > 1 and rows[0, 0] < _SHORTEST_CYCLE_S and (rows[0, 1:] == rows[1, 1:]).all()
    rows = rows[np.diff(rows[:, 1:], axis=0, prepend=np.nan).any(axis=1)]
    # The three numbers of a new reading need not arrive together, so it counts once they have settled.
    rows = rows[np.diff(rows[:, 0], append=np.inf) >= _SHORTEST_CYCLE_S]
    readings, impossible = [], []
    for time_s, systolic, diastolic, mean in rows.round(3).tolist():
        try:
            readings.append(make_reading(time_s, systolic, diastolic, mean or np.nan))
        except ValueError as error:
            impossible.append(f"at {time_s:.0f} s {error}")
    if impossible:
        notices.append(f"Impossible cuff readings in {source} are left out: {listed(impossible)}.")
    if held and readings and 0 <= readings[0].time_s < _SHORTEST_CYCLE_S:
        notices.append("The first cuff reading was on the monitor when recording began, and may be older.")
    return without_repeats(marked_if_derived(readings, tracks["sys"].name, source, notices))


def marked_if_derived(
    readings: list[CuffReading], name: str, source: str, notices: list[str]
) -> list[CuffReading]:
    """`name` is that of the systolic channel or column."""
    if not readings or not says_derived(name):
        return readings
    notices.append(f"The pseudo-NIBP readings in {source} come from the arterial line, not from a cuff.")
    return [replace(reading, source="derived") for reading in readings]


def _present(track: Track) -> tuple[Floats, Floats]:
    present = np.isfinite(track.values) & np.isfinite(track.times_s) & (track.values > 0)
    return track.times_s[present], track.values[present].astype(float) * (mmhg_in(track.unit) or 1)


def _at(track: Track, times_s: Floats) -> Floats:
    """The track's value nearest to each time; zero if none is near."""
    own_s, values = _present(track)
    if not len(own_s):
        return np.zeros(len(times_s))
    nearest = np.searchsorted((own_s[:-1] + own_s[1:]) / 2, times_s)
    return np.where(np.abs(own_s[nearest] - times_s) <= _TOGETHER_S, values[nearest], 0)
