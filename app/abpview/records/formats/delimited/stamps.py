"""A column of clock times as numbers."""

import numpy as np

from abpview.records.formats.delimited.blocks import Unreadable
from abpview.records.tables.cells import is_missing
from abpview.records.tables.clock import Stamp, split_stamp
from abpview.signals.signal import Floats, Ints


class StampReader:
    """Reads one column, block by block."""

    def __init__(self, column: int, unreadable: Unreadable) -> None:
        self._column, self._unreadable = column, unreadable
        self.first: Stamp | None = None
        self.dates: dict[str, int] = {}
        """Each date as written, and its number in order of appearance."""
        self._date_number = 0

    def read(self, cells: np.ndarray, dates: np.ndarray | None, lines: Ints) -> tuple[Floats, Ints]:
        """Seconds since midnight in the first stamp's zone, and the number of each row's date.

        Rows within one second differ only in their fraction, so the rest is parsed once for them all.
        """
        wholes, fractions = _split_fractions(cells)
        changes = wholes[1:] != wholes[:-1]
        if dates is not None:
            changes |= dates[1:] != dates[:-1]
        firsts = np.flatnonzero(np.r_[True, changes])
        counts = np.diff(firsts, append=len(cells))
        seconds, date_numbers = np.full(len(firsts), np.nan), np.zeros(len(firsts), np.int32)
        for run, (row, whole) in enumerate(zip(firsts.tolist(), wholes[firsts].tolist(), strict=True)):
            try:
                seconds[run] = self._seconds(split_stamp(whole), "" if dates is None else str(dates[row]))
            except ValueError:
                if not is_missing(whole):
                    fault = f"{str(cells[row])[:40]!r} is not a time"
                    self._unreadable.add(self._column, lines[row], fault, int(counts[run]))
            date_numbers[run] = self._date_number
        return np.repeat(seconds, counts) + fractions, np.repeat(date_numbers, counts)

    def _seconds(self, stamp: Stamp, date_cell: str) -> float:
        first = self.first = self.first or stamp
        day = stamp.date or date_cell.removesuffix(" 00:00:00")
        if not is_missing(day):
            self._date_number = self.dates.setdefault(day, len(self.dates))
        if stamp.zone_s is None or first.zone_s is None:
            return stamp.seconds
        return stamp.seconds + first.zone_s - stamp.zone_s


def _split_fractions(cells: np.ndarray) -> tuple[np.ndarray, Floats]:
    """`10:00:01.25Z` gives `10:00:01.0Z` and 0.25. A cell without such a fraction stays whole."""
    cells = cells.astype(f"U{max(np.char.str_len(cells).max(), 1)}")
    before, _, after = np.char.rpartition(cells, ".").T
    suffix = np.char.lstrip(after, "0123456789")
    digit_count = np.char.str_len(after) - np.char.str_len(suffix)
    follows_seconds = np.char.rfind(before, ":") == np.maximum(np.char.str_len(before) - 3, 0)
    has_fraction = follows_seconds & (digit_count > 0)
    if not has_fraction.any():
        return cells, np.zeros(len(cells))
    fractions = np.zeros(len(cells))
    characters = np.ascontiguousarray(after).view(np.uint32).reshape(len(cells), -1)
    for place in range(min(digit_count.max(), 9)):
        digits = characters[:, place].astype(float) - ord("0")
        fractions += np.where(has_fraction & (place < digit_count), digits, 0) / 10 ** (place + 1)
    wholes = np.char.add(np.char.add(before, ".0"), suffix)
    return np.where(has_fraction, wholes, cells), fractions
