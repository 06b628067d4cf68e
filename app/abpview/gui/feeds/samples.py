"""Reads the signals on screen in workers: first what the viewport shows, then the pyramids."""

import hashlib
from collections.abc import Iterator

from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from abpview.gui.feeds.pyramid import SAMPLES_SPAN_S, Envelope, Pyramid
from abpview.gui.state.attention import Attention
from abpview.gui.state.review import ReviewState
from abpview.gui.workers import Task, WorkDone
from abpview.records.record import Record
from abpview.signals.signal import Floats, Signal

_WORTH_CACHING_S = 3600
_TILES_AT_ONCE = 6

Tile = tuple[Pyramid, int]


class SampleFeed(QObject):
    changed = pyqtSignal()
    failed = pyqtSignal(str)

    def __init__(self, state: ReviewState, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._state = state
        self.pyramids: dict[Signal, Pyramid] = {}
        self._wanted: list[Tile] = []
        self._tiles = Task(self)
        self._tiles.finished.connect(self._take_tiles)
        self._tiles.failed.connect(self.failed)
        for ended in (self._tiles.finished, self._tiles.failed):
            ended.connect(self._announce_picture)
        self._builder = Task(self, "Reading")
        self._builder.progressed.connect(self.changed)
        self._builder.failed.connect(self.failed)
        state.document.opened.connect(self._start_over)
        state.display.changed.connect(self._choose_signals)
        state.timeline.changed.connect(self._follow)
        state.results.added.connect(self._build_ahead)

    @property
    def ready(self) -> bool:
        """Whether everything that the viewport needs has been read."""
        if self._state.timeline.span_s > SAMPLES_SPAN_S:
            return not any(pyramid.unread_pieces for pyramid in self.pyramids.values())
        return not self._missing()

    def build_pyramids(self) -> None:
        """Make the zoomed-out views ready, unless they are or that is under way."""
        record = self._state.document.record
        unbuilt = [pyramid for pyramid in self.pyramids.values() if pyramid.unread_pieces]
        if record and unbuilt and not self._builder.running:
            self._builder.start(_build, record, unbuilt, self._state.results.attention)

    def _build_ahead(self) -> None:
        """The first estimates are on screen, so there is time to prepare for zooming out."""
        if len(self._state.results.summaries) == 1 and self._state.timeline.duration_s > SAMPLES_SPAN_S:
            self.build_pyramids()

    def _start_over(self) -> None:
        self._builder.stop()
        self._choose_signals()
        if self._tiles.running:
            self._state.results.attention.samples_shown.clear()

    def _choose_signals(self) -> None:
        record, options = self._state.document.record, self._state.display.options
        if record is None:
            return
        others = [signal for index, signal in enumerate(record.signals) if index in options.channels]
        signals = [signal for signal in (record.ecg, record.ppg, record.abp, *others) if signal]
        if signals != list(self.pyramids):
            self.pyramids = {signal: self.pyramids.get(signal) or Pyramid(signal) for signal in signals}
            self._builder.stop()
            self._follow()

    def _follow(self) -> None:
        timeline = self._state.timeline
        start_s, stop_s = timeline.start_s, timeline.stop_s
        if timeline.span_s > SAMPLES_SPAN_S:
            self.build_pyramids()
            start_s = stop_s = timeline.playhead_s
        ahead_s = 30 + 2 * self._state.playback.speed
        wanted = list(
            dict.fromkeys(
                (pyramid, index)
                for stretch in ((start_s, stop_s), (start_s - 30, stop_s + ahead_s))
                for pyramid in self.pyramids.values()
                for index in pyramid.tiles_between(*stretch)
            )
        )
        if wanted != self._wanted:
            self._wanted = wanted
            for pyramid in self.pyramids.values():
                for index in list(pyramid.tiles):
                    if (pyramid, index) not in wanted:
                        del pyramid.tiles[index]
            self._read_missing()

    def _missing(self) -> list[Tile]:
        return [(pyramid, index) for pyramid, index in self._wanted if index not in pyramid.tiles]

    def _read_missing(self) -> None:
        """A few tiles at a time, so that a drag across the record leaves no backlog."""
        if not self._tiles.running and (missing := self._missing()):
            self._tiles.start(_read_tiles, missing[:_TILES_AT_ONCE])

    def _take_tiles(self, tiles: dict[Tile, Floats]) -> None:
        for (pyramid, index), samples in tiles.items():
            if (pyramid, index) in self._wanted:
                pyramid.tiles[index] = samples
        self.changed.emit()
        self._read_missing()

    def _announce_picture(self) -> None:
        """The timer fires after the paint that the samples have asked for."""
        QTimer.singleShot(0, self._state.results.attention.samples_shown.set)


def _read_tiles(tiles: list[Tile]) -> dict[Tile, Floats]:
    return {(pyramid, index): pyramid.read_tile(index) for pyramid, index in tiles}


def _build(record: Record, pyramids: list[Pyramid], attention: Attention) -> Iterator[WorkDone]:
    """An earlier run that was stopped may still finish a piece, so what is left is asked at every step."""
    from abpview.analysis.cache import load_arrays, store_arrays

    worth_caching = record.path and record.duration_s >= _WORTH_CACHING_S
    keys = {pyramid: _cache_key(record, pyramid) for pyramid in pyramids if worth_caching}
    for pyramid, key in list(keys.items()):
        if arrays := load_arrays(key):
            pyramid.store(0, Envelope(**arrays))
            del keys[pyramid]
            yield WorkDone()
    total = sum(len(pyramid.unread_pieces) for pyramid in pyramids)
    while unread := [pyramid for pyramid in pyramids if pyramid.unread_pieces]:
        view = attention.view
        if view.span_s <= SAMPLES_SPAN_S:
            attention.give_way()
        for pyramid in unread:
            pyramid.read_nearest_piece(view.middle_s)
        yield WorkDone(total - sum(len(pyramid.unread_pieces) for pyramid in pyramids), total)
    for pyramid, key in keys.items():
        store_arrays(key, vars(pyramid.levels[0]))


def _cache_key(record: Record, pyramid: Pyramid) -> str:
    position = (record.ecg, record.ppg, record.abp, *record.signals).index(pyramid.signal)
    parts = record.identity, record.revision, position
    return "pyramid-" + hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
