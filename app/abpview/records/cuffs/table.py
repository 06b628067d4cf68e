"""Cuff readings from a table: one that a person keeps, or the numerics of MIMIC-IV."""

import math
import re
from pathlib import Path

import numpy as np

from abpview.base.errors import RecordError
from abpview.records.cuffs.monitor import Track, cuff_part, marked_if_derived, monitor_readings
from abpview.records.cuffs.readings import make_reading, mmhg_in, within_record, without_repeats
from abpview.records.events import CuffReading
from abpview.records.tables.cells import is_missing, parse_number
from abpview.records.tables.table import Row, Table, find_columns, first_row_where, open_table
from abpview.records.tables.times import Clock, read_times

_BP = r"(?:bp|bloodpressure|pressure)?"
_COLUMNS = {
    "time": r"(?:elapsed|chart|clock|date|dateand|reading|measurement)?time(?:stamp)?(?:in)?"
    r"(?:s|secs?|seconds|ms|mins?|minutes|h|hours)?|t|ts|elapsed(?:s|ms|min)?|seconds|secs?|minutes|clock",
    "date": r"date|day",
    "sys": rf"{_BP}(?:sys|syst|systolic|sbp){_BP}(?:mmhg|kpa)?",
    "dia": rf"{_BP}(?:dia|dias|diast|diastolic|dbp){_BP}(?:mmhg|kpa)?",
    "map": rf"{_BP}(?:map|mean|mbp|meanarterial){_BP}(?:mmhg|kpa)?",
    "both": r"(?:bp|ni?bp|cuff|(?:blood)?pressure|reading|sys(?:tolic)?dias?(?:tolic)?(?:map)?|sbpdbp)"
    r"(?:mmhg|kpa)?",
    "unit": r"units?|uom",
}
_MIMIC_HEADINGS = {"time", "NBPs [mmHg]", "NBPd [mmHg]"}
_MIMIC_TICKS_PER_S = 999.56
_REPEATS_WITHIN_S = 65
"""A monitor's trend export restates the last reading at least once a minute."""
_MOST_LISTED = 5
_UNIT_IN_CELL = re.compile(r"mm ?hg|kpa", re.IGNORECASE)
_PAIR = re.compile(r"([^/()]+)/([^/()]+)(?:/([^/()]+)|\(([^/()]+)\))? *")


def cuff_columns(header: list[str] | tuple[str, ...]) -> dict[str, int]:
    """Where the parts of a reading are; empty if this is not the header of a table of readings."""
    columns = find_columns(header, _COLUMNS)
    named = {part: index for index, name in enumerate(header) if (part := cuff_part(name))}
    if {"sys", "dia"} <= named.keys():  # any other `Mean` beside these is the arterial line's
        columns = {key: index for key, index in columns.items() if key != "map"} | named
    if "time" not in columns and "date" in columns:
        columns["time"] = columns.pop("date")
    return columns if "time" in columns and ("both" in columns or {"sys", "dia"} <= columns.keys()) else {}


def read_cuff_table(path: Path, clock: Clock, notices: list[str]) -> tuple[CuffReading, ...]:
    """The readings that bear on the record. A row that cannot be right is left out, with a notice."""
    table = open_table(
        path, first_row_where(lambda cells: bool(cuff_columns(cells))), "the columns time, sys and dia"
    )
    columns = cuff_columns(table.header)
    if set(table.header) >= _MIMIC_HEADINGS and (clock.counter or re.match(r"\d+n\.csv", path.name)):
        return within_record(_mimic_readings(table, columns, clock, notices), clock)
    pressures = ("sys", "dia", "map", "both")
    rows = [row for row in table.rows(columns) if not all(is_missing(row.text(key)) for key in pressures)]
    found: dict[float, CuffReading] = {}
    faults = []
    for row, time_s in zip(rows, read_times(rows, "time", clock, notices), strict=True):
        try:
            if math.isnan(time_s):
                raise ValueError("the time is missing")
            reading = make_reading(time_s, *_pressures(row))
            if found.get(time_s, reading) != reading:
                notices.append(f"{row.place}: a second reading for the same time replaces the first.")
            found[time_s] = reading
        except ValueError as error:
            faults.append(f"{row.place}: {error}")
    if faults and not found:
        raise RecordError(f"{faults[0]}. The file has no usable reading.")
    notices += [f"{fault}. That reading is left out." for fault in faults[:_MOST_LISTED]]
    if len(faults) > _MOST_LISTED:
        notices.append(f"{len(faults) - _MOST_LISTED:,} more rows of {path.name} are left out.")
    heading = table.header[columns["sys"]] if "sys" in columns else ""
    given = marked_if_derived([found[time_s] for time_s in sorted(found)], heading, path.name, notices)
    return _counted(given, path.name, clock, notices)


