"""The packets of a Vital file, sorted into its tracks."""

import gzip
import io
import struct
import zlib
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.formats.progress import report_progress
from abpview.records.formats.spill import Spill

WAVE, NUMBER, TEXT = 1, 2, 5
_TRACK, _VALUES, _COMMAND, _DEVICE = 0, 1, 6, 9
_MAGIC = b"VITA"
_RESET_EVENTS = b"\6"
_TYPES = {1: "<f4", 2: "<f8", 3: "i1", 4: "u1", 5: "<i2", 6: "<u2", 7: "<i4", 8: "<u4"}
_PACKET = struct.Struct("<BI")
_STAMP = struct.Struct("<HdH")
LATEST_S = 2e11
_LARGEST_NUMBER = 1e9
_PIECE_BYTES = 2**18


@dataclass
class VitalTrack:
    """What one device said of one quantity. Tracks are equal if they are described alike."""

    kind: int
    name: str
    unit: str
    dtype: np.dtype
    fs: float
    gain: float
    offset: float
    device: int | str
    """Its number, or its name where only the track's own name gives it."""
    times_s: array = field(default_factory=lambda: array("d"), compare=False)
    values: Any = field(default_factory=lambda: array("d"), compare=False)
    """For each time: a number, a text, or how many samples of a wave came."""
    samples: Spill | None = field(default=None, compare=False)

    def in_order(self, first_s: float) -> tuple[np.ndarray, np.ndarray]:
        """The times of its numbers or texts, counted from `first_s`, and those; none that is impossible."""
        times_s, values = (
            np.asarray(self.times_s),
            np.array(self.values, object if self.kind == TEXT else float),
        )
        possible = np.abs(times_s) < LATEST_S
        if self.kind != TEXT:
            possible &= np.abs(values) < _LARGEST_NUMBER
        order = np.flatnonzero(possible)[np.argsort(times_s[possible], kind="stable")]
        return times_s[order] - first_s, values[order]


@dataclass
class VitalContent:
    tracks: list[VitalTrack] = field(default_factory=list)
    devices: dict[int | str, str] = field(default_factory=dict)
    utc_offset_s: int = 0
    packed: bool = False
    """Whether gaps in a wave are filled with a marker."""
    cut_short: bool = False
    unreadable: int = 0
    """How many packets made no sense."""

    def title(self, track: VitalTrack) -> str:
        device = self.devices.get(track.device)
        return f"{device}/{track.name}" if device else track.name


class _Unzipped(io.RawIOBase):
    """A gzip stream that ends quietly where the file was cut, and reports how far it has come."""

    def __init__(self, path: Path, file: io.BufferedReader) -> None:
        self._name, self._size, self._file = path.name, path.stat().st_size, file
        was_unzipped = file.peek(len(_MAGIC)).startswith(_MAGIC)  # as a browser may do while it downloads
        self._stream = file if was_unzipped else gzip.GzipFile(fileobj=file)
        self._share = 0.0
        self.cut_short = False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._stream.read1(len(buffer))
        except EOFError:
            data, self.cut_short = b"", True
        limits.check_unpacked(self._name, self._stream.tell())
        if (share := round(self._file.tell() / max(self._size, 1), 3)) > self._share:
            self._share = share
            report_progress(share)
        buffer[: len(data)] = data
        return len(data)


class _Fields:
    """The fields of a packet, in order. Older writers leave out those at its end."""

    def __init__(self, body: bytes) -> None:
        self._rest = body

    def number(self, code: str, default: float = 0) -> Any:
        if not self._rest:
            return default
        (value,) = struct.unpack_from(f"<{code}", self._rest)
        self._rest = self._rest[struct.calcsize(f"<{code}") :]
        return value

    def text(self) -> str:
        length = self.number("I")
        text, self._rest = self._rest[:length], self._rest[length:]
        return text.decode(errors="replace").strip("\0 ")


def read_content(path: Path, is_wanted: Callable[[VitalTrack], bool]) -> VitalContent:
    """Every wave, and the wanted among the other tracks, of which a monitor has hundreds."""
    with path.open("rb") as file:
        unzipped = _Unzipped(path, file)
        parser = _PacketParser(io.BufferedReader(unzipped, _PIECE_BYTES), is_wanted)
        try:
            parser.read_header(path.name)
            parser.read_packets(path.name)
        except (gzip.BadGzipFile, zlib.error) as error:
            raise RecordError(f"{path.name} is not a Vital file, or is damaged.") from error
    parser.content.cut_short |= unzipped.cut_short
    return parser.content


