"""Decoded recordings on disk, for the formats that cannot be read by the piece.

An entry holds the recorded spans of each channel as little-endian float32, then the rest of the
`Recording` as JSON, then that JSON's length and CRC-32. Its name holds the format's version. Any
entry may vanish at any time; a record that is open keeps its own.
"""

import dataclasses
import json
import logging
import os
import shutil
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from abpview.base.errors import AbpviewError
from abpview.base.files import replacing
from abpview.base.folders import cache_folder
from abpview.base.version import __version__
from abpview.records import events
from abpview.records.formats.progress import report_progress
from abpview.records.formats.recording import Channel, Recording
from abpview.records.formats.spill import FileArray
from abpview.records.formats.stitching import Part, stitch
from abpview.records.identity import content_digest, revision_digest
from abpview.signals.signal import Signal

FORMAT_VERSION = 1
LIMIT_BYTES = 8_000_000_000
"""Beyond this, or half of the room on the disk, the entries that were used longest ago go."""
SMALLEST_FILE_BYTES = 1_000_000
"""A smaller file is read in a moment, and no copy of it is kept."""
_SAMPLE = np.dtype("<f4")
_PIECE = 2**20
_TRAILER = struct.Struct("<QI")
_log = logging.getLogger(__name__)


def cached(path: Path, choices: object, decode: Callable[[], Recording]) -> Recording:
    """What `decode` makes of the file, from the cache if it has done so before.

    The `repr` of `choices` must hold all that decides the result besides the file itself. A cache that
    cannot be written only costs time.
    """
    if path.stat().st_size < SMALLEST_FILE_BYTES:
        return decode()
    entry = _entry_of(path, choices)
    if kept := _load(entry):
        return kept
    recording = decode()
    try:
        _store(entry, recording)
    except (AbpviewError, OSError):
        _log.warning("The decoded samples could not be cached.")
    return _load(entry) or recording


def _entry_of(path: Path, choices: object) -> Path:
    """The readers' own files count too, so that a mended reader never shows what the old one made."""
    readers = sorted(Path(__file__).parents[1].rglob("*.py"))
    revision = revision_digest((__version__, str(path.absolute()), choices), [path, *readers])
    return cache_folder() / "samples" / f"{content_digest(revision, [path])}.v{FORMAT_VERSION}"


def _store(entry: Path, recording: Recording) -> None:
    count = sum(stop - start for channel in recording.channels for start, stop in channel.spans)
    entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not _make_room(entry.parent, count * _SAMPLE.itemsize):
        return
    description = json.dumps(_described(recording), default=_plain).encode()
    with replacing(entry) as temporary, temporary.open("wb") as file:
        for piece in _pieces(recording):
            file.write(piece.astype(_SAMPLE).tobytes())
            report_progress(1)
        file.write(description + _TRAILER.pack(len(description), zlib.crc32(description)))
        file.flush()
        os.fsync(file.fileno())  # or a power cut could leave zeros that pass for samples


def _pieces(recording: Recording) -> Iterator[np.ndarray]:
    for channel in recording.channels:
        for start, stop in channel.spans:
            for at in range(start, stop, _PIECE):
                yield channel.signal.read(at, min(at + _PIECE, stop))


def _make_room(folder: Path, needed: int) -> bool:
    entries = []
    for path in folder.iterdir():
        with suppress(OSError):
            status = path.stat()
            entries.append((status.st_mtime_ns, status.st_size, path))
    held = sum(size for _, size, _ in entries)
    room = min(LIMIT_BYTES, (shutil.disk_usage(folder).free + held) // 2) - needed
    if room < 0:
        return False
    for _, size, path in sorted(entries, reverse=True):
        room -= size
        if room < 0:
            with suppress(OSError):  # Windows keeps a file that is open.
                path.unlink()
    return True


def _described(recording: Recording) -> dict[str, Any]:
    channels = [
        (each.signal.name, each.signal.unit, each.signal.fs, each.signal.length, each.spans)
        for each in recording.channels
    ]
    return vars(recording) | {"channels": channels}


def _plain(value: Any) -> object:
    """What JSON has no form for."""
    if isinstance(value, np.generic):
        return value.item()
    if dataclasses.is_dataclass(value):
        return {"event": type(value).__name__, "fields": list(vars(value).values())}
    return value.isoformat() if isinstance(value, datetime) else os.fspath(value)


def _revived(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_revived, value))
    if isinstance(value, dict):
        return getattr(events, value["event"])(*_revived(value["fields"]))
    return value


def _load(entry: Path) -> Recording | None:
    """None if the entry is absent or damaged."""
    try:
        file = entry.open("rb")
        samples = FileArray(file, _SAMPLE)
        fields, count = _read_description(file)
    except (OSError, ValueError, struct.error):
        return None
    with suppress(OSError):
        os.utime(entry)
    channels, reached = [], 0
    for name, unit, fs, length, spans in fields["channels"]:
        parts = []
        for start, stop in spans:
            parts.append(Part(start, stop, samples.read, origin=start - reached))
            reached += stop - start
        channels.append(Channel(Signal(name, unit, fs, length, stitch(parts)), spans))
    if reached != count:
        return None
    fields["channels"] = tuple(channels)
    fields["files"] = tuple(map(Path, fields["files"]))
    fields["start"] = fields["start"] and datetime.fromisoformat(fields["start"])
    return Recording(**fields)


def _read_description(file: BinaryIO) -> tuple[dict[str, Any], int]:
    """The fields of the recording, and how many samples lie before them."""
    end = file.seek(-_TRAILER.size, os.SEEK_END)
    length, checksum = _TRAILER.unpack(file.read())
    start = file.seek(end - min(length, end))
    description = file.read(length) if length < end else b""
    if not description or zlib.crc32(description) != checksum:
        raise ValueError("the entry is damaged")
    fields = {name: _revived(value) for name, value in json.loads(description).items()}
    return fields, start // _SAMPLE.itemsize
