"""The times in a table of cuff readings or drugs, as seconds from the start of their record."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from abpview.base.errors import RecordError
from abpview.base.timetext import DAY_S
from abpview.records.tables.cells import is_missing, is_number, split_number, split_unit
from abpview.records.tables.clock import (
    EARLIEST_S,
    EPOCH,
    SPREADSHEET_EPOCH,
    Clock,
    Stamp,
    at_clock,
    is_dated,
    parse_date,
    seconds_of_day,
    split_stamp,
    time_unit_s,
    with_separators,
)
from abpview.records.tables.layout import TimeFormError
from abpview.records.tables.table import Row
from abpview.records.tables.time_forms import CLOCK_FORMS, DAY_FIRST, clock_stamp

_EPOCH_FROM_S = 1e8
_SAME_STAY_S = 30 * DAY_S
_STILL_RUNNING = re.compile(
    r"on-?going|running|continu\w+|current|open|active|end(?: of \w+)?", re.IGNORECASE
)

StampedRow = tuple[Stamp, Row]


def read_times(rows: Sequence[Row], key: str, clock: Clock, notices: list[str]) -> list[float]:
    """Each row's time under `key`, with its `date` cell if there is one; NaN where the cell is empty.

    The column is read as a whole, so that one row can settle what another leaves open. A time that
    cannot be placed with certainty raises `RecordError`.
    """
    numbers: dict[int, float] = {}
    stamps: dict[int, StampedRow] = {}
    has_colons = any(":" in row.text(key) for row in rows)
    for index, row in enumerate(rows):
        if is_missing(row.text(key)) or (key == "end" and _STILL_RUNNING.fullmatch(row.text(key))):
            continue
        parsed = _parse(row, key)
        if has_colons and not isinstance(parsed, Stamp):
            parsed = _with_colon_left_out(row.text(key), clock) or parsed
        if isinstance(parsed, Stamp):
            stamps[index] = _with_date(parsed, row, key), row
        else:
            numbers[index] = parsed
    if numbers and stamps:
        fewer = numbers if len(numbers) <= len(stamps) else stamps
        odd = rows[min(fewer)]
        raise RecordError(f"{odd.place}: {odd.text(key)[:40]!r} is not written like the other times.")
    placed = []
    if numbers:
        placed = _place_numbers(list(numbers.values()), rows[min(numbers)], key, clock, notices)
    elif stamps:
        placed = _place_stamps(list(stamps.values()), key, clock, notices)
    times = dict(zip(numbers or stamps, placed, strict=True))
    return [times.get(index, math.nan) for index in range(len(rows))]


def _parse(row: Row, key: str) -> float | Stamp:
    """A number of seconds, or a time as a clock shows it."""
    text = with_separators(row.text(key))
    number, unit = split_number(text)
    if is_number(number) and (unit_s := time_unit_s("", unit)):
        return replace(row, cells={key: number}).number(key) * unit_s
    if is_number(text):
        return _parse_number(row, key)
    try:
        return split_stamp(text)
    except ValueError as error:
        raise TimeFormError(f"{row.place}: {error}. Use seconds from the start, or a clock time.") from error


def _parse_number(row: Row, key: str) -> float | Stamp:
    text, unit = row.text(key), row.unit(key)
    if unit in CLOCK_FORMS and (stamp := clock_stamp(row.number(key), unit)):
        return stamp
    unit_s = time_unit_s(split_unit(row.heading(key))[0], unit)
    if unit and not unit_s:
        raise RecordError(f"{row.place}: {text!r} is not a time in {unit[:20]!r}. Use s, ms, min or h.")
    return row.number(key) * (unit_s or 1)


def _with_colon_left_out(text: str, clock: Clock) -> Stamp | None:
    """Among clock times, `1030` is one too if that puts it within the record."""
    stamp = clock_stamp(int(text), "hhmm") if re.fullmatch("[0-9]{3,4}", text) else None
    if not (stamp and clock.start):
        return None
    return (
        stamp if 0 <= clock.nearest(stamp.seconds - seconds_of_day(clock.start)) <= clock.duration_s else None
    )


def _with_date(stamp: Stamp, row: Row, key: str) -> Stamp:
    day = (row.text(f"{key}date") or row.text("date")).removesuffix(" 00:00:00")  # as a workbook holds a date
    return stamp._replace(date=day, short=False) if day and not stamp.date else stamp


def _place_numbers(
    values: list[float], first: Row, key: str, clock: Clock, notices: list[str]
) -> list[float]:
    name = first.table.path.name
    if min(values) > _EPOCH_FROM_S:
        return _since_1970(values, first, clock, notices)
    if not first.unit(key) and (times := _as_spreadsheet_days(values, clock)):
        notices.append(f"Times in {name} are read as a spreadsheet's count of days.")
        return times
    if abs(clock.origin_s) < 1:
        return values
    shifted = [value - clock.origin_s for value in values]
    if _count_within(shifted, clock) > _count_within(values, clock):
        notices.append(f"Times in {name} follow the record's own, which start at {clock.origin_s:g} s.")
        return shifted
    notices.append(f"Times in {name} count from the first sample, not from {clock.origin_s:g} s.")
    return values


def _count_within(times_s: list[float], clock: Clock) -> int:
    return sum(0 <= time_s <= clock.duration_s for time_s in times_s)


def _since_1970(values: list[float], first: Row, clock: Clock, notices: list[str]) -> list[float]:
    if not (clock.start and is_dated(clock.start)):
        raise RecordError(f"{first.place}: the times count from 1970, but the record has no date.")
    if clock.utc_offset_s is None:
        notices.append(f"{first.table.path.name} counts from 1970; the record's clock is taken to be UTC.")
    unit_s = 1e-3 if min(values) > 1000 * _EPOCH_FROM_S else 1
    start_s = (clock.start - EPOCH).total_seconds() - (clock.utc_offset_s or 0)
    return [value * unit_s - start_s for value in values]


def _as_spreadsheet_days(values: list[float], clock: Clock) -> list[float] | None:
    """None unless, as days, they all fall near the record's date."""
    if not (clock.start and is_dated(clock.start)):
        return None
    start_s = (clock.start - SPREADSHEET_EPOCH).total_seconds()
    times = [round(value * DAY_S - start_s, 1) for value in values]
    are_near = all(-_SAME_STAY_S < time_s < clock.duration_s + _SAME_STAY_S for time_s in times)
    may_be_seconds = len(set(values)) == 1 and clock.covers(values[0])
    return times if are_near and not may_be_seconds else None


