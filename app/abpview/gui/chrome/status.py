"""The status bar: the latest message, background work with its Stop button, and what abpview is not."""

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QLabel, QProgressBar, QStatusBar, QToolButton, QWidget

from abpview.base.notice import RESEARCH_USE
from abpview.gui.chrome.line_label import LineLabel
from abpview.gui.commands.actions import Actions
from abpview.gui.state.review import ReviewState
from abpview.gui.throttle import Throttle
from abpview.gui.workers import workers

_MESSAGE_MS = 12000


class Status(QStatusBar):
    def __init__(self, state: ReviewState, commands: Actions, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._state, self._reviewing = state, True
        self.message, self.work, self.progress = LineLabel(), QLabel(), QProgressBar()
        self.stop, self.resume, self.notice = QToolButton(), QToolButton(), QLabel(RESEARCH_USE)
        self.notice.setProperty("role", "muted")
        self.work.setTextFormat(Qt.TextFormat.PlainText)
        self.progress.setFixedSize(110, 10)
        self.progress.setTextVisible(False)
        for button, key, text in ((self.stop, "stop", "Stop"), (self.resume, "resume", "Resume")):
            button.setText(text)
            button.setToolTip(commands[key].toolTip())
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setStyleSheet("padding: 0 4px")
            button.clicked.connect(commands[key].trigger)
        self.setSizeGripEnabled(False)
        self.setContentsMargins(6, 0, 6, 0)
        self.addWidget(self.message, 1)
        for widget in (self.work, self.progress, self.stop, self.resume, self.notice):
            self.addPermanentWidget(widget)
        self.setFixedHeight(
            self.sizeHint().height()
        )  # Or the whole window would shift as work comes and goes.

        self._expiry = QTimer(self)
        self._expiry.setSingleShot(True)
        self._expiry.timeout.connect(self._show_standing_message)
        self.refresh = Throttle(self, 200, self._show_work)
        workers().changed.connect(self.refresh.request)
        for changed in (state.results.restarted, state.results.added):
            changed.connect(self._show_standing_message)
        state.document.opened.connect(self._expiry.stop)
        self._show_work()

    def say(self, text: str) -> None:
        self.message.say(text)
        self._expiry.start(_MESSAGE_MS)

    def follow_view(self, name: str) -> None:
        """What qualifies the open record's numbers would mislead under another view's."""
        self._reviewing = name == "review"
        self._show_standing_message()

    def _show_standing_message(self) -> None:
        """A passing message keeps its time."""
        if not self._expiry.isActive():
            self.message.say(self._standing_message())

    def _standing_message(self) -> str:
        """What qualifies the numbers. Readings are called derived only once there is one."""
        results = self._state.results
        analysis = results.analysis
        if analysis is None or not self._reviewing:
            return ""
        notices = []
        if (threshold := analysis.settings.quality_threshold) is not None:
            notices.append(f"The quality threshold is your own, {threshold:.2f}.")
        if analysis.derived and results.cuffs:
            notices.append("Readings are derived from the arterial line; they are not a cuff's.")
        if analysis.overrules:
            notices.append("You have overruled the verdict on some of the line.")
        notices += [each for each in analysis.method_notices if each not in analysis.fallbacks]
        return " ".join(notices)

    def _show_work(self) -> None:
        tasks, results = [task for task in workers().tasks if task.title], self._state.results
        stopped = bool(self._state.document.record) and not (tasks or results.complete or results.problem)
        self.work.setText("Analysis stopped" if stopped else ", ".join(dict.fromkeys(t.title for t in tasks)))
        if tasks:
            self.progress.setMaximum(tasks[-1].progress.total or 1)
            self.progress.setValue(tasks[-1].progress.done)
        self.progress.setVisible(bool(tasks))
        self.stop.setVisible(bool(tasks))
        self.resume.setVisible(stopped)
