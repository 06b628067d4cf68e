"""An EDF or BDF file as a recording: continuous or interrupted, and read by the piece."""

import re
from bisect import bisect_left
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.events import Annotation
from abpview.records.formats.edf.header import EdfHeader, EdfTrack, read_edf_header
from abpview.records.formats.packing import unpack_24
from abpview.records.formats.recording import Channel, Recording, distinct_names
from abpview.records.formats.stitching import Fetch, Part, stitch
from abpview.records.identity import content_digest
from abpview.signals.signal import Floats, Ints, Signal

_MOST_ANNOTATED_BYTES = 2**29
"""Annotations are spread through the whole file, so finding them means reading it."""
_MAPPED_BYTES = 2**24
_PROBES, _PROBE_SAMPLES = 16, 2000
_ENTRY = re.compile(rb"([-+]\d{1,12}(?:[.,]\d*)?)(?:\x15[\d.,]*)?\x14([^\0]*)")
_Run = tuple[int, int, float]
"""Data records that follow one another: the first, the one after the last, and when the first starts."""


@dataclass(frozen=True)
class _DataRecords:
    path: Path
    header: EdfHeader
    count: int

    def bytes_of(self, track: EdfTrack, first: int, last: int) -> np.ndarray:
        """A row for each data record. The file is mapped a little at a time, so that it takes no memory."""
        size, width = self.header.record_bytes, track.per_record * self.header.sample_bytes
        rows, step = np.empty((last - first, width), np.uint8), max(_MAPPED_BYTES // size, 1)
        for at in range(0, len(rows), step):
            target, offset = rows[at : at + step], self.header.size + (first + at) * size
            try:
                mapped = np.memmap(self.path, np.uint8, "r", offset, (len(target), size))
            except (OSError, ValueError) as error:
                raise RecordError(f"Cannot read {self.path}: it has been moved or changed.") from error
            target[:] = mapped[:, track.offset : track.offset + width]
        return rows

    def stored(self, track: EdfTrack, start: int, stop: int) -> Ints:
        first, last = start // track.per_record, (stop - 1) // track.per_record + 1
        data = self.bytes_of(track, first, last).ravel()
        values = unpack_24(data) if self.header.sample_bytes == 3 else data.view("<i2")
        values = values[start - first * track.per_record :][: stop - start]
        if self.is_unsigned(track):
            return values.astype(np.int32) % 2**self.bits
        return values

    @property
    def bits(self) -> int:
        return 8 * self.header.sample_bytes

    def is_unsigned(self, track: EdfTrack) -> bool:
        """Against the specification, some converters store from 0 to 65535, and declare just that."""
        return min(track.digital) >= 0 and 2 ** (self.bits - 1) < max(track.digital) <= 2**self.bits


def read_edf(path: Path) -> Recording:
    try:
        return _recording(path)
    except (ValueError, OverflowError) as error:
        raise RecordError(f"{path.name} is a damaged EDF file: {str(error)[:200]}.") from error


def _recording(path: Path) -> Recording:
    notices: list[str] = []
    header = read_edf_header(path, notices)
    waves = [track for track in header.tracks if not track.holds_annotations]
    count = _count_records(path, header, notices) if waves else 0
    if count < 1 or not header.record_s > 0:
        raise RecordError(f"{path.name} has no samples to show.")
    data = _DataRecords(path, header, count)
    scanned = count if header.interrupted or path.stat().st_size <= _MOST_ANNOTATED_BYTES else 1
    texts = [data.bytes_of(track, 0, scanned) for track in header.tracks if track.holds_annotations]
    if texts and scanned < count:
        notices.append(f"The annotations in {path.name} are left out, since it is over 512 MB.")
    timed = bool(texts) and (header.interrupted or bool(_ENTRY.match(texts[0][0].tobytes())))
    first_s = _onset(texts[0][0]) if timed else 0.0
    runs = _runs(texts[0], header.record_s) if timed and header.interrupted else [(0, count, 0.0)]
    names = distinct_names(track.label for track in waves)
    channels = [_channel(name, data, track, runs, notices) for name, track in zip(names, waves, strict=True)]
    return Recording(
        channels=tuple(channels),
        identity=content_digest("edf", [path]),
        files=(path,),
        start=header.start + timedelta(seconds=first_s) if header.start else None,
        subject=header.subject,
        annotations=_annotations(texts, first_s),
        notices=tuple(notices),
    )


def _count_records(path: Path, header: EdfHeader, notices: list[str]) -> int:
    """Bytes after the declared records are filler, unless a recorder died before it updated its count.

    Filler would pass for a steady pressure that was never measured.
    """
    there, left_over = divmod(path.stat().st_size - header.size, header.record_bytes)
    declared = header.declared_records
    if there < declared:
        notices.append(f"{path.name} is cut short ({there / declared:.0%} is there).")
    if there <= declared:
        return there
    if declared > 0 and left_over:
        shown = declared
    else:
        undeclared = range(max(declared, 0), there)
        shown = undeclared.start + bisect_left(undeclared, True, key=partial(_is_filler, path, header))
    if declared > 0:
        fate = {declared: "the rest is left out", there: f"all {there:,} are shown"}.get(
            shown, f"{shown:,} are shown, and the filler after them is left out"
        )
        notices.append(f"{path.name} holds more than the {declared:,} data records that it declares; {fate}.")
    elif shown < there:
        notices.append(f"{path.name} does not declare its length, and the filler at its end is left out.")
    return shown


def _is_filler(path: Path, header: EdfHeader, first: int) -> bool:
    """Whether the data records from `first` on are all one byte, over and over."""
    with path.open("rb") as file:
        file.seek(header.size + first * header.record_bytes)
        filler = file.peek(1)[:1]
        return not any(piece.strip(filler) for piece in iter(partial(file.read, 2**16), b""))


def _channel(name: str, data: _DataRecords, track: EdfTrack, runs: list[_Run], notices: list[str]) -> Channel:
    per_record = track.per_record
    fs = per_record / data.header.record_s
    limits.check_size(name, fs, runs[-1][2] * fs + (runs[-1][1] - runs[-1][0]) * per_record)
    (low, high), (bottom, top) = track.digital, track.physical
    calibrated = 1 <= abs(high - low) < 1e10 and 0 < abs(top - bottom) < 1e25 and abs(bottom) < 1e25
    if calibrated:
        fetch, unit = _physical(name, data, track, notices), track.unit
    else:
        fetch, unit = lambda start, stop: data.stored(track, start, stop).astype(float), "uncalibrated"
    parts: list[Part] = []
    for first, last, onset_s in runs:
        at = max(round(onset_s * fs), parts[-1].stop if parts else 0)
        parts.append(Part(at, at + (last - first) * per_record, fetch, at - first * per_record))
    whole = Signal(name, unit, fs, parts[-1].stop, stitch(parts))
    return Channel(whole, tuple((part.start, part.stop) for part in parts))


def _physical(name: str, data: _DataRecords, track: EdfTrack, notices: list[str]) -> Fetch:
    (low, high), (bottom, top) = track.digital, track.physical
    lowest, highest = _believed_range(name, data, track, notices)

    def fetch(start: int, stop: int) -> Floats:
        stored = data.stored(track, start, stop).astype(float)
        values = bottom + (stored - low) * ((top - bottom) / (high - low))
        return np.where((lowest <= stored) & (stored <= highest), values, np.nan)

    return fetch


def _believed_range(
    name: str, data: _DataRecords, track: EdfTrack, notices: list[str]
) -> tuple[float, float]:
    """A stored value outside the declared range either marks a missing sample or shows the range too narrow.

    A marker is one value, or the furthest that can be stored; a wave that overshoots takes many.
    """
    low, high = sorted(track.digital)
    largest = 2 ** (data.bits - 1) - 1
    if (low <= -largest and high >= largest) or data.is_unsigned(track):
        return low, high
    length = data.count * track.per_record
    starts = range(0, length, max(length // _PROBES, _PROBE_SAMPLES))
    seen = np.concatenate([data.stored(track, at, min(at + _PROBE_SAMPLES, length)) for at in starts])
    reaches, overshoots = [], False
    for edge, values in ((-low, -seen.astype(int)), (high, seen)):
        beyond = np.unique(values[(values > edge) & (values < largest)])
        if len(beyond) > 1:
            reach, overshoots = largest, True
        else:
            reach = beyond[0] if len(beyond) else min(edge + high - low, largest)
        reaches.append(max(reach - 1, edge))
    if overshoots:
        notices.append(f"{name} has samples outside its declared range; they are shown on the same scale.")
    return -reaches[0], reaches[1]


def _seconds(written: bytes) -> float:
    return float(written.replace(b",", b"."))


def _onset(record: np.ndarray) -> float:
    found = _ENTRY.match(record.tobytes())
    if not found:
        raise ValueError("a data record does not say when it starts")
    return _seconds(found[1])


def _runs(track: np.ndarray, record_s: float) -> list[_Run]:
    onsets = np.array([_onset(record) for record in track]) - _onset(track[0])
    pauses = np.diff(onsets) - record_s
    if np.any(pauses < -record_s / 2):
        raise ValueError("its data records are not in time order")
    edges = [0, *(np.flatnonzero(pauses > 1e-3) + 1).tolist(), len(onsets)]
    return [(first, last, float(onsets[first])) for first, last in pairwise(edges)]


def _annotations(tracks: list[np.ndarray], first_s: float) -> tuple[Annotation, ...]:
    """A data record that holds only its own time has two separators and no text, and is passed over."""
    marks = [
        Annotation(_seconds(onset) - first_s, text.decode(errors="replace"))
        for number, track in enumerate(tracks)
        for record in track[np.count_nonzero(track == 0x14, axis=1) > (0 if number else 2)]
        for onset, texts in _ENTRY.findall(record.tobytes())
        for text in texts.split(b"\x14")
        if text
    ]
    return tuple(sorted((mark for mark in marks if mark.time_s >= 0), key=lambda mark: mark.time_s))