class _PacketParser:
    def __init__(self, stream: BinaryIO, is_wanted: Callable[[VitalTrack], bool]) -> None:
        self.content = VitalContent()
        self._stream, self._is_wanted = stream, is_wanted
        self._tracks: dict[int, VitalTrack] = {}
        self._unread = 0
        """Bytes of the current packet that are still in the stream."""

    def read_header(self, name: str) -> None:
        start = self._stream.read(10)
        if not start.startswith(_MAGIC):
            raise RecordError(f"{name} is not a Vital file.")
        header = self._stream.read(int.from_bytes(start[8:], "little"))
        if len(header) < 2:
            raise RecordError(f"{name} is a damaged Vital file: its header is incomplete.")
        minutes_behind_utc = int.from_bytes(header[:2], "little", signed=True)
        self.content.utc_offset_s = -60 * minutes_behind_utc
        self.content.packed = header[26:27] == b"\1"

    def read_packets(self, name: str) -> None:
        while len(head := self._stream.read(_PACKET.size)) == _PACKET.size:
            kind, self._unread = _PACKET.unpack(head)
            body = self._next_piece()
            try:
                if kind == _VALUES:
                    self._add_values(body)
                elif kind == _TRACK:
                    self._add_track(_Fields(body))
                    limits.check_tracks(name, len(self.content.tracks))
                elif kind == _DEVICE:
                    self._add_device(_Fields(body))
                elif kind == _COMMAND and body[:1] == _RESET_EVENTS:
                    self._forget_events()
            except (struct.error, ValueError):
                self.content.unreadable += not self.content.cut_short
            while self._unread:
                self._next_piece()
        self.content.cut_short |= bool(head)

    def _next_piece(self) -> bytes:
        """A packet may hold a whole day of a wave, so it too is read by the piece."""
        wanted = min(self._unread, _PIECE_BYTES)
        piece = self._stream.read(wanted)
        self._unread -= wanted
        if len(piece) < wanted:
            self.content.cut_short, self._unread = True, 0
        return piece

    def _add_device(self, fields: _Fields) -> None:
        number, model, name = fields.number("I"), fields.text(), fields.text()
        if number:
            self.content.devices[number] = name or model

    def _add_track(self, fields: _Fields) -> None:
        number, kind, stored_as = fields.number("H"), fields.number("B"), fields.number("B")
        if kind in (WAVE, NUMBER) and stored_as not in _TYPES:
            raise ValueError("the format of its values is unknown")
        name, unit = fields.text(), fields.text()
        for _ in ("lowest shown", "highest shown", "colour"):
            fields.number("I")
        fs, gain, offset = fields.number("f"), fields.number("d", 1), fields.number("d")
        fields.number("B")  # what kind of quantity it is
        dtype = np.dtype(_TYPES.get(stored_as, "u1"))
        device = fields.number("I")
        if not device and "/" in name.strip("/"):
            device, _, name = name.partition("/")
            self.content.devices[device] = device
        track = VitalTrack(kind, name, unit, dtype, float(f"{fs:.7g}"), gain, offset, device)
        if track == self._tracks.get(number):
            return
        self._tracks.pop(number, None)
        if kind == WAVE:
            track.samples = Spill(dtype)
        elif kind == TEXT:
            track.values = []
        if kind == WAVE or self._is_wanted(track):
            self._tracks[number] = track
            self.content.tracks.append(track)

    def _add_values(self, body: bytes) -> None:
        stamp_bytes, time_s, number = _STAMP.unpack_from(body)
        track = self._tracks.get(number)
        if track is None:
            return
        data = body[2 + stamp_bytes :]
        if track.samples is not None:
            track.values.append(self._add_samples(track.samples, data))
        elif track.kind == NUMBER:
            track.values.append(np.frombuffer(data, track.dtype, 1).item())
        else:
            track.values.append(_Fields(data[4:]).text())
        track.times_s.append(time_s)

    def _add_samples(self, samples: Spill, data: bytes) -> int:
        """Return how many there were. Those before a cut in the file are kept."""
        (declared,) = struct.unpack_from("<I", data)
        data, size, added = data[4:], samples.dtype.itemsize, 0
        if declared * size > len(data) + self._unread and not self.content.cut_short:
            raise ValueError("it declares more samples than it holds")
        while True:
            count = min(len(data) // size, declared - added)
            samples.append(np.frombuffer(data, samples.dtype, count))
            added += count
            if added == declared or not self._unread:
                return added
            data = data[count * size :] + self._next_piece()

    def _forget_events(self) -> None:
        for track in self.content.tracks:
            if track.kind == TEXT and track.name == "EVENT":
                del track.times_s[:], track.values[:]
