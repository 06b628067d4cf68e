"""The box in which a note is typed."""

from PyQt6.QtCore import QEvent, Qt, pyqtSignal
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QPlainTextEdit


class NoteEditor(QPlainTextEdit):
    """Enter saves, Shift+Enter starts a new line, and Esc gives up."""

    accepted = pyqtSignal()
    cancelled = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Text of the note")
        self.setPlaceholderText("Type a note, then press Enter")
        self.setTabChangesFocus(True)
        self.setMinimumHeight(2 * self.fontMetrics().height())
        self.setMaximumHeight(5 * self.fontMetrics().height())

    def event(self, event: QEvent | None) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return super().event(event)
        shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        saving = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not shifted
        if not saving and event.key() != Qt.Key.Key_Escape:
            return super().event(event)
        event.accept()  # Before the window's shortcuts can take the key.
        if event.type() == QEvent.Type.KeyPress:
            (self.accepted if saving else self.cancelled).emit()
        return True
