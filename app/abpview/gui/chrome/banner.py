"""Messages above the views: what went wrong, what the user must supply, and what they should know."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QLabel, QToolButton, QWidget

_LONGEST = 600


class Banner(QFrame):
    """Hidden while it has nothing to say. It never takes the keyboard or stops playback."""

    def __init__(self, role: str, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setProperty("banner", role)
        self.label, self.remedy, self.dismiss = QLabel(), QToolButton(), QToolButton()
        self.label.setTextFormat(Qt.TextFormat.PlainText)
        self.label.setWordWrap(True)
        self.label.setMinimumWidth(1)
        self.dismiss.setText("Dismiss")
        self._action: QAction | None = None
        self.remedy.clicked.connect(lambda: self._action and self._action.trigger())
        self.dismiss.clicked.connect(self.hide)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 1, 4, 1)
        row.addWidget(self.label, 1)
        for button in (self.remedy, self.dismiss):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            row.addWidget(button)
        self.hide()

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self.label.text()

    def say(self, text: str, remedy: QAction | None = None) -> None:
        self._action = remedy
        self.label.setText(text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…")
        self.remedy.setText(remedy.text().replace("&", "") if remedy else "")
        self.remedy.setVisible(remedy is not None)
        self.setVisible(bool(text))
