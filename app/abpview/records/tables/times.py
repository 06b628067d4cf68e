"""The times in a table of cuff readings or infusions, as seconds from the start of their record."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from abpview.base.errors import RecordError
from abpview.records.tables.cells import is_missing, is_number, split_unit
from abpview.records.tables.clock import (
    EPOCH,
    SPREADSHEET_EPOCH,
    Stamp,
    at_clock,
    is_dated,
    parse_date,
    seconds_of_day,
    split_stamp,
    time_unit_s,
)
from abpview.records.tables.table import Row

EARLIEST_S = -7200.0
"""What happened up to two hours before a record starts may still bear on it."""
_DAY_S = 86400
_EPOCH_FROM_S = 1e8
_SAME_STAY_S = 30 * _DAY_S
_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Clock:
    """What is known of a record's time line."""

    duration_s: float
    start: datetime | None = None
    utc_offset_s: float | None = None
    origin_s: float = 0.0
    """What the time column of a waveform table reads at the first sample."""
    counter: tuple[float, float] | None = None
    """A WFDB counter's ticks a second, and its value at the first sample."""

    def covers(self, time_s: float) -> bool:
        return EARLIEST_S <= time_s <= self.duration_s


def read_times(rows: Sequence[Row], key: str, clock: Clock, notices: list[str]) -> list[float]:
    """Each row's time under `key`, with its `date` cell if there is one; NaN where the cell is empty.

    The column is read as a whole, so that one row can settle what another leaves open. A time that
    cannot be placed with certainty raises `RecordError`.
    """
    numbers: dict[int, float] = {}
    stamps: dict[int, Stamp] = {}
    for index, row in enumerate(rows):
        if not is_missing(row.text(key)):
            parsed = _parse(row, key)
            if isinstance(parsed, Stamp):
                stamps[index] = parsed
            else:
                numbers[index] = parsed
    times: dict[int, float] = {}
    if numbers and stamps:
        odd = rows[min(numbers if len(numbers) <= len(stamps) else stamps)]
        raise RecordError(f"{odd.place}: {odd.text(key)[:40]!r} is not written like the other times.")
    if numbers:
        placed = _place_numbers(list(numbers.values()), rows[next(iter(numbers))], clock, notices)
        times = dict(zip(numbers, placed, strict=True))
    if stamps:
        placed = _place_stamps([(stamps[index], rows[index]) for index in stamps], key, clock, notices)
        times = dict(zip(stamps, placed, strict=True))
    return [times.get(index, math.nan) for index in range(len(rows))]


def _parse(row: Row, key: str) -> float | Stamp:
    text, unit = row.text(key), row.unit(key)
    if (found := _WITH_UNIT.fullmatch(text[:64])) and is_number(found[1]) and time_unit_s("", found[2]):
        row, text, unit = Row(row.table, row.line, {key: found[1]}, row.columns), found[1], found[2]
    if is_number(text):
        size = time_unit_s(split_unit(row.heading(key))[0], unit)
        if size is None and unit:
            raise RecordError(f"{row.place}: {text!r} is not a time in {unit[:20]!r}. Use s, ms, min or h.")
        return row.number(key) * (size or 1)
    try:
        stamp = split_stamp(text)
    except ValueError as error:
        raise RecordError(f"{row.place}: {error}. Use seconds from the start, or a clock time.") from error
    return (
        stamp._replace(date=row.text("date"), short=False) if row.text("date") and not stamp.date else stamp
    )


def _place_numbers(values: list[float], first: Row, clock: Clock, notices: list[str]) -> list[float]:
    name = first.table.path.name
    if min(values) > _EPOCH_FROM_S:
        if not (clock.start and is_dated(clock.start)):
            raise RecordError(f"{first.place}: the times count from 1970, but the record has no date.")
        size = 1e-3 if min(values) > 1000 * _EPOCH_FROM_S else 1
        if clock.utc_offset_s is None:
            notices.append(f"{name} counts from 1970; the record's clock is taken to be UTC.")
        origin = (clock.start - EPOCH).total_seconds() - (clock.utc_offset_s or 0)
        return [value * size - origin for value in values]
    if clock.start and is_dated(clock.start):
        origin = (clock.start - SPREADSHEET_EPOCH).total_seconds()
        as_days = [round(value * _DAY_S - origin, 1) for value in values]
        near = all(-_SAME_STAY_S < time_s < clock.duration_s + _SAME_STAY_S for time_s in as_days)
        if near and (len(set(values)) > 1 or not clock.covers(values[0])):
            notices.append(f"Times in {name} are read as a spreadsheet's count of days.")
            return as_days
    if abs(clock.origin_s) >= 1:
        shifted = [value - clock.origin_s for value in values]
        if sum(0 <= t <= clock.duration_s for t in shifted) > sum(0 <= t <= clock.duration_s for t in values):
            notices.append(f"Times in {name} follow the record's own, which start at {clock.origin_s:g} s.")
            return shifted
        notices.append(f"Times in {name} count from the first sample, not from {clock.origin_s:g} s.")
    return values


