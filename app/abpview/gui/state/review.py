"""The shared objects of the Review view, in one handle."""

from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtCore import QObject

from abpview.base.timetext import time_text
from abpview.gui.state.display import Display
from abpview.gui.state.document import Document
from abpview.gui.state.history import History
from abpview.gui.state.playback import Playback
from abpview.gui.state.results import Results
from abpview.gui.state.timeline import Marks, Selection, Timeline
from abpview.records.coverage import record_times
from abpview.records.events import CuffReading

if TYPE_CHECKING:
    from abpview.imputation.method import MethodInfo


class ReviewState(QObject):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document(self)
        self.results = Results(self)
        self.timeline = Timeline(self)
        self.playback = Playback(self.timeline, self)
        self.selection = Selection(self)
        self.marks = Marks(self)
        self.display = Display(self)
        self.history = History(self)
        self._identity = ""
        self.document.opened.connect(self._reset)

    @property
    def shown_methods(self) -> "list[MethodInfo]":
        """The methods whose traces are not hidden. The first leads: shading and the overview follow it."""
        return [method for method in self.results.methods if method.name not in self.display.options.hidden]

    @property
    def clock_start(self) -> datetime | None:
        """The clock time at the record's start, if it is known and the user wants clock times."""
        record = self.document.record
        return record.start if record and self.display.options.clock_time else None

    def doubted(self, reading: CuffReading) -> bool:
        """Whether the leading method doubted a reading, and did not follow it all the way."""
        methods = self.results.analysis.methods if self.results.analysis else ()
        return bool(methods) and np.round(reading.time_s, 2) in self.results.trends.doubted[methods[0]]

    def time_text(self, time_s: float, decimals: int = 0) -> str:
        """A moment as the user has chosen to see it; `display.changed` tells when that choice changes."""
        return time_text(time_s, self.clock_start, decimals)

    def _reset(self) -> None:
        assert self.document.record
        if self.document.record.identity != self._identity:
            self._identity = self.document.record.identity
            self.history.clear()  # Or Undo would change a record that is out of sight.
        self.playback.pause()
        self.playback.played = ()
        self.results.restart()
        self.selection.clear()
        self.display.change(gains={}, channels=(), line_hidden_from_s=None)
        self.timeline.reset(self.document.record.duration_s)
        if recorded := record_times(self.document.record):
            first_signal_s = recorded[0][0]
            self.timeline.begin_at(first_signal_s)
