"""The row above the views: which view is showing, and whose record it is."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QLabel, QTabBar, QWidget

from abpview.base.timetext import duration_text
from abpview.gui.chrome.line_label import LineLabel
from abpview.gui.state.review import ReviewState

VIEWS = {"review": "Review", "label": "Label PPG", "cohort": "Cohort"}


class HeaderBar(QWidget):
    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._state = state
        self.tabs, self.record, self.simulated = QTabBar(), LineLabel(), QLabel("SIMULATED, NOT A PATIENT")
        for title in VIEWS.values():
            self.tabs.addTab(title)
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setAccessibleName("Views")
        self.record.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.simulated.setProperty("role", "badge")
        self.simulated.hide()
        row = QHBoxLayout(self)
        row.setContentsMargins(2, 0, 8, 2)
        row.addWidget(self.tabs)
        row.addWidget(self.record, 1)
        row.addWidget(self.simulated, alignment=Qt.AlignmentFlag.AlignVCenter)
        state.document.opened.connect(self._describe)

    def _describe(self) -> None:
        record = self._state.document.record
        assert record
        parts = [record.name, duration_text(record.duration_s)]
        if record.subject != record.name and not record.simulated:
            parts.insert(1, f"patient {record.subject}")
        if record.start:
            parts.append(
                f"from {record.start:%Y-%m-%d %H:%M}" if record.dated else f"from {record.start:%H:%M}"
            )
        self.record.say("  ·  ".join(parts))
        self.simulated.setVisible(record.simulated)
