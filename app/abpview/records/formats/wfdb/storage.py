"""The stored integers of one signal file, decoded a piece at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import soundfile

from abpview.base.errors import RecordError
from abpview.records.formats.packing import unpack_24, unpack_212, unpack_310, unpack_311
from abpview.records.formats.wfdb.header import SignalSpec
from abpview.signals.signal import Floats, Ints

_WORDS = {8: "i1", 16: "<i2", 32: "<i4", 61: ">i2", 80: "u1", 160: "<u2"}
_PACKED_BYTES = {24: Fraction(3), 212: Fraction(3, 2), 310: Fraction(4, 3), 311: Fraction(4, 3)}
_UNPACKERS = {24: unpack_24, 212: unpack_212, 310: unpack_310, 311: unpack_311}
_FLAC = {508, 516, 524}
_FLAC_BITS = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}
_BITS = {8: 32, 16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12, 310: 10, 311: 10}
_BITS |= {flac: flac - 500 for flac in _FLAC}
_PIECE_SAMPLES = 2**18
_CACHED_PIECES = 24
_SALVAGE_SAMPLES = 4096


@dataclass(frozen=True, eq=False)
class SignalFile:
    """A file and the signals that are interleaved in it, frame by frame."""

    path: Path
    specs: tuple[SignalSpec, ...]

    def __post_init__(self) -> None:
        if self.format not in _BITS:
            raise RecordError(
                f"{self.path.name} is in signal format {self.format}, which WFDB does not define."
            )
        if any(spec.format != self.format for spec in self.specs):
            raise RecordError(f"The header gives {self.path.name} more than one signal format.")
        if self.compressed and len({spec.samples_per_frame for spec in self.specs}) > 1:
            raise RecordError(f"The header gives the FLAC file {self.path.name} more than one sampling rate.")

    @property
    def format(self) -> int:
        return self.specs[0].format

    @property
    def compressed(self) -> bool:
        return self.format in _FLAC

    @cached_property
    def frame_samples(self) -> int:
        return sum(spec.samples_per_frame for spec in self.specs)

    @cached_property
    def piece_frames(self) -> int:
        """A multiple of 6, so that pieces of the packed formats start on a whole byte."""
        return max(_PIECE_SAMPLES // self.frame_samples // 6, 1) * 6

    def count_frames(self) -> int:
        """How many frames are really in the file, whatever its header says."""
        if self.compressed:
            return _count_flac_frames(self)
        return self.count_samples() // self.frame_samples

    def count_samples(self) -> int:
        """Of all signals together, in a file that is not compressed."""
        size = max(self.path.stat().st_size - self.specs[0].offset, 0)
        return int(size * self.frame_samples / _frame_bytes(self))

    def pieces(self) -> Iterator[list[Ints]]:
        """The stored integers of the whole file, as one array for each signal."""
        for first_frame in range(0, self.count_frames(), self.piece_frames):
            yield _piece(self, first_frame // self.piece_frames)

    def read(self, index: int, start: int, stop: int) -> Floats:
        """Samples `start` to `stop` of the file's signal `index`, in physical units; NaN where invalid."""
        spec = self.specs[index]
        start, stop = (edge + spec.skew * spec.samples_per_frame for edge in (start, stop))
        size = self.piece_frames * spec.samples_per_frame
        samples = np.full(stop - start, np.nan, np.float32)
        for number in range(start // size, (stop - 1) // size + 1):
            first = max(start, number * size)
            stored = _piece(self, number)[index][first - number * size : stop - number * size]
            target = samples[first - start : first - start + len(stored)]
            target[:] = (stored - spec.baseline) / spec.gain
            target[stored == _invalid(self)] = np.nan
        return samples


def _invalid(file: SignalFile) -> int:
    """The most negative value of each format marks a missing sample."""
    return -(1 << (_BITS[file.format] - 1))


def _frame_bytes(file: SignalFile) -> Fraction:
    word = _PACKED_BYTES.get(file.format) or Fraction(np.dtype(_WORDS[file.format]).itemsize)
    return word * file.frame_samples


@lru_cache(maxsize=_CACHED_PIECES)
def _piece(file: SignalFile, number: int) -> list[Ints]:
    """One array per signal, short at the end of the file. Channels that share a file share the work."""
    decode = _decode_flac if file.compressed else _decode_plain
    try:
        return decode(file, number * file.piece_frames)
    except OSError as error:
        raise RecordError(f"Cannot read {file.path}: {error.strerror or error}.") from error


def _decode_plain(file: SignalFile, first_frame: int) -> list[Ints]:
    with file.path.open("rb") as stream:
        stream.seek(file.specs[0].offset + int(first_frame * _frame_bytes(file)))
        data = stream.read(int(file.piece_frames * _frame_bytes(file)))
    count = int(len(data) / _frame_bytes(file)) * file.frame_samples
    if file.format in _PACKED_BYTES:
        flat = _unpack(data, count, file.format)
    else:
        flat = np.frombuffer(data, _WORDS[file.format], count)
        if flat.dtype.kind == "u":
            flat = flat.astype(np.int32) + _invalid(file)
    signals = _split(file, flat)
    return _sum_differences(file, first_frame, signals) if file.format == 8 else signals


def _unpack(data: bytes, count: int, code: int) -> Ints:
    block_bytes, block_samples = _PACKED_BYTES[code].as_integer_ratio()
    blocks = -(-count // block_samples)
    whole = np.frombuffer(data.ljust(blocks * block_bytes, b"\0"), np.uint8, blocks * block_bytes)
    return _UNPACKERS[code](whole)[:count]


def _split(file: SignalFile, flat: Ints) -> list[Ints]:
    edges = np.cumsum([spec.samples_per_frame for spec in file.specs])[:-1]
    return [part.ravel() for part in np.split(flat.reshape(-1, file.frame_samples), edges, axis=1)]


def _sum_differences(file: SignalFile, first_frame: int, differences: list[Ints]) -> list[Ints]:
    """Format 8 stores each sample's step from the one before, so a piece depends on all before it."""
    levels = np.array([spec.initial for spec in file.specs])
    for frame in range(0, first_frame, file.piece_frames):
        offset = file.specs[0].offset + frame * file.frame_samples
        earlier = np.fromfile(file.path, np.int8, file.piece_frames * file.frame_samples, offset=offset)
        levels += [
            steps.sum()
            for steps in _split(file, earlier[: len(earlier) // file.frame_samples * file.frame_samples])
        ]
    return [level + steps.cumsum() for level, steps in zip(levels, differences, strict=True)]


def _decode_flac(file: SignalFile, first_frame: int) -> list[Ints]:
    """A damaged stretch is marked as missing, and what lies around it is kept."""
    per_frame = file.specs[0].samples_per_frame
    first, count = first_frame * per_frame, file.piece_frames * per_frame
    samples = _read_flac(file, first, count)
    if samples is None:
        samples = np.full((count, len(file.specs)), _invalid(file), np.int32)
        for at in range(0, count, _SALVAGE_SAMPLES):
            size = min(_SALVAGE_SAMPLES, count - at)
            part = _read_flac(file, first + at, size)
            if part is None:  # the decoder also looks at the sample after the last
                part = _read_flac(file, first + at, size - 1)
            if part is not None:
                samples[at : at + len(part)] = part
    return list(np.ascontiguousarray(samples.T))


def _read_flac(file: SignalFile, first: int, count: int) -> Ints | None:
    """Up to `count` rows of a sample per signal, or None if the decoder meets damage."""
    first += file.specs[0].offset
    with file.path.open("rb") as stream:
        try:
            with soundfile.SoundFile(stream.fileno(), closefd=False) as flac:
                if flac.format != "FLAC" or flac.channels != len(file.specs):
                    raise RecordError(f"{file.path.name} is not the FLAC file that its header describes.")
                if first >= flac.frames:
                    return np.empty((0, flac.channels), np.int32)
                if first:
                    flac.seek(first)
                return flac.read(count, "int32", always_2d=True) >> (32 - _FLAC_BITS[flac.subtype])
        except soundfile.SoundFileError:
            return None


def _count_flac_frames(file: SignalFile) -> int:
    """A FLAC file states its full length even when cut short, so look for its last readable sample."""
    with file.path.open("rb") as stream:
        try:
            with soundfile.SoundFile(stream.fileno(), closefd=False) as flac:
                stated = max(flac.frames - file.specs[0].offset, 0)
        except soundfile.SoundFileError:
            return 0
    readable, unreadable, trial = 0, stated + 1, stated
    while trial > readable:
        last = _read_flac(file, trial - 1, 1)
        readable, unreadable = (trial, unreadable) if last is not None and len(last) else (readable, trial)
        trial = (readable + unreadable) // 2
    return readable // file.specs[0].samples_per_frame
