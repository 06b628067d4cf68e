"""The waves of a Vital file as channels on one time line."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.formats.progress import report_progress
from abpview.records.formats.recording import Channel, SampleRange, distinct_names
from abpview.records.formats.spill import Spill
from abpview.records.formats.stitching import Fetch, Part, stitch
from abpview.records.formats.vital.packets import LATEST_S, VitalContent, VitalTrack
from abpview.records.formats.vital.placing import MOST_JITTER_S, PacketRun, find_runs
from abpview.records.tables.text import listed
from abpview.signals.signal import Bools, Floats, Signal

_LARGEST_VALUE = 4e9
"""Some writers put the largest 32-bit number where a value is missing."""
_PIECE = 2**20
_SHORTEST_PAUSE_S = 0.25
"""A wave that is missing for so long was not being recorded, and another may stand in for it."""


def wave_channels(
    name: str, content: VitalContent, waves: Sequence[VitalTrack], notices: list[str]
) -> tuple[float, list[Channel]]:
    """The time at which the first wave starts, and a channel for each."""
    limits.check_channels(name, len(waves))
    believed = _believed_packets(name, waves, notices)
    placed = []
    for track, kept in zip(waves, believed, strict=True):
        limits.check_size(content.title(track), track.fs, 0)
        if kept.any():
            placed.append((track, *_in_time_order(track, kept)))
    first_s = float(min(runs[0].times_s[0] for _, _, runs in placed))
    titles = distinct_names(content.title(track) for track, _, _ in placed)
    channels, drifting = [], []
    for title, (track, samples, runs) in zip(titles, placed, strict=True):
        fetch = partial(_physical, track, samples, content.packed)
        limits.check_size(title, track.fs, (runs[-1].times_s[-1] - first_s) * track.fs)
        parts = _parts(runs, fetch, track.fs, first_s)
        signal = Signal(title, track.unit, track.fs, parts[-1].stop if parts else 0, stitch(parts))
        spans = [span for part in parts for span in _without_pauses(signal, part.start, part.stop)]
        channels.append(Channel(signal, tuple(spans)))
        if any(run.drifts for run in runs):
            drifting.append(title)
    if drifting:
        notices.append(
            f"Resampled to follow the recorder's clock, from which they drift: {listed(drifting)}."
        )
    return first_s, channels


def _believed_packets(name: str, waves: Sequence[VitalTrack], notices: list[str]) -> list[Bools]:
    """A packet that is stamped months from the rest came while the clock was not set."""
    stamps = [np.asarray(track.times_s) for track in waves]
    filled = [np.asarray(track.values) > 0 for track in waves]
    possible = [full & (np.abs(each) < LATEST_S) for each, full in zip(stamps, filled, strict=True)]
    together = np.concatenate([each[kept] for each, kept in zip(stamps, possible, strict=True)])
    if not len(together):
        raise RecordError(f"{name} has no waveforms with a possible time.")
    middle_s, reach_s = np.percentile(together, 50, method="higher"), limits.MAX_DAYS * 86400
    believed = [
        kept & (middle_s - reach_s < each) & (each < middle_s + reach_s)
        for each, kept in zip(stamps, possible, strict=True)
    ]
    if stray := sum(map(np.count_nonzero, filled)) - sum(map(np.count_nonzero, believed)):
        notices.append(f"Packets of {name} with an impossible time are left out: {stray:,}.")
    return believed


def _in_time_order(track: VitalTrack, kept: Bools) -> tuple[Spill, list[PacketRun]]:
    """The order in the file is trusted over stamps that differ only by jitter."""
    assert track.samples is not None
    times_s, counts = np.asarray(track.times_s), np.asarray(track.values)
    if kept.all() and (np.diff(times_s) > -MOST_JITTER_S).all():
        return track.samples, find_runs(times_s, counts, track.fs)
    order = np.flatnonzero(kept)[np.argsort(times_s[kept], kind="stable")]
    ends = np.cumsum(counts)
    ordered = Spill(track.dtype)
    for number, packet in enumerate(order):
        start, stop = int(ends[packet] - counts[packet]), int(ends[packet])
        for at in range(start, stop, _PIECE):
            ordered.append(track.samples.read(at, min(at + _PIECE, stop)))
        if number % 10_000 == 0:
            report_progress(1)
    return ordered, find_runs(times_s[order], counts[order], track.fs)


def _physical(track: VitalTrack, samples: Spill, packed: bool, start: int, stop: int) -> Floats:
    """Whole numbers are scaled. Packing fills gaps with the furthest from 0, which outlasts unpacking.

    In a single byte that may as well be the top of a wave, so there it counts only in a packed file.
    """
    stored = samples.read(start, stop)
    with np.errstate(all="ignore"):
        values = stored.astype(float)
        if stored.dtype.kind != "f":
            marker = np.iinfo(stored.dtype).min or np.iinfo(stored.dtype).max
            values[(packed or stored.itemsize > 1) & (stored == marker)] = np.nan
            values = values * track.gain + track.offset
        return np.where(np.abs(values) < _LARGEST_VALUE, values, np.nan)


def _parts(runs: Sequence[PacketRun], fetch: Fetch, fs: float, first_s: float) -> list[Part]:
    """Where runs overlap, as when a packet was sent twice, the earlier one counts."""
    parts: list[Part] = []
    for run in runs:
        places = (run.times_s - first_s) * fs
        start, first = round(places[0]), int(run.numbers[0])
        if run.drifts:
            part = Part(start, round(places[-1]), partial(_resampled, fetch, run, places))
        else:
            part = Part(start, start + int(run.numbers[-1]) - first, fetch, origin=start - first)
        part = part._replace(start=max(start, parts[-1].stop if parts else 0))
        if part.start < part.stop:
            parts.append(part)
    return parts


def _resampled(fetch: Fetch, run: PacketRun, places: Floats, start: int, stop: int) -> Floats:
    wanted = np.interp(np.arange(start, stop), places, run.numbers).clip(max=run.numbers[-1] - 1)
    first, last = int(wanted[0]), int(np.ceil(wanted[-1])) + 1
    return np.interp(wanted, np.arange(first, last), fetch(first, last))


def _without_pauses(signal: Signal, start: int, stop: int) -> Iterator[SampleRange]:
    """The spans from `start` to `stop` that are left between long stretches of missing samples."""
    shortest = max(_SHORTEST_PAUSE_S * signal.fs, 1)
    opened, last_present = start, start - 1
    for at in range(start, stop, _PIECE):
        report_progress(1)
        present = at + np.flatnonzero(np.isfinite(signal.read(at, min(at + _PIECE, stop))))
        present = np.concatenate([[last_present], present])
        for before in np.flatnonzero(np.diff(present) > shortest):
            if opened <= present[before]:
                yield opened, int(present[before]) + 1
            opened = int(present[before + 1])
        last_present = int(present[-1])
    if opened <= last_present:
        yield opened, last_present + 1
