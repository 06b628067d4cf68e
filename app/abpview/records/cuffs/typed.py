"""A cuff reading as someone types it in."""

import re
from collections.abc import Sequence
from dataclasses import replace

from abpview.base.errors import RecordError
from abpview.base.timetext import DAY_S, parse_time, time_text
from abpview.records.cuffs.readings import make_reading
from abpview.records.events import CuffReading
from abpview.records.record import Record
from abpview.records.tables.cells import parse_number
from abpview.records.tables.clock import EARLIEST_S


def reading_time_text(time_s: float, record: Record) -> str:
    """Before a record that has no clock, `-0:02:00`."""
    if time_s >= 0:
        return time_text(time_s, record.start)
    return time_text(time_s + DAY_S, record.start)[-8:] if record.start else f"-{time_text(-time_s)}"


def typed_reading(fields: Sequence[str], record: Record) -> CuffReading:
    """From time, systolic, diastolic and mean. The systolic field may hold them all, as `120/80 (93)`."""
    time, *pressures = (field.strip() for field in fields)
    if "/" in pressures[0] and not pressures[1]:
        pressures = [*re.split(r"[/() ]+", pressures[0].rstrip(") ")), pressures[2]][:3]
    time_s = -parse_time(time[1:]) if time.startswith("-") else parse_time(time, record.start)
    if record.start and time_s > record.duration_s and time_s - DAY_S >= EARLIEST_S and ":" in time:
        time_s -= DAY_S
    if not EARLIEST_S <= time_s <= record.duration_s:
        first, last = (time_text(edge, record.start) for edge in (0, record.duration_s))
        raise RecordError(f"{time} is outside the record, which runs from {first} to {last}.")
    try:
        reading = make_reading(round(time_s, 3), *(parse_number(text) for text in pressures))
    except ValueError as error:
        raise RecordError(f"That cannot be right: {error}.") from error
    return replace(reading, source="typed")
