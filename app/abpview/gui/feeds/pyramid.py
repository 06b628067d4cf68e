"""One signal at every zoom: its samples near the viewport, and a min/max pyramid of all of it."""

import math
import threading
from dataclasses import dataclass

import numpy as np

from abpview.signals.signal import Bools, Floats, Signal

SAMPLES_SPAN_S = 600.0
"""Longer views are drawn from the pyramid."""
_BIN_S = 0.5
_FACTOR = 8
_LEVELS = 4
_TILE_BINS = 256
_PIECE_BINS = _FACTOR**_LEVELS


@dataclass(frozen=True, eq=False)
class Envelope:
    """The extremes of each bin, NaN where it has no sample, and whether any of its samples is missing."""

    low: Floats
    high: Floats
    gap: Bools

    @classmethod
    def of(cls, samples: Floats) -> "Envelope":
        return cls(samples, samples, np.isnan(samples))

    @classmethod
    def unread(cls, length: int) -> "Envelope":
        low, high = np.full((2, length), np.nan, np.float32)
        return cls(low, high, np.zeros(length, bool))

    def merged(self, edges: Floats) -> "Envelope":
        """One bin for each pair of neighbouring `edges`, which count this envelope's bins."""
        result = Envelope.unread(len(edges) - 1)
        first = np.floor(edges[:-1]).astype(np.intp)
        inside = np.flatnonzero((edges[1:] > 0) & (first < len(self.low)))
        if len(inside) and len(self.low):
            starts = np.maximum(first[inside], 0)
            stop = max(math.floor(edges[inside[-1] + 1]), starts[-1] + 1)
            result.low[inside] = np.fmin.reduceat(self.low[:stop], starts)
            result.high[inside] = np.fmax.reduceat(self.high[:stop], starts)
            result.gap[inside] = np.logical_or.reduceat(self.gap[:stop], starts)
        return result

    def coarser(self, factor: int) -> "Envelope":
        return self.merged(np.arange(0.0, len(self.low) + factor, factor))

    def put(self, at: int, part: "Envelope") -> None:
        where = slice(at, at + len(part.low))
        self.low[where], self.high[where], self.gap[where] = part.low, part.high, part.gap


class Pyramid:
    """Workers fill it while the GUI thread draws it; what is not read yet is NaN, but not a gap."""

    def __init__(self, signal: Signal) -> None:
        self.signal = signal
        self.tiles: dict[int, Floats] = {}
        self.levels: list[Envelope] = []
        self._bin = max(round(_BIN_S * signal.fs), 1)
        self._tile = _TILE_BINS * self._bin
        self._bins = math.ceil(signal.length / self._bin)
        self._piece_s = _PIECE_BINS * self._bin / signal.fs
        self.unread_pieces = frozenset(range(math.ceil(self._bins / _PIECE_BINS)))
        self._storing = threading.Lock()

    def tiles_between(self, start_s: float, stop_s: float) -> range:
        first, last = (int(time_s * self.signal.fs) for time_s in (start_s, stop_s))
        return range(max(first, 0) // self._tile, min(last, self.signal.length - 1) // self._tile + 1)

    def read_tile(self, index: int) -> Floats:
        """The samples for `tiles`, which only the GUI thread changes."""
        start = index * self._tile
        return self.signal.read(start, min(start + self._tile, self.signal.length))

    def read_nearest_piece(self, time_s: float) -> None:
        """Read the unread piece that is nearest to a time, if there is one."""
        if unread := self.unread_pieces:
            place = time_s / self._piece_s - 0.5
            self.read_piece(min(unread, key=lambda index: abs(index - place)))

    def read_piece(self, index: int) -> None:
        size = _PIECE_BINS * self._bin
        samples = self.signal.read(index * size, min((index + 1) * size, self.signal.length))
        self.store(index * _PIECE_BINS, Envelope.of(samples).coarser(self._bin))

    def store(self, first_bin: int, part: Envelope) -> None:
        """Fill whole pieces from their finest envelope."""
        pieces = range(first_bin // _PIECE_BINS, math.ceil((first_bin + len(part.low)) / _PIECE_BINS))
        with self._storing:
            self.levels = self.levels or [
                Envelope.unread(math.ceil(self._bins / _FACTOR**level)) for level in range(_LEVELS)
            ]
            for level, envelope in enumerate(self.levels):
                envelope.put(first_bin // _FACTOR**level, part)
                part = part.coarser(_FACTOR)
            self.unread_pieces = self.unread_pieces.difference(pieces)

    def samples(self, start_s: float, stop_s: float) -> tuple[Floats, Envelope]:
        """Times and values of the samples in a stretch, and of one more on each side."""
        first, part = self._samples(start_s, stop_s)
        return (first + np.arange(len(part.low))) / self.signal.fs, part

    def value_at(self, time_s: float) -> float:
        tile, offset = divmod(round(time_s * self.signal.fs), self._tile)
        samples = self.tiles.get(tile)
        return math.nan if samples is None or offset >= len(samples) else float(samples[offset])

    def columns(self, edges_s: Floats) -> Envelope:
        """The envelope between each pair of evenly spaced times."""
        if edges_s[-1] - edges_s[0] <= 1.02 * SAMPLES_SPAN_S:
            first, part = self._samples(edges_s[0], edges_s[-1])
            return part.merged(edges_s * self.signal.fs - first)
        if not self.levels:
            return Envelope.unread(len(edges_s) - 1)
        edges = edges_s * self.signal.fs / self._bin
        level = min(max(int(math.log(edges[1] - edges[0], _FACTOR)), 0), _LEVELS - 1)
        return self.levels[level].merged(edges / _FACTOR**level)

    def _samples(self, start_s: float, stop_s: float) -> tuple[int, Envelope]:
        first = max(math.floor(start_s * self.signal.fs), 0)
        stop = max(min(math.ceil(stop_s * self.signal.fs) + 1, self.signal.length), first)
        values, gap = np.full(stop - first, np.nan, np.float32), np.zeros(stop - first, bool)
        for index in range(first // self._tile, math.ceil(stop / self._tile)):
            if (tile := self.tiles.get(index)) is not None:
                offset = index * self._tile
                part = tile[max(first - offset, 0) : stop - offset]
                where = slice(max(offset - first, 0), max(offset - first, 0) + len(part))
                values[where], gap[where] = part, np.isnan(part)
        return first, Envelope(values, values, gap)
