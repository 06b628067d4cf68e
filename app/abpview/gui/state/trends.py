"""The analysis of a whole record on one 4 s grid, so that any zoom is drawn at the same cost."""

import math
from collections.abc import Iterable

import numpy as np

from abpview.analysis.results import CELL_S, Summary
from abpview.quality.reasons import Reason
from abpview.signals.signal import Floats, Ints


class Trends:
    """A value per cell. Pressures have rows for systolic, diastolic and mean. Unanalysed is NaN or 0."""

    def __init__(self, duration_s: float, methods: Iterable[str], quality_threshold: float = 0) -> None:
        self._threshold = quality_threshold
        self.length = length = max(math.ceil(duration_s / CELL_S), 1)
        self.analysed = np.zeros(length, bool)
        self.heart_rate, self.quality = np.full((2, length), np.nan, np.float32)
        self.poor = self.analysed.copy()
        """The PPG scored under the threshold, or was withheld as doubtful beside a cell that did."""
        self.line = np.zeros(length, np.uint8)
        self.true = np.full((3, length), np.nan, np.float32)
        self.estimates = {method: self.true.copy() for method in methods}
        self.withheld = {method: self.line.copy() for method in self.estimates}
        self.stale = {method: self.analysed.copy() for method in self.estimates}

    def add(self, summary: Summary) -> None:
        beats, cells = summary.beats, summary.cells.between(0, self.length * CELL_S)
        if not len(cells):
            return
        first = self.cell(cells.time_s[0])
        where = slice(first, first + len(cells))
        beat_cells = np.clip((beats.time_s // CELL_S).astype(np.intp) - first, 0, len(cells) - 1)
        self.heart_rate[where] = _means(beats.heart_rate, beat_cells, len(cells))
        self.true[:, where] = [_means(values, beat_cells, len(cells)) for values in beats.true.T]
        self.quality[where], self.line[where] = cells.quality, cells.line
        for method, pressures in self.estimates.items():
            pressures[:, where] = [_means(x, beat_cells, len(cells)) for x in beats.estimates[method].T]
            self.withheld[method][where] = cells.withheld[method]
            self.stale[method][where] = cells.stale[method]
        doubtful = np.any([reasons == Reason.PPG_POOR for reasons in cells.withheld.values()], axis=0)
        self.poor[where] = (cells.quality < self._threshold) | doubtful
        self.analysed[where] = True

    def cell(self, time_s: float) -> int:
        return min(max(int(time_s // CELL_S), 0), self.length - 1)

    def at(self, values: np.ndarray, times_s: Floats) -> np.ndarray:
        """The value of the cell that holds each time; 0 outside the record."""
        cells = (times_s // CELL_S).astype(np.intp)
        return np.where((cells >= 0) & (cells < self.length), values.take(cells, mode="clip"), 0)

    def means(self, values: np.ndarray, edges_s: Floats) -> Floats:
        """The mean of the cells between each pair of neighbouring times; NaN where they have no value."""
        starts = np.clip(edges_s // CELL_S, 0, self.length).astype(np.intp)
        part = np.append(values[starts[0] : starts[-1] + 1], np.float32(np.nan))
        known = np.isfinite(part)
        sums = np.add.reduceat(np.where(known, part, 0), starts - starts[0])[:-1]
        return _ratio(sums, np.add.reduceat(known, starts - starts[0], dtype=np.intp)[:-1])


def _means(values: Floats, cells: Ints, count: int) -> Floats:
    known = np.isfinite(values)
    return _ratio(np.bincount(cells[known], values[known], count), np.bincount(cells[known], minlength=count))


def _ratio(sums: np.ndarray, counts: np.ndarray) -> Floats:
    return sums / np.where(counts > 0, counts, np.nan)
