"""When each row of a waveform table was sampled, and what the clock read at the first."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import numpy as np

from abpview.base.errors import RecordError
from abpview.base.timetext import DAY_S
from abpview.records.channels.names import LOWEST_WAVE_FS
from abpview.records.formats.delimited.grid import Grid, fit_grid
from abpview.records.formats.delimited.series import Series, pieces
from abpview.records.formats.delimited.stamps import StampReader
from abpview.records.formats.spill import Spill
from abpview.records.tables.cells import split_unit
from abpview.records.tables.clock import EPOCH, SPREADSHEET_EPOCH, UNDATED, at_clock, parse_date, time_unit_s
from abpview.records.tables.table import Table
from abpview.records.tables.time_forms import CLOCK_FORMS, DAY_FIRST
from abpview.signals.signal import Floats

_UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds", DAY_S: "days"}
_HIGHEST_GUESSED_FS = 2100
_EPOCH_S = (1e8, 1e10)
_SPREADSHEET_DAYS = (1e4, 2e5)


@dataclass(frozen=True)
class RecordStart:
    """See `Clock`."""

    start: datetime | None = None
    utc_offset_s: float | None = None
    origin_s: float = 0.0


class TimeAxis:
    """Puts the series of one table on one line of seconds. The first series given settles how."""

    def __init__(self, table: Table, fs: float | None, notices: list[str]) -> None:
        self._table, self._fs, self._notices = table, fs, notices
        self._first: Series | None = None
        self._first_time, self._first_ordinal = np.nan, 0
        self._day: date | None = None
        self._guessed_unit_s: float | None = None
        self._counts_samples = False

    def grid_of(self, series: Series) -> Grid | None:
        """In seconds; None if the times give no rate. The table's own times win over a rate that is given."""
        if series.time_column is None:
            return Grid.of_rows(series.count, 1 / self._fs) if self._fs else None
        self.prepare(series)
        is_first, unit_s = series is self._first, self.unit_s(series)
        fs = self._fs if is_first else None
        grid = fit_grid(series.times, series.count, 1 / fs / unit_s if fs and unit_s else None)
        if grid is None:
            self._counts_samples |= is_first
            return Grid.of_rows(series.count, 1 / fs) if fs else None
        if unit_s is None and is_first:
            unit_s = self._guessed_unit_s = _likely_unit_s(grid, fs)
            if unit_s is None and fs:  # The column only counts the samples.
                unit_s = self._guessed_unit_s = 1 / fs / grid.period
                self._counts_samples = True
            elif unit_s and unit_s != 1:
                self._notices.append(f"The times name no unit, and are read as {_UNITS[unit_s]}.")
        if unit_s is None:
            return None
        grid = replace(
            grid, period=grid.period * unit_s, origin=grid.origin * unit_s, jitter=grid.jitter * unit_s
        )
        if fs and abs(fs * grid.period - 1) > 0.01:
            self._notices.append(
                f"The table's times give {1 / grid.period:.6g} Hz, so {fs:g} Hz is not used."
            )
        return grid

    def prepare(self, series: Series) -> None:
        """Turns clock times into seconds that run on through midnight, and puts the oldest row first."""
        self._first = self._first or series
        if series.stamps:
            series.times = self._run_on(series, series.stamps)
        if _runs_backward(series):
            series.reverse()

    def unit_s(self, series: Series) -> float | None:
        """The seconds in one unit of the series' times, if known."""
        assert series.time_column is not None
        heading, unit = self._table.header[series.time_column], self._table.units[series.time_column]
        if series.stamps:
            return 1.0
        if unit.lower() in ("d", "day", "days"):
            return DAY_S
        if unit in CLOCK_FORMS:
            raise RecordError(
                f"In {self._table.path.name}, times such as {unit} are too coarse for a waveform."
            )
        return time_unit_s(split_unit(heading)[0], unit) or self._guessed_unit_s

    def start_at(self, origin_s: float, period_s: float) -> RecordStart:
        """What the clock read at `origin_s`, the time of the record's first sample."""
        series = self._first
        if series is None or series.time_column is None or self._counts_samples:
            return RecordStart()
        if series.stamps and (stamp := series.stamps.first):
            heading = f"{self._table.header[series.time_column]} {self._table.units[series.time_column]}"
            is_elapsed = stamp.hourless or "elapsed" in heading.lower() or abs(origin_s) < period_s
            if self._day is None and is_elapsed:
                return RecordStart(origin_s=origin_s)
            try:
                since_midnight_s = origin_s if self._day else origin_s % DAY_S
                return RecordStart(at_clock(self._day or UNDATED, round(since_midnight_s, 4)), stamp.zone_s)
            except OverflowError as error:
                raise RecordError(f"{self._table.path.name} has a date that is out of range.") from error
        if self.unit_s(series) == DAY_S and _SPREADSHEET_DAYS[0] < origin_s / DAY_S < _SPREADSHEET_DAYS[1]:
            return RecordStart(SPREADSHEET_EPOCH + timedelta(seconds=round(origin_s, 3)))
        if _EPOCH_S[0] < origin_s < _EPOCH_S[1]:
            self._notices.append("The times count from 1970, so the clock is shown in UTC.")
            return RecordStart(EPOCH + timedelta(seconds=round(origin_s, 4)), 0)
        return RecordStart(origin_s=origin_s)

    def _run_on(self, series: Series, stamps: StampReader) -> Spill:
        """Seconds since the midnight before the first stamp. A clock without dates starts again each day."""
        days = self._days(series, stamps) if stamps.dates else None
        turn_s = 3600 if stamps.first and stamps.first.hourless else DAY_S
        result, last = Spill(np.float64), np.nan
        for start, stop in pieces(0, series.count):
            times = series.times.read(start, stop).copy()
            known = np.isfinite(times)
            if days is not None:
                times += days[series.date_numbers.read(start, stop)] * DAY_S
            elif known.any():
                written = times[known]
                if np.isnan(self._first_time):
                    self._first_time = written[0]
                steps = np.diff(written, prepend=written[0])
                turns = np.cumsum(steps < -turn_s / 2) - np.cumsum(steps > turn_s - 2)
                before = self._first_time if np.isnan(last) else last
                times[known] = written + (turns + round((before - written[0]) / turn_s)) * turn_s
                last = times[known][-1]
            result.append(times)
        return result

    def _days(self, series: Series, stamps: StampReader) -> Floats:
        """Each date's days since the table's first. Day or month first: whichever keeps the rows together."""
        written, name = list(stamps.dates), self._table.path.name
        said = [DAY_FIRST[unit] for unit in self._table.units if unit in DAY_FIRST]
        readings = set()
        for day_first in said[:1] or (True, False):
            with suppress(ValueError):
                readings.add(tuple(parse_date(text, day_first).toordinal() for text in written))
        if not readings:
            raise RecordError(f"{name}: the dates, from {written[0][:40]!r} on, are not understood.")
        best, *others = sorted(readings, key=np.ptp)
        if series is self._first:
            self._first_ordinal, self._day = best[0], date.fromordinal(best[0])
            if others and np.ptp(others[0]) == np.ptp(best):
                self._notices.append(
                    f"In {written[0]!r} day or month may be first, so only the time of day is used."
                )
                self._day = UNDATED
        elif self._day is None:
            raise RecordError(f"In {name}, some columns of times have dates and some have none.")
        return np.subtract(best, self._first_ordinal)


def _runs_backward(series: Series) -> bool:
    falls = False
    for start, stop in pieces(0, series.count):
        times = series.times.read(max(start - 1, 0), stop)
        steps = np.diff(times[np.isfinite(times)])
        if (steps > 0).any():
            return False
        falls = falls or bool((steps < 0).any())
    return falls


def _likely_unit_s(grid: Grid, fs: float | None) -> float | None:
    """The one unit in which the times give a waveform's rate. Steps of 1 may just count the rows."""
    for unit_s in _UNITS:
        rate = 1 / (grid.period * unit_s)
        if fs and abs(rate / fs - 1) < 0.01:
            return unit_s
        counts_rows = abs(grid.period - 1) < 0.01 and not _EPOCH_S[0] < grid.origin * unit_s < _EPOCH_S[1]
        is_wave_rate = LOWEST_WAVE_FS - 0.5 <= rate <= _HIGHEST_GUESSED_FS + 0.5
        if is_wave_rate and not counts_rows and (unit_s == 1 or not fs):
            return unit_s
    return None
