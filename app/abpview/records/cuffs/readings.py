"""What makes a cuff reading possible, and which of a record's readings count."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from abpview.records.events import CuffReading
from abpview.records.tables.clock import Clock

SYSTOLIC_RANGE = (30, 300)
LOWEST_DIASTOLIC = 5
UNIT_IN_CELL = re.compile(r"mm ?hg|kpa", re.IGNORECASE)
_WHOLE_READING = re.compile(r"([^/()]+)/([^/()]+)(?:/([^/()]+)|\(([^/()]+)\))? *")
_MMHG_IN = {"mmhg": 1.0, "torr": 1.0, "kpa": 7.50062, "cmh2o": 0.735559, "hpa": 0.750062, "mbar": 0.750062}


def mmhg_in(unit: str) -> float | None:
    """The mmHg in one `unit`; None if that is not a unit of pressure."""
    return _MMHG_IN.get(re.sub(r"[\W_]", "", unit.lower().replace("₂", "2")))


def split_reading(cell: str) -> tuple[str, str, str]:
    """Systolic, diastolic and the mean if any, from `120/80 (93)` or `120/80/93`; or `ValueError`."""
    found = _WHOLE_READING.fullmatch(UNIT_IN_CELL.sub("", cell[:64]))
    if not found:
        raise ValueError(f"{cell[:40]!r} is not a pressure like 120/80")
    return found[1].strip(), found[2].strip(), (found[3] or found[4] or "").strip()


def make_reading(time_s: float, sys: float, dia: float, mean: float = math.nan) -> CuffReading:
    """A reading, its mean estimated if NaN; `ValueError`, saying why, if no patient could have it."""
    if math.isnan(sys) or math.isnan(dia):
        raise ValueError(f"the {'systolic' if math.isnan(sys) else 'diastolic'} pressure is missing")
    if dia >= sys:
        raise ValueError(f"diastolic {dia:g} is {'above' if dia > sys else 'equal to'} systolic {sys:g}")
    if not SYSTOLIC_RANGE[0] <= sys <= SYSTOLIC_RANGE[1]:
        raise ValueError(f"systolic {sys:g} is outside {SYSTOLIC_RANGE[0]} to {SYSTOLIC_RANGE[1]} mmHg")
    if dia < LOWEST_DIASTOLIC:
        raise ValueError(f"diastolic {dia:g} is under {LOWEST_DIASTOLIC} mmHg")
    if math.isnan(mean):
        return CuffReading(time_s, sys, dia, dia + (sys - dia) / 3, map_estimated=True)
    if not dia <= mean <= sys:
        raise ValueError(f"mean {mean:g} is not between diastolic {dia:g} and systolic {sys:g}")
    return CuffReading(time_s, sys, dia, mean)


def without_repeats(readings: Iterable[CuffReading], within_s: float = math.inf) -> list[CuffReading]:
    """Drop each reading that equals the one before it and follows it within `within_s`."""
    kept: list[CuffReading] = []
    previous = None
    for reading in readings:
        if not (
            previous
            and reading.time_s - previous.time_s <= within_s
            and replace(reading, time_s=previous.time_s) == previous
        ):
            kept.append(reading)
        previous = reading
    return kept


def within_record(readings: Iterable[CuffReading], clock: Clock) -> tuple[CuffReading, ...]:
    """Of readings in time order, those during the record and the last one shortly before it."""
    covered = [reading for reading in readings if clock.covers(reading.time_s)]
    return tuple(covered[max(sum(reading.time_s < 0 for reading in covered) - 1, 0) :])