def _place_stamps(given: list[tuple[Stamp, Row]], key: str, clock: Clock, notices: list[str]) -> list[float]:
    stamps, first = [stamp for stamp, _ in given], given[0][1]
    name, dated = first.table.path.name, any(stamp.date for stamp in stamps)
    elapsed = [stamp.seconds for stamp in stamps]
    short = any(stamp.short for stamp in stamps)
    if short and "mm:ss" in f"{first.heading(key)}{first.unit(key)}".lower().replace("h:mm", ""):
        return [stamp.seconds / (60 if stamp.short else 1) for stamp in stamps]
    could_be_elapsed = not (dated or short) and elapsed[0] <= clock.duration_s
    if not (dated or short) and "elapsed" in first.heading(key).lower():
        return elapsed
    if clock.start is not None:
        if any(stamp.zone_s is not None for stamp in stamps) and clock.utc_offset_s is None:
            notices.append(f"The record names no time zone, so those in {name} are ignored.")
        times = _on_dates(given, clock.start, clock) if dated else _on_clock(stamps, clock.start, clock)
        if any(map(clock.covers, times)) or not could_be_elapsed:
            return times
    if not could_be_elapsed:
        raise RecordError(
            f"{first.place}: {first.text(key)!r} is a clock time, but the record does not say when it "
            "starts. Give seconds from its start."
        )
    notices.append(f"Times in {name} are read as hours, minutes and seconds from the record's start.")
    return elapsed


def _local_s(stamp: Stamp, clock: Clock) -> float:
    known = stamp.zone_s is not None and clock.utc_offset_s is not None
    return stamp.seconds + ((clock.utc_offset_s or 0) - (stamp.zone_s or 0) if known else 0)


def _first_occurrence(since_start_s: float, clock: Clock) -> float:
    """A time of day within the record, or else on the side of it that is nearer."""
    time_s = since_start_s % _DAY_S
    return time_s - _DAY_S if time_s - clock.duration_s > _DAY_S - time_s else time_s


def _on_clock(stamps: list[Stamp], start: datetime, clock: Clock) -> list[float]:
    """Times of day. In a record of over a day, the order of the rows says which day is meant."""
    since_start = [_local_s(stamp, clock) - seconds_of_day(start) for stamp in stamps]
    times = [_first_occurrence(time_s, clock) for time_s in since_start]
    if clock.duration_s > _DAY_S:
        if len(times) > 1 and times[0] - _DAY_S >= EARLIEST_S and times[1] < times[0]:
            times[0] -= _DAY_S
        for index in range(1, len(times)):
            times[index] = times[index - 1] + (times[index] - times[index - 1] - EARLIEST_S) % _DAY_S
            times[index] += EARLIEST_S
    return times


def _on_dates(given: list[tuple[Stamp, Row]], start: datetime, clock: Clock) -> list[float]:
    """Dates and times. `01/02/2024` is read in the order that puts the rows within the record."""
    readings, failure = [], None
    for day_first in (True, False):
        try:
            readings.append(_dated_times(given, start, clock, day_first))
        except RecordError as error:
            failure = failure or error
    if failure and not readings:
        raise failure
    best, other = sorted(readings * 2, key=lambda times: -sum(map(clock.covers, times)))[:: len(readings)]
    if best != other and 0 < sum(map(clock.covers, best)) == sum(map(clock.covers, other)):
        stamp, row = given[0]
        raise RecordError(f"{row.place}: in {stamp.date!r} day or month may be first. Write year-month-day.")
    return best


def _dated_times(
    given: list[tuple[Stamp, Row]], start: datetime, clock: Clock, day_first: bool
) -> list[float]:
    times, date = [], ""
    for stamp, row in given:
        date = stamp.date or date
        with suppress(ValueError, OverflowError):
            moment = at_clock(parse_date(date, day_first), _local_s(stamp, clock))
            times.append((moment - start).total_seconds())
            continue
        raise RecordError(f"{row.place}: {date[:40]!r} is not a date.")
    if not is_dated(start):
        shift = _first_occurrence(min(times), clock) - min(times)
        times = [round(time_s + shift, 3) for time_s in times]
    return times
