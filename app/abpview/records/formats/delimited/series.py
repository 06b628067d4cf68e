"""Rows that share one column of times, kept on disk so that a table of any length fits in memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from abpview.records.formats.delimited.markers import MarkerWatch
from abpview.records.formats.delimited.stamps import StampReader
from abpview.records.formats.progress import report_progress
from abpview.records.formats.spill import Spill
from abpview.signals.signal import Floats, Ints

PIECE = 2**18
"""Rows or samples that are worked on at once."""
_LARGEST_VALUE, _LARGEST_TIME = 1e30, 1e20


@dataclass
class SampleColumn:
    index: int
    name: str
    unit: str
    meaning: str
    values: Spill = field(default_factory=lambda: Spill(np.float32))
    present: int = 0
    markers: MarkerWatch = field(default_factory=MarkerWatch)

    def read(self, start: int, stop: int) -> Floats:
        """The values of those rows, NaN where missing or marked so."""
        values = self.values.read(start, stop)
        markers = list(self.markers.found())
        return np.where(np.isin(values, markers), np.nan, values) if markers else values


@dataclass(eq=False)
class Series:
    time_column: int | None
    stamps: StampReader | None
    """If the times are clock times."""
    columns: list[SampleColumn]
    count: int = 0
    """Of rows, up to the last that holds anything."""
    filled: int = 0
    lines: Spill = field(default_factory=lambda: Spill(np.uint32))
    times: Spill = field(default_factory=lambda: Spill(np.float64))
    date_numbers: Spill = field(default_factory=lambda: Spill(np.int32))

    def append(
        self, lines: Ints, times: Floats | None, date_numbers: Ints | None, values: Sequence[Floats]
    ) -> None:
        """With times, a row that is wholly empty is left out; without, it is a missing sample."""
        values = [_finite(each, _LARGEST_VALUE).astype(np.float32) for each in values]
        is_filled = np.logical_or.reduce([np.isfinite(each) for each in values])
        kept: slice | np.ndarray = slice(None)
        if times is not None:
            times = _finite(times, _LARGEST_TIME)
            kept = is_filled = is_filled | np.isfinite(times)
            self.times.append(times[kept])
        if date_numbers is not None:
            self.date_numbers.append(date_numbers[kept])
        filled_rows = np.flatnonzero(is_filled[kept])
        if len(filled_rows):
            self.count = len(self.lines) + int(filled_rows[-1]) + 1
            self.filled += len(filled_rows)
        self.lines.append(lines[kept])
        for column, each in zip(self.columns, values, strict=True):
            column.values.append(each[kept])
            column.present += int(np.count_nonzero(np.isfinite(each)))
            column.markers.see(each)

    def line_of(self, row: int) -> int:
        return int(self.lines.read(row, row + 1)[0])

    def reverse(self) -> None:
        """For a table that runs from its newest row to its oldest."""
        self.lines, self.times = self._reversed(self.lines), self._reversed(self.times)
        for column in self.columns:
            column.values = self._reversed(column.values)

    def _reversed(self, spill: Spill) -> Spill:
        result = Spill(spill.dtype)
        for start, stop in pieces(0, self.count):
            result.append(spill.read(self.count - stop, self.count - start)[::-1])
        return result


def pieces(start: int, stop: int) -> Iterator[tuple[int, int]]:
    """Each is also a moment at which the user can stop the reading, which by now is nearly done."""
    for at in range(start, stop, PIECE):
        report_progress(0.95)
        yield at, min(at + PIECE, stop)


def _finite(numbers: Floats, largest: float) -> Floats:
    return np.where(np.abs(numbers) < largest, numbers, np.nan)
