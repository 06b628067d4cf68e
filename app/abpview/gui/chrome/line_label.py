"""One line of plain text that never widens the window."""

from html import escape

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QLabel, QSizePolicy


class LineLabel(QLabel):
    """What does not fit is cut short, and shown whole in the tool tip."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.said = ""
        self.setProperty("role", role)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def say(self, text: str) -> None:
        self.said = " ".join(text.splitlines())
        self._fit()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._fit()

    def _fit(self) -> None:
        self.setText(self.fontMetrics().elidedText(self.said, Qt.TextElideMode.ElideRight, self.width() - 2))
        self.setToolTip("" if self.text() == self.said else f"<p>{escape(self.said)}</p>")