def _place_stamps(given: list[StampedRow], key: str, clock: Clock, notices: list[str]) -> list[float]:
    stamps, first = [stamp for stamp, _ in given], given[0][1]
    name, heading = first.table.path.name, f"{first.heading(key)} {first.unit(key)}".lower()
    has_dates, has_short = any(stamp.date for stamp in stamps), any(stamp.short for stamp in stamps)
    if has_short and "mm:ss" in heading.replace("h:mm", ""):
        return [stamp.seconds / 60 if stamp.short else stamp.seconds for stamp in stamps]
    elapsed = [stamp.seconds for stamp in stamps]
    if not has_dates and (first.unit(key) == "elapsed" or ("elapsed" in heading and not has_short)):
        return elapsed
    may_be_elapsed = not (has_dates or has_short) and elapsed[0] <= clock.duration_s
    if clock.start is not None:
        if any(stamp.zone_s is not None for stamp in stamps) and clock.utc_offset_s is None:
            notices.append(f"The record names no time zone, so those in {name} are ignored.")
        times = (
            _on_dates(given, key, clock.start, clock) if has_dates else _on_clock(stamps, clock.start, clock)
        )
        fits_as_minutes = all(stamp.short for stamp in stamps) and max(elapsed) / 60 <= clock.duration_s
        misses_record = not _count_within(times, clock) and clock.covered(times) < len(times)
        if key == "time" and fits_as_minutes and misses_record:
            raise TimeFormError(
                f"As times of day, none in {name} falls within the record. {first.text(key)!r} may be "
                "minutes and seconds, or count from its start."
            )
        if clock.covered(times) or not may_be_elapsed:
            return times
    if not may_be_elapsed:
        raise TimeFormError(
            f"{first.place}: {first.text(key)!r} is a clock time, but the record does not say when it "
            "starts. Give seconds from its start."
        )
    notices.append(f"Times in {name} are read as hours, minutes and seconds from the record's start.")
    return elapsed


def _local_s(stamp: Stamp, clock: Clock) -> float:
    """The stamp's time of day on the record's clock, if both name their zone."""
    if stamp.zone_s is None or clock.utc_offset_s is None:
        return stamp.seconds
    return stamp.seconds - stamp.zone_s + clock.utc_offset_s


def _on_clock(stamps: list[Stamp], start: datetime, clock: Clock) -> list[float]:
    """Times of day. In a record of over a day, the order of the rows says which day is meant."""
    times = [clock.nearest(_local_s(stamp, clock) - seconds_of_day(start)) for stamp in stamps]
    if clock.duration_s <= DAY_S:
        return times
    first_is_before_start = len(times) > 1 and times[1] < times[0] and times[0] - DAY_S >= EARLIEST_S
    if first_is_before_start:
        times[0] -= DAY_S
    for index in range(1, len(times)):
        earliest = times[index - 1] + EARLIEST_S  # A row may be a little out of order.
        times[index] = earliest + (times[index] - earliest) % DAY_S
    return times


def _on_dates(given: list[StampedRow], key: str, start: datetime, clock: Clock) -> list[float]:
    """Dates and times. `01/02/2024` is read in the order that puts the rows within the record."""
    first_stamp, first = given[0]
    said = [DAY_FIRST[unit] for unit in (first.unit(key), first.unit("date")) if unit in DAY_FIRST]
    readings, failures = [], []
    for day_first in said[:1] or (True, False):
        try:
            readings.append(_dated_times(given, start, clock, day_first))
        except RecordError as error:
            failures.append(error)
    if not readings:
        raise failures[0]
    readings.sort(key=clock.covered, reverse=True)
    best, other = readings[0], readings[-1]
    if best != other and 0 < clock.covered(best) == clock.covered(other):
        raise TimeFormError(
            f"{first.place}: in {first_stamp.date!r} day or month may be first. Write year-month-day."
        )
    return best


def _dated_times(given: list[StampedRow], start: datetime, clock: Clock, day_first: bool) -> list[float]:
    times, day = [], ""
    for stamp, row in given:
        day = stamp.date or day
        try:
            moment = at_clock(parse_date(day, day_first), _local_s(stamp, clock))
        except (ValueError, OverflowError):
            raise RecordError(f"{row.place}: {day[:40]!r} is not a date.") from None
        times.append((moment - start).total_seconds())
    if is_dated(start):
        return times
    shift_s = clock.nearest(min(times)) - min(times)
    return [round(time_s + shift_s, 3) for time_s in times]
