"""The oxygen saturation at the playhead, read a few minutes at a time in a worker."""

from PyQt6.QtCore import QObject, pyqtSignal

from abpview.gui.state.review import ReviewState
from abpview.gui.workers import Task
from abpview.signals.signal import Floats

_PIECE = 600
"""Samples."""


class Saturation(QObject):
    changed = pyqtSignal()

    def __init__(self, state: ReviewState, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._state = state
        self._piece: int | None = None
        self._samples: Floats | None = None
        self._task = Task(self)
        self._task.finished.connect(self._take)
        state.document.opened.connect(self._forget)

    def at(self, time_s: float) -> float | None:
        """Per cent; NaN where the oximeter gave none, and None until `changed` says that it is read."""
        record = self._state.document.record
        assert record
        assert record.spo2
        piece, sample = divmod(int(time_s * record.spo2.fs), _PIECE)
        if piece != self._piece:
            self._piece, self._samples = piece, None
            self._task.start(record.spo2.read, piece * _PIECE, (piece + 1) * _PIECE)
        return None if self._samples is None else float(self._samples[sample])

    def _forget(self) -> None:
        self._piece = None

    def _take(self, samples: Floats) -> None:
        self._samples = samples
        self.changed.emit()
