"""Which row each sample comes from, where rows overlap, leave gaps or lie between samples."""

from dataclasses import dataclass

import numpy as np

from abpview.base.timetext import duration_text
from abpview.records.formats.delimited.grid import DisorderError, Grid
from abpview.records.formats.delimited.series import SampleColumn, Series, pieces
from abpview.signals.signal import Floats, Ints

_MOST_CONFLICT_S = 1.0


@dataclass(frozen=True)
class Placement:
    """Samples `starts[k]` to `stops[k]` come from row `first_rows[k]` on, `strides[k]` rows apart."""

    starts: Ints
    stops: Ints
    first_rows: Floats
    strides: Floats

    @property
    def covered(self) -> list[tuple[int, int]]:
        """The stretches of samples that have rows."""
        apart = self.starts[1:] > self.stops[:-1]
        starts, stops = self.starts[np.r_[True, apart]], self.stops[np.r_[apart, True]]
        return list(zip(starts.tolist(), stops.tolist(), strict=True))

    def read(self, column: SampleColumn, start: int, stop: int) -> Floats:
        run = int(np.searchsorted(self.stops, start, "right"))
        if run < len(self.starts) and self.starts[run] <= start and stop <= self.stops[run]:
            row = self.first_rows[run] + start - self.starts[run]
            if self.strides[run] == 1 and row.is_integer():
                return column.read(int(row), int(row) + stop - start)
        samples = np.arange(start, stop)
        runs = np.searchsorted(self.stops, samples, "right").clip(max=len(self.stops) - 1)
        has_row = (self.starts[runs] <= samples) & (samples < self.stops[runs])
        result = np.full(stop - start, np.nan, np.float32)
        if has_row.any():
            runs = runs[has_row]
            rows = self.first_rows[runs] + (samples[has_row] - self.starts[runs]) * self.strides[runs]
            result[has_row] = _values_at(column, rows)
        return result


def place(series: Series, grid: Grid, shift: int, notices: list[str]) -> Placement:
    """`shift` is the record's sample at which the grid's first lies. `grid` is in seconds."""
    places = grid.places + shift
    if grid.uneven:
        placement = _between_rows(grid, places)
        notices.append(f"The rows are unevenly spaced, and are interpolated to {1 / grid.period:.6g} Hz.")
    else:
        placement = _last_row_wins(series, grid, places.astype(np.int64))
        if repeats := grid.count - int((placement.stops - placement.starts).sum()):
            notices.append(f"Of rows with the same time, the last is kept. Left out: {repeats:,}.")
    if grid.jitter:
        notices.append(
            f"The times jitter between packets by up to {grid.jitter * 1000:.0f} ms. "
            "The rows are taken as consecutive samples."
        )
    gaps = placement.starts[1:] - placement.stops[:-1]
    if missing_s := float(gaps.sum() * grid.period):
        total = duration_text(missing_s) if missing_s >= 1 else f"{missing_s * 1000:.0f} ms"
        notices.append(
            f"Jumps in the times are shown as gaps: {np.count_nonzero(gaps):,}, of {total} in all."
        )
    return placement


def _values_at(column: SampleColumn, rows: Floats) -> Floats:
    """Between two rows, the straight line from one to the other."""
    rows = rows.round(6).clip(0, len(column.values) - 1)
    first, below, above = int(rows.min()), np.floor(rows).astype(int), np.ceil(rows).astype(int)
    values = column.read(first, int(above.max()) + 1)
    before, after = values[below - first], values[above - first]
    return before + (rows - below) * (after - before)


def _between_rows(grid: Grid, places: Floats) -> Placement:
    reached = places + grid.lengths * grid.paces
    runs_on = np.r_[reached[:-1] > places[1:] - 1e-3, False]
    starts = np.ceil(places - 1e-6).astype(np.int64)
    last_row_places = reached - grid.paces
    stops = np.where(runs_on, np.r_[starts[1:], 0], np.floor(last_row_places + 1e-6) + 1).astype(np.int64)
    kept = (stops > starts) & (grid.paces > 0)
    strides = 1 / grid.paces[kept]
    first_rows = grid.rows[kept] + (starts - places)[kept] * strides
    return Placement(starts[kept], stops[kept], first_rows, strides)


def _last_row_wins(series: Series, grid: Grid, starts: Ints) -> Placement:
    """The runs are cut wherever one begins or ends, and each cut goes to the last run that covers it."""
    stops = starts + grid.lengths
    if (starts[1:] >= stops[:-1]).all():
        return Placement(starts, stops, grid.rows.astype(float), np.ones(len(starts)))
    edges = np.unique(np.r_[starts, stops])
    owners = np.full(len(edges) - 1, -1)
    row_offsets = grid.rows - starts
    longest_conflict = int(max(_MOST_CONFLICT_S / grid.period, 8))
    first_cuts, last_cuts = np.searchsorted(edges, starts), np.searchsorted(edges, stops)
    for run in range(len(starts)):
        first, last = first_cuts[run], last_cuts[run]
        for cut in first + np.flatnonzero(owners[first:last] >= 0):
            earlier, later = edges[cut] + row_offsets[[owners[cut], run]]
            _check_repeat(series, earlier, later, edges[cut + 1] - edges[cut], longest_conflict)
        owners[first:last] = run
    cuts = np.flatnonzero(owners >= 0)
    first_rows = edges[cuts] + row_offsets[owners[cuts]]
    return Placement(edges[cuts], edges[cuts + 1], first_rows.astype(float), np.ones(len(cuts)))


def _check_repeat(series: Series, earlier: int, later: int, length: int, longest_conflict: int) -> None:
    """Rows may be written twice. If they differ for long, the clock was set back over other samples."""
    if length <= longest_conflict:
        return
    for start, stop in pieces(0, length):
        differs = np.zeros(stop - start, bool)
        for column in series.columns:
            change = column.read(later + start, later + stop) - column.read(earlier + start, earlier + stop)
            differs |= np.abs(change) > 0
        rows = np.flatnonzero(differs)
        dense = np.flatnonzero(rows[longest_conflict:] - rows[:-longest_conflict] < 2 * longest_conflict)
        if len(dense):
            raise DisorderError(later + start + rows[dense[0]])
