"""The cells of a waveform table as arrays of numbers."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice

import numpy as np

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.formats.delimited.columns import Columns
from abpview.records.tables.cells import DecimalMark, is_missing, is_number, parse_number
from abpview.records.tables.clock import Stamp, split_stamp
from abpview.records.tables.table import Table
from abpview.signals.signal import Floats, Ints

_CHUNK_ROWS = 500
"""Few enough that the garbage collector seldom runs while their cells are alive."""
_FRACTION = re.compile(r"(?<=:\d\d[.,])\d+")
_MOST_UNREADABLE = 0.05
_split_stamp = lru_cache(maxsize=1024)(split_stamp)


@dataclass(frozen=True)
class ColumnValues:
    """A value for each row; NaN where the cell is empty."""

    lines: Ints
    values: list[Floats]
    times: Floats
    """Empty without a time column. Of stamps, the seconds since midnight in the first one's zone."""
    dates: list[tuple[int, str]]
    """Each row at which the date changes, and the date as written."""
    first_stamp: Stamp | None


@dataclass
class _Cells:
    """Turns cells into numbers, and keeps count of those that are neither a number nor marked missing."""

    table: Table
    unreadable: int = 0
    first_unreadable: str = ""
    first_stamp: Stamp | None = None
    dates: list[tuple[int, str]] = field(default_factory=list)

    def numbers(self, cells: Sequence[str], lines: Sequence[int]) -> Floats:
        plain = _with_points(cells, self.table.decimal)
        with suppress(ValueError):
            return np.array([cell or "nan" for cell in plain or ["?"]], float)
        known: dict[str, float] = {}
        for cell, line in zip(cells, lines, strict=True):
            if cell not in known:
                try:
                    known[cell] = parse_number(cell, self.table.decimal)
                except ValueError as error:
                    if is_number(cell) and "," in cell:
                        raise RecordError(f"{self.table.path.name}, line {line}: {error}.") from error
                    self._count(line, error)
        return np.array([known.get(cell, math.nan) for cell in cells])

    def stamps(self, cells: Sequence[str], days: Sequence[str], lines: Sequence[int], row: int) -> Floats:
        """Rows within one second differ only in their fraction, so the rest is parsed once for them all."""
        seconds = np.full(len(cells), np.nan)
        for index, cell in enumerate(cells):
            found = _FRACTION.search(cell)
            try:
                stamp = _split_stamp(f"{cell[: found.start()]}0{cell[found.end() :]}" if found else cell)
            except ValueError:
                if not is_missing(cell):
                    self._count(lines[index], f"{cell[:40]!r} is not a time")
                continue
            first = self.first_stamp = self.first_stamp or stamp
            zones_s = 0 if stamp.zone_s is None or first.zone_s is None else first.zone_s - stamp.zone_s
            seconds[index] = stamp.seconds + zones_s + (float(f".{found[0]}") if found else 0)
            day = stamp.date or (days[index] if days else "")
            if day and not (self.dates and self.dates[-1][1] == day):
                self.dates.append((row + index, day))
        return seconds

    def _count(self, line: int, fault: object) -> None:
        self.unreadable += 1
        self.first_unreadable = self.first_unreadable or f"{self.table.path.name}, line {line}: {fault}."


def read_samples(table: Table, columns: Columns, notices: list[str]) -> ColumnValues:
    reader = _Cells(table)
    lines: list[Ints] = []
    times: list[Floats] = [np.empty(0)]
    values: list[list[Floats]] = [[] for _ in columns.values]
    rows = 0
    for numbers, cells in _chunks(table, timed=columns.time is not None):
        limits.check_loaded(table.path.name, (rows + len(numbers)) * (len(values) + 1))
        lines.append(np.array(numbers, np.uint32))
        for kept, column in zip(values, columns.values, strict=True):
            kept.append(_finite(reader.numbers(cells[column], numbers), 1e30).astype(np.float32))
        if columns.time is not None and columns.stamped:
            days = () if columns.date is None else cells[columns.date]
            times.append(reader.stamps(cells[columns.time], days, numbers, rows))
        elif columns.time is not None:
            times.append(_finite(reader.numbers(cells[columns.time], numbers), 1e20))
        rows += len(numbers)
    if not rows:
        raise RecordError(f"{table.path.name} has column names but no samples.")
    if reader.unreadable > max(_MOST_UNREADABLE * rows * len(values), 2 * len(table.header)):
        raise RecordError(f"{reader.first_unreadable} {reader.unreadable:,} cells are like it.")
    if reader.unreadable:
        notices.append(f"{reader.first_unreadable} Such cells are taken as missing: {reader.unreadable:,}.")
    joined = [np.concatenate(values.pop(0)) for _ in columns.values]
    samples = ColumnValues(
        np.concatenate(lines), joined, np.concatenate(times), reader.dates, reader.first_stamp
    )
    return _trimmed(samples, table.path.name, notices)


def _trimmed(samples: ColumnValues, name: str, notices: list[str]) -> ColumnValues:
    """Without the rows that hold nothing at the end, nor at the start if times say where that is."""
    filled = np.logical_or.reduce([np.isfinite(x) for x in (*samples.values, samples.times) if len(x)])
    if not filled.any():
        raise RecordError(f"{name} has column names but no samples.")
    first = int(filled.argmax()) if len(samples.times) else 0
    kept = slice(first, len(filled) - int(filled[::-1].argmax()))
    if not len(samples.times) and (empty := np.count_nonzero(~filled[kept])):
        notices.append(f"Rows of {name} without a value count as missing samples: {empty:,}.")
    dates = [(max(row - first, 0), day) for row, day in samples.dates]
    values = [column[kept] for column in samples.values]
    return ColumnValues(samples.lines[kept], values, samples.times[kept], dates, samples.first_stamp)


def _chunks(table: Table, timed: bool) -> Iterator[tuple[Sequence[int], list[Sequence[str]]]]:
    """Line numbers and columns. Without times, a row of empty cells is a sample that is missing."""
    header = list(table.header)
    rows = (row for row in table.cells(keep_empty=not timed) if row[1] != header or not any(header))
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        numbers, cells = zip(*chunk, strict=True)
        yield numbers, list(zip(*cells, strict=True))


def _with_points(cells: Sequence[str], decimal: DecimalMark) -> Sequence[str] | None:
    """The cells as `float` would read them rightly; None if they need a closer look."""
    text = "\n".join(cells)
    if "_" in text or text.count("\n") >= len(cells) or (decimal == "," and "." in text):
        return None
    return text.replace(",", ".").split("\n") if decimal == "," else cells


def _finite(numbers: Floats, largest: float) -> Floats:
    return np.where(np.abs(numbers) < largest, numbers, np.nan)
