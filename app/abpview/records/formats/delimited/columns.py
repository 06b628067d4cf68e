"""Where the header of a waveform table is, and what each of its columns holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records.channels.names import role_of
from abpview.records.cuffs.monitor import cuff_part
from abpview.records.cuffs.table import cuff_columns
from abpview.records.drugs.table import is_drug_header
from abpview.records.tables.cells import is_missing, is_number
from abpview.records.tables.clock import is_date, is_stamp
from abpview.records.tables.table import NotThisTableError, Table, column_key, is_units_row, open_table

_TIME = re.compile(
    r"(?:elapsed|relative|rel|clock|date|unix|epoch|posix|utc|local|abs|absolute|sample|phone|sensor)?"
    r"(?:time(?:stamp)?s?|zeit|temps|tiempo|tempo|t|ts|dt)(?:anddate|date|interval|elapsed|utc)?(?:in)?"
    r"(?:[mμun]?s|m?secs?|(?:milli|micro)?seconds|mins?|minutes|h|hours)?"
    r"|elapsed(?:m?s)?|(?:milli)?seconds|m?secs?|ms|millis|epoch|clock"
)
_COUNTER = re.compile(r"|unnamed\d*|index|idx|i|n|no|nr|row|id|frame|sample(?:s|no|number|index|interval)?")
_DATE = re.compile(r"date|datum|day")
_LOOKED_AT = 2000


@dataclass(frozen=True)
class Columns:
    time: int | None
    date: int | None
    """Dates that belong to the times of day in `time`."""
    values: tuple[int, ...]
    stamped: bool
    """Whether `time` holds clock times rather than numbers."""


def open_waveform_table(path: Path) -> Table:
    return open_table(path, _find_header, "columns of samples")


def _find_header(rows: list[list[str]]) -> int | None:
    """The likeliest of the rows above the first run of samples; titles and notes may come before it."""
    data = [_is_data(cells) for cells in rows]
    named = [index for index, cells in enumerate(rows) if not data[index] and _known_names(cells) >= 2]
    first = next((i for i in range(named[0] if named else 0, len(rows)) if all(data[i : i + 8])), None)
    if first is None:
        first = next((i for i in range(named[0], len(rows)) if data[i]), None) if named else None
    if first is None:
        return None
    width = max(index + 1 for index, cell in enumerate(rows[first]) if cell)
    above = [i for i in range(first) if not data[i] and len(rows[i]) >= width - 1]
    if not above:
        return -1 if len(rows[first]) == len(rows[0]) else None
    best = max(above, key=lambda i: (_known_names(rows[i]), sum(map(bool, rows[i])), i))
    return best - 1 if best - 1 in above and not _known_names(rows[best]) and _are_units(rows[best]) else best


def _are_units(cells: list[str]) -> bool:
    return is_units_row(cells) and any(cell.strip("()[]").lower() in ("mv", "mmhg", "nu") for cell in cells)


def _known_names(cells: Sequence[str]) -> int:
    return sum(
        len(cell) < 80 and bool(role_of(cell) or _TIME.fullmatch(column_key(cell))) for cell in cells[:64]
    )


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:16] if cell]
    values = sum(is_number(cell) or is_missing(cell) or is_stamp(cell) or is_date(cell) for cell in filled)
    return values > len(filled) / 2 or (values > 0 and (is_number(filled[0]) or is_stamp(filled[0])))


def classify(table: Table) -> Columns:
    """Columns of text, and those that only count the rows, are passed over."""
    rows = [cells for _, cells in islice(table.cells(), _LOOKED_AT)]
    if not rows:
        raise RecordError(f"{table.path.name} has column names but no samples.")
    filled = [[cell for cell in column if not is_missing(cell)] for column in zip(*rows, strict=True)]
    given = [cells[:100] for cells in filled]
    keys = [column_key(heading) for heading in table.header]
    numeric = [sum(map(is_number, cells)) >= len(cells) / 2 for cells in given]
    stamped = [i for i, cells in enumerate(given) if sum(map(is_stamp, cells)) > len(cells) / 2]
    named = [i for i, key in enumerate(keys) if _TIME.fullmatch(key) and given[i] and numeric[i]]
    counting = [
        i for i, key in enumerate(keys) if (key or not i) and _COUNTER.fullmatch(key) and _rises(filled[i])
    ]
    dates = [i for i, key in enumerate(keys) if _DATE.fullmatch(key) and given[i] and is_date(given[i][0])]
    time = next(iter(stamped + named + [i for i in counting if not keys[i]][:1]), None)
    values = [
        i
        for i, heading in enumerate(table.header)
        if (numeric[i] or role_of(heading))
        and i not in (*stamped, *named, *counting[:1], *dates)
        and (heading or given[i])
    ]
    return Columns(time, dates[0] if dates and stamped else None, tuple(values), bool(stamped))


def _rises(cells: list[str]) -> bool:
    """Whether a column climbs at a steady pace, as a count or a time does."""
    try:
        numbers = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    return len(numbers) > 1 and numbers[0] < numbers[-1] and numbers == sorted(numbers)


def is_side_table(header: Sequence[str]) -> bool:
    """Cuff readings, numerics or drugs, with no column that could be a waveform."""
    waves = [
        name for name in header if role_of(name) and not re.search(r"%|bpm|^(?:bp|pulse|spo2)$", name, re.I)
    ]
    readings = bool(cuff_columns(tuple(header))) or any(map(cuff_part, header))
    return not waves and (readings or is_drug_header(list(header)))


def may_hold_waveforms(path: Path) -> bool:
    """Whether a folder's listing should have this table. One that is damaged is listed, to be reported."""
    try:
        table = open_waveform_table(path)
        if is_side_table(table.header):
            return False
        if any(map(role_of, table.header)):
            return True
        rows = [cells for _, cells in islice(table.cells(), 500)]
        return len(rows) == 500 and all(is_number(cell) or is_stamp(cell) for cell in rows[-1] if cell)
    except NotThisTableError as error:
        return ".txt" not in path.name.lower() and (error.binary or _known_names(error.first_row) >= 2)
    except RecordError:
        return ".txt" not in path.name.lower()
