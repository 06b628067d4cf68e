"""The analysis of a whole record on one 4 s grid, so that any zoom is drawn at the same cost."""

import math
from collections.abc import Iterable

import numpy as np

from abpview.agreement.line import Line
from abpview.analysis.results import CELL_S, Summary
from abpview.quality.reasons import Reason
from abpview.signals.signal import Floats, Ints

_PPG_FAULTS = (Reason.PPG_POOR, Reason.PPG_FLAT, Reason.PPG_TOO_SLOW, Reason.PPG_TOO_FAST)


class Trends:
    """A value per cell. Pressures have rows for systolic, diastolic and mean. Unanalysed is NaN or 0."""

    def __init__(self, duration_s: float, methods: Iterable[str], quality_threshold: float = 0) -> None:
        self.quality_threshold = quality_threshold
        self.length = length = max(math.ceil(duration_s / CELL_S), 1)
        self.analysed, self.poor = np.zeros((2, length), bool)
        """A window is poor if its score is under the threshold, or if it has a `ppg_fault`."""
        self.heart_rate, self.quality = np.full((2, length), np.nan, np.float32)
        self.line, self.rhythm, self.rate_source, self.ppg_fault = np.zeros((4, length), np.uint8)
        self.true = np.full((3, length), np.nan, np.float32)
        """The arterial line. Without a pulse it has a mean alone."""
        self.estimates = {method: self.true.copy() for method in methods}
        self.withheld = {method: self.line.copy() for method in self.estimates}
        self.stale = {method: self.analysed.copy() for method in self.estimates}
        self.p_hypotension = {method: np.full(length, np.nan, np.float16) for method in self.estimates}
        self.bands = {method: np.full((2, length), np.nan, np.float16) for method in self.estimates}
        """The lower and upper edge of the band around each method's mean pressure."""
        self.doubted: dict[str, set[float]] = {method: set() for method in self.estimates}
        """The times of the readings that each method doubted."""

    def add(self, summary: Summary) -> None:
        beats, cells = summary.beats, summary.cells.between(0, self.length * CELL_S)
        if not len(cells):
            return
        first = self.cell(cells.time_s[0])
        where = slice(first, first + len(cells))
        beat_cells = np.clip((beats.time_s // CELL_S).astype(np.intp) - first, 0, len(cells) - 1)
        self.heart_rate[where], self.rate_source[where] = cells.heart_rate, cells.rate_source
        self.quality[where], self.line[where], self.rhythm[where] = cells.quality, cells.line, cells.rhythm
        true = np.array([_means(values, beat_cells, len(cells)) for values in beats.true.T])
        true[2] = np.where(cells.line == Line.NO_PULSE, cells.line_mean, true[2])
        self.true[:, where] = true
        fault = np.zeros(len(cells), np.uint8)
        for method, pressures in self.estimates.items():
            pressures[:, where] = [_means(x, beat_cells, len(cells)) for x in beats.estimates[method].T]
            withheld = cells.withheld[method]
            fault = np.where(np.isin(withheld, _PPG_FAULTS), withheld, fault)
            self.withheld[method][where] = withheld
            self.stale[method][where] = cells.stale[method]
            self.p_hypotension[method][where] = cells.p_hypotension[method]
            self.bands[method][:, where] = cells.mean_low[method], cells.mean_high[method]
            self.doubted[method].update(np.round(summary.doubted.get(method, []), 2).tolist())
        self.ppg_fault[where] = fault
        self.poor[where] = (cells.quality < self.quality_threshold) | (fault != Reason.NONE)
        self.analysed[where] = True

    def cell(self, time_s: float) -> int:
        return min(max(int(time_s // CELL_S), 0), self.length - 1)

    def at(self, values: np.ndarray, times_s: Floats) -> np.ndarray:
        """The value of the cell that holds each time; 0 outside the record."""
        cells = np.floor(times_s / CELL_S).astype(np.intp)
        return np.where((cells >= 0) & (cells < self.length), values.take(cells, mode="clip"), 0)

    def means(self, values: np.ndarray, edges_s: Floats) -> Floats:
        """The mean of the cells between each pair of neighbouring times; NaN where they have no value."""
        starts = np.clip(np.floor(edges_s / CELL_S), 0, self.length).astype(np.intp)
        part = np.append(values[starts[0] : starts[-1] + 1], np.float32(np.nan))
        known = np.isfinite(part)
        sums = np.add.reduceat(np.where(known, part, 0), starts - starts[0])[:-1]
        return _ratio(sums, np.add.reduceat(known, starts - starts[0], dtype=np.intp)[:-1])


def _means(values: Floats, cells: Ints, count: int) -> Floats:
    known = np.isfinite(values)
    return _ratio(np.bincount(cells[known], values[known], count), np.bincount(cells[known], minlength=count))


def _ratio(sums: np.ndarray, counts: np.ndarray) -> Floats:
    return sums / np.where(counts > 0, counts, np.nan)
