"""A waveform table as a recording."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np

from abpview.base.errors import RecordError
from abpview.base.timetext import duration_text
from abpview.records import limits
from abpview.records.cuffs.monitor import Track, cuff_part, monitor_readings
from abpview.records.finding import record_name
from abpview.records.formats.delimited.columns import classify, is_side_table, open_waveform_table
from abpview.records.formats.delimited.grid import DisorderError, Grid
from abpview.records.formats.delimited.samples import ColumnValues, read_samples
from abpview.records.formats.delimited.timing import find_timing
from abpview.records.formats.recording import Channel, Recording, distinct_names
from abpview.records.identity import content_digest
from abpview.records.tables.cells import split_unit
from abpview.signals.signal import Floats, Ints, Signal

_MOST_CONFLICT_S = 1.0
_PAUSE_S = 10
"""A channel that is missing for longer was not being recorded, and another may stand in for it."""


def read_delimited(path: Path, fs: float | None) -> Recording:
    table = open_waveform_table(path)
    if is_side_table(table.header):
        raise RecordError(f"{path.name} holds cuff readings, numerics or drugs, but no waveforms.")
    columns = classify(table)
    if not columns.values:
        raise RecordError(f"{path.name} has no column of samples.")
    notices: list[str] = []
    samples = read_samples(table, columns, notices)
    try:
        timing = find_timing(table, columns, samples, fs, notices)
        grid = timing.grid
        rate = float(f"{1 / grid.period:.12g}")
        limits.check_size(path.name, rate, grid.places.max())
        rows, slots = _placed(grid, samples, notices)
    except DisorderError as error:
        raise RecordError(
            f"{path.name}, line {samples.lines[error.row]}: the time goes back. If the clock was reset or "
            "recordings were joined, split the file there; if the rows were sorted, sort them by time."
        ) from error
    names = distinct_names(split_unit(table.header[column])[0] for column in columns.values)
    channels, tracks = [], {}
    for name, column, values in zip(names, columns.values, samples.values, strict=True):
        if part := cuff_part(name):
            present = rows[np.isfinite(values[rows])]
            tracks[part] = Track(grid.places[present] / rate, values[present], table.units[column], name)
        else:
            placed = _interpolated(grid, rows, slots, values) if grid.uneven else values[rows]
            channels.append(_channel(name, table.units[column], rate, slots, placed))
    if not any(channel.spans for channel in channels):
        raise RecordError(f"{path.name} has column names but no samples.")
    return Recording(
        channels=tuple(channels),
        identity=content_digest(rate, [path]),
        files=(path,),
        start=timing.start,
        cuffs=tuple(monitor_readings(tracks, path.name, notices)),
        notices=tuple(notices),
        simulated=_is_simulated(path),
        utc_offset_s=timing.utc_offset_s,
        origin_s=timing.origin_s,
    )


def _is_simulated(path: Path) -> bool:
    """An export says so in the notes beside it."""
    notes = path.with_name(f"{record_name(path)}.json")
    with suppress(OSError, ValueError, AttributeError, RecursionError):
        if notes.is_file() and notes.stat().st_size < limits.MAX_HEADER_BYTES:
            return json.loads(notes.read_bytes()).get("simulated") == "yes"
    return False


def _placed(grid: Grid, samples: ColumnValues, notices: list[str]) -> tuple[Ints, Ints]:
    """The rows that count, in time order, and the sample numbers that have a value."""
    order = np.argsort(grid.places, kind="stable")
    replaced = np.diff(grid.places[order], append=np.inf) == 0
    rows = order[~replaced]
    places = grid.places[rows]
    if repeats := np.count_nonzero(replaced):
        earlier, later = order[replaced], order[np.flatnonzero(replaced) + 1]
        changes = [np.abs(values[later] - values[earlier]) > 0 for values in samples.values]
        differing = np.sort(later[np.any(changes, axis=0)])
        run = int(max(_MOST_CONFLICT_S / grid.period, 8))
        if len(dense := np.flatnonzero(differing[run:] - differing[:-run] < 2 * run)):
            raise DisorderError(differing[dense[0]])
        notices.append(f"Of rows with the same time, the last is kept. Left out: {repeats:,}.")
    steps = np.diff(places)
    gaps = steps > grid.longest_step
    if gaps.any():
        missing_s = float((steps[gaps] - 1).sum() * grid.period)
        total = duration_text(missing_s) if missing_s >= 1 else f"{missing_s * 1000:.0f} ms"
        notices.append(f"Jumps in the times are shown as gaps: {gaps.sum():,}, of {total} in all.")
    if not grid.uneven:
        return rows, places.astype(np.int64)
    notices.append(f"The rows are unevenly spaced, and are interpolated to {1 / grid.period:.6g} Hz.")
    starts, stops = np.ceil(places[np.r_[True, gaps]]), np.floor(places[np.r_[gaps, True]]) + 1
    limits.check_loaded("The table", (stops - starts).sum() * len(samples.values))
    return rows, np.concatenate(
        [np.arange(*ends, dtype=np.int64) for ends in zip(starts, stops, strict=True)]
    )


def _interpolated(grid: Grid, rows: Ints, slots: Ints, values: Floats) -> Floats:
    return np.interp(slots, grid.places[rows], values[rows]).astype(np.float32)


def _channel(name: str, unit: str, fs: float, slots: Ints, values: Floats) -> Channel:
    """A column that is filled in every nth row was sampled that much more slowly."""
    length, present = int(slots[-1]) + 1, slots[np.isfinite(values)]
    steps = np.diff(present)
    stride = int(np.median(steps)) if len(steps) > 8 else 1
    if stride > 1 and np.mean(steps == stride) > 0.9:
        slots = present = present // stride
        values, fs, length = (
            values[np.isfinite(values)],
            fs / stride,
            max(length // stride, int(slots[-1]) + 1),
        )

    def fetch(start: int, stop: int) -> Floats:
        first, last = np.searchsorted(slots, (start, stop))
        piece = np.full(stop - start, np.nan, np.float32)
        piece[slots[first:last] - start] = values[first:last]
        return piece

    pauses = np.flatnonzero(np.diff(present) > _PAUSE_S * fs)
    starts, stops = np.r_[present[:1], present[pauses + 1]], np.r_[present[pauses], present[-1:]] + 1
    return Channel(
        Signal(name, unit, fs, length, fetch), tuple(zip(starts.tolist(), stops.tolist(), strict=True))
    )
