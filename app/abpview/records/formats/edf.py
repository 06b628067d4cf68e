"""EDF and EDF+, continuous or interrupted, read by the piece through `edfio`."""

import re
import warnings
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import edfio
import numpy as np

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.events import Annotation
from abpview.records.formats.recording import Channel, Recording, distinct_names
from abpview.records.formats.stitching import Part, stitch
from abpview.records.identity import content_digest
from abpview.records.tables.clock import UNDATED
from abpview.signals.signal import Floats, Signal

_MOST_ANNOTATED_BYTES = 2**29
"""Annotations are spread through the whole file, so finding them means reading it."""
_START_FIELDS = (168, 171, 174, 176, 179, 182)
_ENTRY = re.compile(rb"([-+]\d{1,12}(?:\.\d*)?)(?:\x15[\d.]*)?\x14([^\0]*)")
_Run = tuple[int, int, float]
"""Data records that follow one another: the first, the one after the last, and when the first starts."""


def read_edf(path: Path) -> Recording:
    with path.open("rb") as file:
        head = file.read(256)
    if len(head) < 256 or head[:8].strip() != b"0":
        raise RecordError(f"{path.name} is not an EDF file.")
    try:
        limits.check_channels(path.name, int(head[252:]))
        with warnings.catch_warnings(action="ignore"):
            edf = edfio.read_edf(path, lazy_load_data=True, header_encoding="latin-1")
        return _recording(edf, path, head)
    except (ValueError, ArithmeticError, LookupError, UnboundLocalError) as error:
        raise RecordError(f"{path.name} is a damaged EDF file: {str(error)[:200]}.") from error


def _recording(edf: edfio.Edf, path: Path, head: bytes) -> Recording:
    count, record_s = edf.num_data_records, edf.data_record_duration
    if not edf.signals or count < 1 or not record_s > 0:
        raise RecordError(f"{path.name} has no samples to show.")
    if edf.bytes_in_header_record != 256 * (int(head[252:]) + 1):
        raise ValueError("the size of its header does not fit its number of signals")
    if any(signal.samples_per_data_record < 1 for signal in edf._signals):
        raise ValueError("a signal has no samples in a data record")
    notices = []
    if count < (declared := int(head[236:244])):
        notices.append(f"{path.name} is cut short ({count / declared:.0%} is there).")
    interrupted = edf.reserved.startswith("EDF+D")
    scanned = count if interrupted or path.stat().st_size <= _MOST_ANNOTATED_BYTES else 1
    tracks = [_records_of(signal, scanned) for signal in edf._annotation_signals]
    if tracks and scanned < count:
        notices.append(f"The annotations in {path.name} are left out, since it is over 512 MB.")
    first_s = _onset(tracks[0][0]) if tracks else 0.0
    runs = _runs(tracks[0], record_s) if tracks and interrupted else [(0, count, 0.0)]
    names = distinct_names(signal.label.strip() for signal in edf.signals)
    return Recording(
        channels=tuple(_channel(name, signal, runs) for name, signal in zip(names, edf.signals, strict=True)),
        identity=content_digest("edf", [path]),
        files=(path,),
        start=_start(edf, head, first_s),
        subject=_subject(edf),
        annotations=_annotations(tracks, first_s),
        notices=tuple(notices),
    )


def _channel(name: str, signal: edfio.EdfSignal, runs: list[_Run]) -> Channel:
    """Stored values outside the declared range are how writers mark a missing sample."""
    fs, per_record = signal.sampling_frequency, signal.samples_per_data_record
    (low, high), (bottom, top) = signal.digital_range, signal.physical_range
    calibrated = low < high and 0 < abs(top - bottom) < 1e30 and abs(bottom) < 1e30

    def fetch(start: int, stop: int) -> Floats:
        stored = signal.get_digital_slice(start / fs, stop / fs).astype(float)
        if not calibrated:
            return stored
        values = bottom + (stored - low) * ((top - bottom) / (high - low))
        return np.where((low <= stored) & (stored <= high), values, np.nan)

    limits.check_size(name, fs, runs[-1][2] * fs + (runs[-1][1] - runs[-1][0]) * per_record)
    parts: list[Part] = []
    for first, last, onset_s in runs:
        at = max(round(onset_s * fs), parts[-1].stop if parts else 0)
        parts.append(Part(at, at + (last - first) * per_record, fetch, at - first * per_record))
    unit = signal.physical_dimension.strip() if calibrated else "uncalibrated"
    whole = Signal(name, unit, fs, parts[-1].stop, stitch(parts))
    return Channel(whole, tuple((part.start, part.stop) for part in parts))


def _records_of(track: edfio.EdfSignal, count: int) -> np.ndarray:
    """The bytes of an annotation channel, a row for each of the first `count` data records.

    The library has no call for the times of the data records, and its annotations cost a parse of each.
    """
    stored = track.get_digital_slice(0, count * track.samples_per_data_record / track.sampling_frequency)
    return np.ascontiguousarray(stored).view(np.uint8).reshape(count, -1)


def _onset(record: np.ndarray) -> float:
    found = _ENTRY.match(record.tobytes())
    if not found:
        raise ValueError("a data record does not say when it starts")
    return float(found[1])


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
        Annotation(float(onset) - first_s, text.decode(errors="replace"))
        for number, track in enumerate(tracks)
        for record in track[np.count_nonzero(track == 0x14, axis=1) > (0 if number else 2)]
        for onset, texts in _ENTRY.findall(record.tobytes())
        for text in texts.split(b"\x14")
        if text
    ]
    return tuple(sorted((mark for mark in marks if mark.time_s >= 0), key=lambda mark: mark.time_s))


def _start(edf: edfio.Edf, head: bytes, first_s: float) -> datetime | None:
    """From the header alone: the library's `startdatetime` reads through the whole file."""
    with suppress(ValueError, OverflowError):
        day, month, year, hour, minute, second = (int(head[at : at + 2]) for at in _START_FIELDS)
        try:
            dated = edf.recording.startdate
        except edfio.AnonymizedDateError:
            dated = UNDATED
        except (ValueError, LookupError):
            dated = date(year + (1900 if year >= 85 else 2000), month, day)
        return datetime(dated.year, dated.month, dated.day, hour, minute, second) + timedelta(seconds=first_s)
    return None


def _subject(edf: edfio.Edf) -> str | None:
    """Only EDF+ sets a code apart from the patient's name."""
    code = edf.local_patient_identification.split()[:1] if edf.reserved.startswith("EDF+") else []
    return code[0] if code and code[0] != "X" else None
