"""Playing a record against the wall clock, and remembering what has been played."""

import time

from PyQt6.QtCore import QObject, Qt, QTimer, pyqtSignal

from abpview.gui.state.timeline import Timeline

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 15.0, 30.0, 60.0)
_FRAME_MS, _HELD_FRAME_MS = 16, 80

Ranges = tuple[tuple[float, float], ...]
"""Stretches in time order that do not touch."""


def with_range(ranges: Ranges, start_s: float, stop_s: float) -> Ranges:
    """The union of `ranges` and one more."""
    touching = [(a, b) for a, b in ranges if a <= stop_s and b >= start_s]
    merged = (min([start_s, *(a for a, _ in touching)]), max([stop_s, *(b for _, b in touching)]))
    return tuple(sorted([merged, *(each for each in ranges if each not in touching)]))


class Playback(QObject):
    changed = pyqtSignal()
    """Started, paused or changed speed."""

    def __init__(self, timeline: Timeline, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.speed = 1.0
        self.played: Ranges = ()
        """A union, so that a stretch played twice counts once."""
        self._timeline = timeline
        self._last_frame = 0.0
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.setInterval(_FRAME_MS)
        self._timer.timeout.connect(self._frame)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def play(self) -> None:
        if self._timeline.playhead_s >= self._timeline.duration_s:
            self._timeline.seek(0)
        self._last_frame = time.perf_counter()
        self._timer.start()
        self.changed.emit()

    def pause(self) -> None:
        self._timer.stop()
        self.changed.emit()

    def toggle(self) -> None:
        self.pause() if self.playing else self.play()

    def hold_back(self, held: bool) -> None:
        """Draw fewer frames for now. Painting and analysis share one interpreter."""
        if self._timer.interval() != (interval_ms := _HELD_FRAME_MS if held else _FRAME_MS):
            self._timer.setInterval(interval_ms)

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.changed.emit()

    def step_speed(self, steps: int) -> None:
        self.set_speed(SPEEDS[min(max(SPEEDS.index(self.speed) + steps, 0), len(SPEEDS) - 1)])

    def play_through(self, seconds: float) -> None:
        """Move on by `seconds` of record, and count them as played."""
        timeline = self._timeline
        self.played = with_range(self.played, timeline.playhead_s, timeline.playhead_s + seconds)
        timeline.advance(seconds)
        if timeline.playhead_s >= timeline.duration_s:
            self.pause()

    def _frame(self) -> None:
        """A late frame moves further, so playback keeps to the clock."""
        before, self._last_frame = self._last_frame, time.perf_counter()
        self.play_through((self._last_frame - before) * self.speed)
