"""The agreement panel: which beats count, and keeping their plots up to date from a worker."""

import time
from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtCore import Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QResizeEvent, QShowEvent
from PyQt6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from abpview.analysis.settings import CUFF_LINE, HELD_CUFF
from abpview.gui.feeds.pairs import AgreementClouds, find_pairs
from abpview.gui.review.bland_altman import BlandAltman
from abpview.gui.state.playback import Ranges
from abpview.gui.state.review import ReviewState
from abpview.gui.workers import Task

if TYPE_CHECKING:
    from abpview.imputation.method import MethodInfo

SCOPES = {"played": "Beats played", "view": "Beats in view", "record": "Whole record"}
_LEAST_PAUSE_MS, _LONGEST_PAUSE_MS = 200, 3000
_PAUSE_PER_WORK = 12
"""The plots rest this many times as long as they took, so that many beats never slow playback."""


class AgreementPanel(QWidget):
    used = pyqtSignal()
    message = pyqtSignal(str)
    possible_changed = pyqtSignal()

    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._state = state
        self.possible = True
        """False once the record is known to have no beat with both a working line and an estimate."""
        self._outdated = False
        self._started = 0.0
        self._asked: tuple[object, ...] = ()
        self.plots, self.scope, self.count = BlandAltman(), QComboBox(), QLabel()
        for key, text in SCOPES.items():
            self.scope.addItem(text, key)
        self.scope.setAccessibleName("Beats to compare")
        self.count.setToolTip("Every method is judged on the same beats: those that all of them answered.")
        self._lay_out()

        self._task, self._pause = Task(self), QTimer(self)
        self._pause.setSingleShot(True)
        self._task.finished.connect(self._show)
        self._pause.timeout.connect(self._start)
        self.scope.currentIndexChanged.connect(self._start_over)
        self.scope.activated.connect(self.used)
        self.plots.beat_chosen.connect(self._go_to)
        state.results.restarted.connect(self._start_over)
        state.results.added.connect(self._request)
        for changed in (state.timeline.changed, state.results.arrived):
            changed.connect(self._follow)
        state.display.changed.connect(self._request)
        state.document.opened.connect(self._look_for_beats)
        state.results.completed.connect(self._look_for_beats)

    @property
    def up_to_date(self) -> bool:
        return not (self._outdated or self._task.running)

    def choose_scope(self, scope: str) -> None:
        self.scope.setCurrentIndex(max(self.scope.findData(scope), 0))

    def go_to_worst(self) -> None:
        """The way to a point by keyboard: the beat whose mean pressure the leading method missed most."""
        pairs = self.plots.pairs
        if pairs and (found := next((each for each in pairs.methods.values() if each.clouds), None)):
            cloud = found.clouds[2]
            self._go_to(float(cloud.time_s[np.abs(cloud.difference).argmax()]))
        else:
            self.message.emit("The agreement panel has no beats to go to.")

    def showEvent(self, event: QShowEvent | None) -> None:
        self._request()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.plots.fit_to(self._scroll.height())

    def _lay_out(self) -> None:
        heading = QLabel("Agreement")
        scroll = self._scroll = QScrollArea()
        heading.setProperty("role", "heading")
        scroll.setWidget(self.plots)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        row, column = QHBoxLayout(), QVBoxLayout(self)
        row.setContentsMargins(6, 2, 4, 2)
        row.setSpacing(8)
        row.addWidget(heading)
        row.addWidget(self.count, 1)
        row.addWidget(self.scope)
        self.count.setMinimumWidth(1)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row)
        column.addWidget(scroll)
        self.setMinimumWidth(310)

    def _look_for_beats(self) -> None:
        record, results = self._state.document.record, self._state.results
        possible = record is not None and record.abp is not None
        if possible and results.complete:
            tables = (summary.beats for summary in results.summaries.values())
            possible = any(beats.paired([name]).any() for beats in tables for name in beats.estimates)
        if possible != self.possible:
            self.possible = possible
            self.possible_changed.emit()

    @property
    def _methods(self) -> "list[MethodInfo]":
        """The leading method, its baselines, and then the others, which may have to be scrolled to."""
        methods = self._state.results.methods
        return methods[:1] + sorted(methods[1:], key=lambda each: each.name not in (HELD_CUFF, CUFF_LINE))

    def _go_to(self, time_s: float) -> None:
        self._state.playback.pause()
        self._state.timeline.show_beat(time_s)

    def _follow(self) -> None:
        if self.scope.currentData() != "record":
            self._request()

    def _start_over(self) -> None:
        self._task.stop()
        self._show(None)
        self._pause.stop()
        self._request()

    def _request(self) -> None:
        self._outdated = True
        if not self._pause.isActive():
            self._start()

    def _start(self) -> None:
        results = self._state.results
        if self._outdated and not self._task.running and self.isVisible():
            self._outdated, self._started = False, time.perf_counter()
            asked, self._asked = self._asked, (self._ranges(), len(results.summaries))
            if self.plots.pairs and asked == self._asked:
                return
            self._task.start(find_pairs, results.summaries, self._ranges(), [m.name for m in self._methods])

    def _ranges(self) -> Ranges:
        timeline, until_s = self._state.timeline, self._state.display.options.line_until_s
        ranges = {
            "played": self._state.playback.played,
            "view": ((timeline.start_s, timeline.stop_s),),
            "record": ((0.0, timeline.duration_s),),
        }[self.scope.currentData()]
        return tuple((start_s, min(stop_s, until_s)) for start_s, stop_s in ranges if start_s < until_s)

    def _show(self, pairs: AgreementClouds | None) -> None:
        results = self._state.results
        so_far = " so far" if self.scope.currentData() == "record" and not results.complete else ""
        self.count.setText(f"n = {pairs.beats:,}{so_far}" if pairs else "")
        if not (pairs and pairs.same_as(self.plots.pairs)):
            self.plots.show_pairs(pairs, self._methods, self._why_empty())
        work_ms = 1000 * (time.perf_counter() - self._started)
        self._pause.start(int(np.clip(_PAUSE_PER_WORK * work_ms, _LEAST_PAUSE_MS, _LONGEST_PAUSE_MS)))

    def _why_empty(self) -> str:
        state, scope = self._state, self.scope.currentData()
        record, results = state.document.record, state.results
        if record is None:
            return "Open a record to compare its estimates with its arterial line."
        if record.abp is None:
            return (
                "This record has no arterial line, so there is nothing to compare the estimates with. "
                "If one of its channels is a line, choose it under File > Channels."
            )
        if results.problem:
            return results.problem
        if state.display.options.line_hidden_from_s is not None and not self._ranges():
            return "The arterial line is hidden for the demonstration. Press H to reveal it."
        if scope == "played" and sum(stop_s - start_s for start_s, stop_s in state.playback.played) < 15:
            return "Each beat adds a point as it plays. Press Space to play, or choose Whole record above."
        if not results.complete:
            return "No beat to compare so far."
        advice = "" if scope == "record" else " Move on, or choose Whole record above."
        return f"No beat here has both a working arterial line and an estimate; the traces say why.{advice}"
