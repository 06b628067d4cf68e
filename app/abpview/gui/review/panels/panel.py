"""What the sidebar's panels have in common."""

from collections.abc import Callable

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from abpview.base.errors import StoreError
from abpview.gui.state.review import ReviewState


class Panel(QWidget):
    message = pyqtSignal(str)
    """Plain text for the status bar."""

    def __init__(self, state: ReviewState, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.state = state
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(6, 6, 4, 4)
        self.column.setSpacing(6)
        self.problem = plain_label("error")
        self.problem.hide()
        self.column.addWidget(self.problem)

    def add_row(self, *widgets: QWidget) -> None:
        row = QHBoxLayout()
        row.setSpacing(4)
        for widget in widgets:
            row.addWidget(widget)
        self.column.addLayout(row)

    def attempt(self, action: Callable[[], object]) -> bool:
        """Whether `action` could use the user's store. If not, the panel says why until one can."""
        try:
            action()
        except StoreError as error:
            self.show_problem(str(error))
            return False
        self.problem.hide()
        return True

    def show_problem(self, cause: str) -> None:
        self.problem.setText(cause)
        self.problem.show()
        self.message.emit(cause)


def plain_label(role: str = "", text: str = "") -> QLabel:
    """A label that wraps, never reads its text as markup, and never widens the sidebar."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setProperty("role", role)
    label.setMinimumWidth(1)
    return label


def scrolling(page: QWidget) -> QScrollArea:
    """`page` in a frameless area that scrolls when the window is too low for it."""
    area = QScrollArea()
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setWidgetResizable(True)
    area.setWidget(page)
    return area


def button(text: str, hint: str, action: Callable[[], object]) -> QPushButton:
    """A button that may be as narrow as its text."""
    made = QPushButton(text)
    made.setToolTip(hint)
    made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
    made.setMinimumWidth(made.fontMetrics().horizontalAdvance(text) + 22)
    made.clicked.connect(lambda: action())
    return made
