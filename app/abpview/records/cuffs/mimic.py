"""The numerics of MIMIC-IV, a table whose `time` counts the ticks of the record's counter."""

import re
from collections.abc import Sequence

import numpy as np

from abpview.base.errors import RecordError
from abpview.records.cuffs.monitor import Track, monitor_readings
from abpview.records.cuffs.readings import within_record
from abpview.records.events import CuffReading
from abpview.records.tables.cells import parse_number, split_unit
from abpview.records.tables.clock import Clock
from abpview.records.tables.table import Table

_CUFF = {"sys": "NBPs [mmHg]", "dia": "NBPd [mmHg]", "map": "NBPm [mmHg]"}
_SATURATION = "SpO2 [%]"
_TICKS_PER_S = 999.56


def is_numerics(table: Table, clock: Clock) -> bool:
    has_headings = set(table.header) >= {"time", _CUFF["sys"], _CUFF["dia"]}
    return has_headings and bool(clock.counter or re.match(r"\d+n\.csv", table.path.name))


def read_numerics(table: Table, clock: Clock, notices: list[str]) -> tuple[tuple[CuffReading, ...], Track]:
    """The cuff readings that bear on the record, and the saturation."""
    if clock.counter is None:
        notices.append(f"Times in {table.path.name} are read as MIMIC-IV's ticks, {_TICKS_PER_S} a second.")
    tracks = _read_tracks(table, [*_CUFF.values(), _SATURATION], clock)
    cuff_tracks = {part: tracks[heading] for part, heading in _CUFF.items()}
    readings = monitor_readings(cuff_tracks, table.path.name, notices)
    return within_record(readings, clock), tracks[_SATURATION]


def _read_tracks(table: Table, headings: Sequence[str], clock: Clock) -> dict[str, Track]:
    """A track for each heading, empty if the table lacks it."""
    time_column = table.header.index("time")
    columns = {heading: table.header.index(heading) for heading in headings if heading in table.header}
    pairs: dict[str, list[tuple[float, float]]] = {heading: [] for heading in headings}
    for line, cells in table.cells():
        for heading, index in columns.items():
            if cells[index]:
                pairs[heading].append(
                    (_number(cells[time_column], table, line), _number(cells[index], table, line))
                )
    ticks_per_s, first_tick = clock.counter or (_TICKS_PER_S, 0)
    tracks = {}
    for heading, found in pairs.items():
        ticks, values = np.reshape(sorted(found), (-1, 2)).T
        tracks[heading] = Track((ticks - first_tick) / ticks_per_s, values, split_unit(heading)[1])
    return tracks


def _number(cell: str, table: Table, line: int) -> float:
    try:
        return float(cell) if cell.isdecimal() else parse_number(cell, table.decimal)
    except ValueError as error:
        raise RecordError(f"{table.path.name}, line {line}: {error}.") from error
