"""Waves as files: WFDB, or CSV with a JSON note beside it. Written a piece at a time."""

import hashlib
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO

import numpy as np

from abpview.base.errors import AbpviewError
from abpview.base.files import nameless_until_done, replacing
from abpview.records.tables.clock import UNDATED
from abpview.signals.conditioning import FS

FORMAT_VERSION = 1
_WFDB_NAN = -32768

Notes = dict[str, str]
"""What a file says of how it was made."""
Pieces = Iterable[Sequence[np.ndarray]]
"""Successive stretches, each an array a channel."""


@dataclass(frozen=True)
class OutputChannel:
    """A value is stored in 16 bits as `value * gain + baseline`, and printed to the same precision."""

    name: str
    unit: str
    gain: float
    baseline: int = 0


def pressure_channel(name: str) -> OutputChannel:
    """To 0.01 mmHg, from -227 to 427."""
    return OutputChannel(name, "mmHg", 100, -10000)


def write_wfdb(
    header: Path,
    channels: Sequence[OutputChannel],
    pieces: Pieces,
    notes: Notes,
    start: datetime | None = None,
    fs: float = FS,
) -> None:
    """The notes become the header's comments."""
    data = _companions(header)[0]
    length, first, sums = 0, np.zeros(len(channels), int), np.zeros(len(channels), np.int64)
    with _appearing_whole(data, header) as file:
        for piece in pieces:
            frames = np.empty((len(piece[0]), len(channels)), "<i2")
            for column, (samples, channel) in enumerate(zip(piece, channels, strict=True)):
                frames[:, column] = stored = _stored(samples, channel)
                sums[column] += stored.sum(dtype=np.int16)  # A checksum keeps only these 16 bits.
            first = first if length else frames[0]
            length += len(frames)
            file.write(frames.data)
    clock = "" if start is None else f" {start:%H:%M:%S.%f}".removesuffix(".000000")
    date = f" {start:%d/%m/%Y}" if start and start.year > UNDATED.year else ""
    lines = [f"{data.stem} {len(channels)} {fs:.10g} {length}{clock}{date}"]
    for c, value, checksum in zip(channels, first, sums.astype(np.int16), strict=True):
        lines.append(
            f"{data.name} 16 {c.gain:.10g}({c.baseline})/{c.unit} 16 0 {value} {checksum} 0 {c.name}"
        )
    lines += [f"# {key}: {' '.join(text.split())}" for key, text in _stamped(notes, data).items()]
    with replacing(header) as temporary:
        temporary.write_text("\n".join([*lines, ""]), encoding="ascii", errors="backslashreplace")


def write_csv(
    path: Path,
    channels: Sequence[OutputChannel],
    pieces: Pieces,
    notes: Notes,
    start_s: float = 0,
    fs: float = FS,
) -> None:
    """A row a sample, with NaN as an empty cell. The notes go to a `.json` file of the same name."""
    note_file = _companions(path)[1]
    decimals = [2 if fs == FS else 4, *(max(math.ceil(math.log10(c.gain)), 0) for c in channels)]
    row = ",".join(f"%.{count}f" for count in decimals) + "\n"
    length = 0
    with _appearing_whole(path, note_file) as file:
        file.write(",".join(["time_s", *(channel.name for channel in channels)]).encode() + b"\n")
        for piece in pieces:
            times = start_s + (length + np.arange(len(piece[0]))) / fs
            rows = row * len(times) % tuple(np.column_stack([times, *piece]).ravel().tolist())
            file.write(rows.replace("nan", "").encode())
            length += len(times)
    with replacing(note_file) as temporary:
        temporary.write_text(json.dumps(_stamped(notes, path), indent=1) + "\n", encoding="ascii")


def is_finished(path: Path, key: str) -> bool:
    """Whether the header or CSV file at `path` is whole, and has `key` among its notes."""
    data, note_file = _companions(path)
    try:
        text = note_file.read_text(encoding="ascii")
        notes = json.loads(text) if path == data else dict(re.findall(r"# (\w+): (.*)", text))
        if int(notes["format_version"]) > FORMAT_VERSION:
            raise AbpviewError(f"{path} was written by a newer abpview, and is left as it is.")
        return notes["key"] == key and int(notes["bytes"]) == data.stat().st_size
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _companions(path: Path) -> tuple[Path, Path]:
    """The file with the samples, and the one with the notes."""
    if path.suffix != ".hea":
        return path, path.with_suffix(".json")
    # A WFDB header can name only a file in plain ASCII without spaces. The digest keeps names apart.
    name = re.sub(r"[^\w-]", "_", path.stem, flags=re.ASCII)
    if name != path.stem:
        name = f"{hashlib.sha256(ascii(path.stem).encode()).hexdigest()[:6]}_{name}"
    return path.with_name(f"{name}.dat"), path


def _stamped(notes: Notes, data: Path) -> Notes:
    return notes | {"bytes": str(data.stat().st_size), "format_version": str(FORMAT_VERSION)}


@contextmanager
def _appearing_whole(data: Path, note_file: Path) -> Iterator[IO[bytes]]:
    """A file that has no name until it is complete, so that even a killed process leaves nothing."""
    with replacing(data) as temporary:
        with nameless_until_done(temporary) as file:
            yield file
        note_file.unlink(missing_ok=True)


def _stored(samples: np.ndarray, channel: OutputChannel) -> np.ndarray:
    stored = np.rint(samples * np.float32(channel.gain))
    stored += channel.baseline
    stored.clip(-32767, 32767, out=stored)
    stored[np.isnan(stored)] = _WFDB_NAN
    return stored.astype("<i2")