def _counted(
    given: list[CuffReading], name: str, clock: Clock, notices: list[str]
) -> tuple[CuffReading, ...]:
    distinct = without_repeats(given, _REPEATS_WITHIN_S)
    readings = within_record(distinct, clock)
    if not given:
        notices.append(f"{name} holds no readings.")
    elif not readings:
        raise RecordError(
            f"No reading in {name} falls within the record: they run from {given[0].time_s:,.0f} s to "
            f"{given[-1].time_s:,.0f} s after its start, and it lasts {clock.duration_s:,.0f} s."
        )
    if repeats := len(given) - len(distinct):
        notices.append(f"Rows of {name} that repeat the row before are not counted as readings: {repeats:,}.")
    if outside := len(distinct) - len(readings):
        notices.append(f"Readings in {name} that fall outside the record are left out: {outside:,}.")
    return readings


def _pressures(row: Row) -> tuple[float, float, float]:
    """Systolic, diastolic and mean in mmHg, from three cells or from `120/80 (93)` in one."""
    cells = {key: (row.text(key), key) for key in ("sys", "dia", "map")}
    joint = "sys" if "/" in row.text("sys") and not is_missing(row.text("sys")) else "both"
    if row.text(joint) and is_missing(row.text("dia")):
        pair = _PAIR.fullmatch(_UNIT_IN_CELL.sub("", row.text(joint)[:64]))
        if not pair:
            raise ValueError(f"{row.text(joint)[:40]!r} is not a pressure like 120/80")
        cells |= {"sys": (pair[1], joint), "dia": (pair[2], joint)}
        if pair[3] or pair[4]:
            cells["map"] = (pair[3] or pair[4], joint)
    sys, dia, mean = (
        parse_number(_UNIT_IN_CELL.sub("", text).strip(" ()"), row.table.decimal) * _mmhg_per_unit(row, key)
        for text, key in cells.values()
    )
    return sys, dia, mean or math.nan


def _mmhg_per_unit(row: Row, key: str) -> float:
    in_cell, in_name = (_UNIT_IN_CELL.search(text) for text in (row.text(key), row.heading(key)))
    unit = (in_cell and in_cell[0]) or row.text("unit") or row.unit(key) or (in_name and in_name[0])
    if not unit:
        return 1.0
    if size := mmhg_in(unit):
        return size
    raise ValueError(f"{unit[:20]!r} is not a unit of pressure")


def _mimic_readings(
    table: Table, columns: dict[str, int], clock: Clock, notices: list[str]
) -> list[CuffReading]:
    """In these tables `time` counts the ticks of the record's counter."""
    if clock.counter is None:
        notices.append(
            f"Times in {table.path.name} are read as MIMIC-IV's ticks, {_MIMIC_TICKS_PER_S} a second."
        )
    ticks_per_s, first_tick = clock.counter or (_MIMIC_TICKS_PER_S, 0)
    parts: list[str] = [part for part in ("sys", "dia", "map") if part in columns]
    rows = sorted(
        [row.number(key) for key in ("time", *parts)] for row in table.rows(columns, filled=columns["sys"])
    )
    ticks, *values = np.reshape(rows, (-1, 1 + len(parts))).T
    times_s = (ticks - first_tick) / ticks_per_s
    tracks = {part: Track(times_s, column, "mmHg") for part, column in zip(parts, values, strict=True)}
    return monitor_readings(tracks, table.path.name, notices)
