"""When each row of a waveform table was sampled, and what the clock read at the first."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import numpy as np

from abpview.base.errors import RecordError
from abpview.base.timetext import DAY_S
from abpview.records.channels.names import LOWEST_WAVE_FS
from abpview.records.formats.delimited.columns import Columns
from abpview.records.formats.delimited.grid import Grid, fit_grid
from abpview.records.formats.delimited.samples import ColumnValues
from abpview.records.formats.recording import NeedsRateError
from abpview.records.tables.cells import split_unit
from abpview.records.tables.clock import EPOCH, SPREADSHEET_EPOCH, UNDATED, at_clock, parse_date, time_unit_s
from abpview.records.tables.table import Table
from abpview.signals.signal import Floats

_UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds", DAY_S: "days"}
_HIGHEST_GUESSED_FS = 2100
_EPOCH_S = (1e8, 1e10)
_SPREADSHEET_DAYS = (1e4, 2e5)


@dataclass(frozen=True)
class Timing:
    """`grid` is in seconds. See `Clock` for the rest."""

    grid: Grid
    start: datetime | None = None
    utc_offset_s: float | None = None
    origin_s: float = 0.0


def find_timing(
    table: Table, columns: Columns, samples: ColumnValues, fs: float | None, notices: list[str]
) -> Timing:
    """The table's own times win over `fs`, which may have been given for a whole folder."""
    timing = None
    if columns.time is not None:
        heading, unit = split_unit(table.header[columns.time])[0], table.units[columns.time]
        if columns.stamped:
            timing = _from_stamps(samples, f"{heading} {unit}".lower(), fs, table.path.name, notices)
        else:
            timing = _from_numbers(samples.times, time_unit_s(heading, unit), fs, notices)
    if timing is None:
        if fs is None:
            lack = "has no column of times" if columns.time is None else "has times that do not give its rate"
            raise NeedsRateError(f"{table.path.name} {lack}. Give its sampling rate in Hz (--fs).")
        return Timing(Grid(1 / fs, 0, np.arange(len(samples.lines), dtype=float)))
    if fs and abs(fs * timing.grid.period - 1) > 0.01:
        notices.append(f"The table's times give {1 / timing.grid.period:.6g} Hz, so {fs:g} Hz is not used.")
    return timing


def _fit(times: Floats, period: float | None) -> Grid | None:
    """A table may run from its newest row to its oldest."""
    known = times[np.isfinite(times)]
    if np.any(np.diff(known) > 0) or not np.any(np.diff(known) < 0):
        return fit_grid(times, period)
    grid = fit_grid(times[::-1], period)
    return grid and replace(grid, places=grid.places[::-1])


def _from_numbers(times: Floats, size: float | None, fs: float | None, notices: list[str]) -> Timing | None:
    grid = _fit(times, 1 / fs / size if fs and size else None)
    if grid is None:
        return None
    if size is None:
        size = _unit_s(grid, fs)
        if size is None:
            return Timing(replace(grid, period=1 / fs)) if fs else None
        if size != 1:
            notices.append(f"The times name no unit, and are read as {_UNITS[size]}.")
    grid = replace(grid, period=grid.period * size, origin=grid.origin * size)
    if size == DAY_S and _SPREADSHEET_DAYS[0] < grid.origin / DAY_S < _SPREADSHEET_DAYS[1]:
        return Timing(grid, SPREADSHEET_EPOCH + timedelta(seconds=round(grid.origin, 3)))
    if _EPOCH_S[0] < grid.origin < _EPOCH_S[1]:
        notices.append("The times count from 1970, so the clock is shown in UTC.")
        return Timing(grid, EPOCH + timedelta(seconds=round(grid.origin, 4)), 0)
    return Timing(grid, origin_s=grid.origin)


def _unit_s(grid: Grid, fs: float | None) -> float | None:
    """The one unit in which the times give a waveform's rate. Steps of 1 may just count the rows."""
    for size in _UNITS:
        rate = 1 / (grid.period * size)
        if fs and abs(rate / fs - 1) < 0.01:
            return size
        counts = abs(grid.period - 1) < 0.01 and not _EPOCH_S[0] < grid.origin * size < _EPOCH_S[1]
        if LOWEST_WAVE_FS <= round(rate) <= _HIGHEST_GUESSED_FS and not counts and (size == 1 or not fs):
            return size
    return None


def _from_stamps(
    samples: ColumnValues, heading: str, fs: float | None, name: str, notices: list[str]
) -> Timing | None:
    if (stamp := samples.first_stamp) is None:
        return None
    day, times = UNDATED, samples.times
    hourless = not samples.dates and stamp.hourless
    if samples.dates:
        day, days = _days(samples, name, notices)
        times = times + days * DAY_S
    else:
        times = _unwrapped(times, 3600 if hourless else DAY_S)
    grid = _fit(times, 1 / fs if fs else None)
    if grid is None:
        return None
    if not samples.dates and (hourless or "elapsed" in heading or abs(grid.origin) < grid.period):
        return Timing(grid, origin_s=grid.origin)
    try:
        return Timing(grid, at_clock(day, round(grid.origin, 4)), stamp.zone_s)
    except OverflowError as error:
        raise RecordError(f"{name} has a date that is out of range.") from error


def _unwrapped(times: Floats, turn_s: int) -> Floats:
    """A clock without a date starts again at midnight, and one without hours on the hour."""
    known = np.isfinite(times)
    steps = np.diff(times[known], prepend=times[known][0])
    turns = np.zeros(len(times))
    turns[known] = np.cumsum(steps < -turn_s / 2) - np.cumsum(steps > turn_s - 2)
    return times + turns * turn_s


def _days(samples: ColumnValues, name: str, notices: list[str]) -> tuple[date, Floats]:
    """The first date, and each row's days since. Day or month first: whichever keeps the rows together."""
    rows, written = zip(*samples.dates, strict=True)
    readings = set()
    for day_first in (True, False):
        with suppress(ValueError):
            readings.add(tuple(parse_date(text, day_first).toordinal() for text in written))
    if not readings:
        raise RecordError(f"{name}: the dates, from {written[0][:40]!r} on, are not understood.")
    best, *others = sorted(readings, key=np.ptp)
    first = date.fromordinal(best[0])
    if others and np.ptp(others[0]) == np.ptp(best):
        notices.append(f"In {written[0]!r} day or month may be first, so only the time of day is used.")
        first = UNDATED
    return first, np.repeat(np.subtract(best, best[0]), np.diff([0, *rows[1:], len(samples.times)]))
