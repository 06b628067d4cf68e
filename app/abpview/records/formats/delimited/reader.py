"""A waveform table as a recording."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.channels.names import LOWEST_WAVE_FS, ROLES
from abpview.records.channels.roles import NONE
from abpview.records.cuffs.monitor import Track, monitor_readings
from abpview.records.cuffs.names import pressure_name
from abpview.records.formats.cache import cached
from abpview.records.formats.delimited.channels import make_channel, make_track
from abpview.records.formats.delimited.columns import CUFF_PARTS, FirstCells, first_cells, guess_columns
from abpview.records.formats.delimited.grid import DisorderError, Grid
from abpview.records.formats.delimited.header import is_side_table, open_waveform_table
from abpview.records.formats.delimited.placing import place
from abpview.records.formats.delimited.preamble import Preamble
from abpview.records.formats.delimited.samples import SampleReader
from abpview.records.formats.delimited.series import SampleColumn, Series
from abpview.records.formats.delimited.timing import RecordStart, TimeAxis
from abpview.records.formats.recording import Channel, NeedsRateError, Recording, distinct_names
from abpview.records.formats.registry import record_name
from abpview.records.identity import content_digest
from abpview.records.tables.clock import is_dated, seconds_between
from abpview.records.tables.layout import WAVES, ColumnChoices, Layout
from abpview.records.tables.text import listed
from abpview.signals.signal import Floats, Ints


def read_delimited(path: Path, fs: float | None, choices: ColumnChoices) -> Recording:
    table, preamble = open_waveform_table(path)
    columns, notices = first_cells(table), list[str]()
    layout = choices.lay_out(WAVES, table, guess_columns(columns), notices)
    if is_side_table(table.header) and not layout.preview.is_chosen:
        raise RecordError(f"{path.name} holds cuff readings, numerics or drugs, but no waveforms.")
    with layout.open_to_correction():
        decode = partial(_decode, layout, columns, preamble, fs)
        recording = cached(path, (fs, layout.preview.uses), decode)
    return replace(recording, notices=(*notices, *recording.notices), simulated=_is_simulated(path))


def _decode(layout: Layout, columns: list[FirstCells], preamble: Preamble, fs: float | None) -> Recording:
    path, notices = layout.table.path, list[str]()
    reader = SampleReader(layout, columns)
    everything = reader.read(preamble.restart, notices)
    waves = [series for series in everything if any(c.meaning not in CUFF_PARTS for c in series.columns)]
    if not waves:
        raise RecordError(f"{path.name} has column names but no samples.")
    axis = TimeAxis(layout.table, fs or preamble.fs, notices)
    notices += _rate_notices(layout, preamble.fs, fs)
    grids = _grids(layout, waves, axis, notices)
    longest = next(iter(grids.values()))
    origin_s = min(grid.origin for grid in grids.values())
    named = _named_columns([series for series in waves if series in grids])
    channels, short_gaps = _channels(path.name, grids, named, origin_s, notices)
    tracks = _cuff_tracks(everything, grids, axis, origin_s)
    cuffs = monitor_readings(tracks, path.name, notices)
    notices += (
        [] if cuffs or (tracks and "bp" not in layout.columns) else _unused_cuff_notices(columns, path.name)
    )
    began = axis.start_at(origin_s, longest.period)
    if preamble.start and not began.start and abs(began.origin_s) < 1:
        began = RecordStart(preamble.start, preamble.utc_offset_s)
    elif preamble.start and began.start and not is_dated(began.start):
        since_s = seconds_between(preamble.start, began.start)
        began = replace(began, start=preamble.start + timedelta(seconds=round(since_s, 4)))
    is_one_of_several = any(use.meaning == "patient" and use.unit for use in layout.preview.uses)
    return Recording(
        channels=tuple(channels),
        identity=content_digest(
            (_rate(longest), reader.patient) if is_one_of_several else _rate(longest), [path]
        ),
        files=(path,),
        start=began.start,
        subject=reader.patient if any(map(str.isdigit, reader.patient)) else None,
        cuffs=tuple(cuffs),
        notices=tuple(dict.fromkeys(notices)),
        utc_offset_s=began.utc_offset_s,
        origin_s=began.origin_s,
        roles=_chosen_roles(layout, named),
        short_gaps=short_gaps,
    )


def _rate_notices(layout: Layout, stated: float | None, given: float | None) -> list[str]:
    if not stated or "time" in layout.columns:
        return []
    if not given:
        return [f"The rate, {stated:.6g} Hz, is read from the lines above the samples."]
    differs = abs(stated / given - 1) > 0.01
    return [f"The lines above the samples give {stated:.6g} Hz, but {given:g} Hz is used."] if differs else []


def _grids(layout: Layout, waves: list[Series], axis: TimeAxis, notices: list[str]) -> dict[Series, Grid]:
    """The longest series comes first, and must have a rate."""
    name, grids = layout.table.path.name, dict[Series, Grid]()
    for series in sorted(waves, key=lambda each: -each.count):
        with _naming_the_line(name, series):
            grid = axis.grid_of(series)
        if grid:
            grids[series] = grid
        elif grids:
            names = listed([column.name for column in series.columns])
            notices.append(f"{names} is left out: its times give no rate.")
        else:
            lack = (
                "has no column of times"
                if series.time_column is None
                else "has times that do not give its rate"
            )
            error = layout.unclear(f"{name} {lack}.", "HEADING=time:ms", NeedsRateError)
            error.args = (f"{error} Or give its sampling rate in Hz (--fs).",)
            raise error
    return grids


def _named_columns(waves: list[Series]) -> list[tuple[str, Series, SampleColumn]]:
    """In the order of the table."""
    found = [(series, c) for series in waves for c in series.columns if c.meaning not in CUFF_PARTS]
    found.sort(key=lambda each: each[1].index)
    names = distinct_names(column.name for _, column in found)
    return [(name, series, column) for name, (series, column) in zip(names, found, strict=True)]


def _channels(
    source: str,
    grids: dict[Series, Grid],
    named: list[tuple[str, Series, SampleColumn]],
    origin_s: float,
    notices: list[str],
) -> tuple[list[Channel], tuple[tuple[str, int], ...]]:
    """The channels, and for each by name how many short gaps it has."""
    placements = {}
    for series, grid in grids.items():
        shift = (grid.origin - origin_s) / grid.period
        limits.check_size(source, _rate(grid), shift + (grid.places + grid.lengths * grid.paces).max() - 1)
        is_trend = _rate(grid) < LOWEST_WAVE_FS and len(grids) > 1
        with _naming_the_line(source, series):
            placements[series] = place(series, grid, round(shift), [] if is_trend else notices)
        limits.check_loaded(source, (placements[series].stops - placements[series].starts).sum())
    made = [
        make_channel(name, column, placements[series], _rate(grids[series])) for name, series, column in named
    ]
    if not any(channel.spans for channel, _ in made):
        raise RecordError(f"{source} has column names but no samples.")
    return [channel for channel, _ in made], tuple((channel.signal.name, gaps) for channel, gaps in made)


def _cuff_tracks(
    everything: list[Series], grids: dict[Series, Grid], axis: TimeAxis, origin_s: float
) -> dict[str, Track]:
    tracks: dict[str, Track] = {}
    for series in everything:
        parts = [column for column in series.columns if column.meaning in CUFF_PARTS]
        if parts and series in grids:
            times_of = partial(_times_on_grid, grids[series], origin_s)
        elif parts and series.time_column is not None:
            axis.prepare(series)
            times_of = partial(_times_as_written, series, axis.unit_s(series) or 1, origin_s)
        else:
            continue
        tracks |= {column.meaning: make_track(column, series.count, times_of) for column in parts}
    return tracks


def _times_on_grid(grid: Grid, origin_s: float, rows: Ints) -> Floats:
    return grid.places_of(rows) / _rate(grid) + (grid.origin - origin_s)


def _times_as_written(series: Series, unit_s: float, origin_s: float, rows: Ints) -> Floats:
    return series.times.read(rows[0], rows[-1] + 1)[rows - rows[0]] * unit_s - origin_s


def _unused_cuff_notices(columns: list[FirstCells], name: str) -> list[str]:
    """Readings are about to be derived from the line, so real ones must not be passed over in silence."""
    found = [(column.heading, pressure_name(column.heading)) for column in columns]
    unused = [
        repr(heading)
        for heading, named in found
        if named and (named.origin == "cuff" or (named.origin == "unsaid" and named.part in ("sys", "dia")))
    ]
    advice = "If they hold cuff readings, choose them as cuff systolic and diastolic (--column)."
    return [f"In {name}, these are not read as a cuff's: {listed(unused)}. {advice}"] if unused else []


def _chosen_roles(
    layout: Layout, named: list[tuple[str, Series, SampleColumn]]
) -> tuple[tuple[str, str], ...]:
    """Where the user has changed the guess. Other roles are found as in any record."""
    names = {column.meaning: name for name, _, column in reversed(named)}
    return tuple(
        (role, names.get(role, NONE))
        for role in ROLES
        if layout.having(role) != [index for index, meaning in enumerate(layout.guessed) if meaning == role]
    )


def _rate(grid: Grid) -> float:
    return float(f"{1 / grid.period:.12g}")


@contextmanager
def _naming_the_line(name: str, series: Series) -> Iterator[None]:
    try:
        yield
    except DisorderError as error:
        raise RecordError(
            f"{name}, line {series.line_of(error.row)}: the time goes back. If the clock was reset or "
            "recordings were joined, split the file there; if the rows were sorted, sort them by time."
        ) from error


def _is_simulated(path: Path) -> bool:
    """An export says so in the notes beside it."""
    notes = path.with_name(f"{record_name(path)}.json")
    with suppress(OSError, ValueError, AttributeError, RecursionError):
        if notes.is_file() and notes.stat().st_size < limits.MAX_HEADER_BYTES:
            return json.loads(notes.read_bytes()).get("simulated") == "yes"
    return False
