"""One history of what the user has done, so that Undo takes back the last thing, whatever its kind."""

from collections.abc import Callable
from dataclasses import dataclass

from PyQt6.QtCore import QObject, pyqtSignal

from abpview.base.errors import StoreError


@dataclass(frozen=True)
class Change:
    """Something that has been done and stored. Either call may raise `StoreError`."""

    text: str
    """Completes "Undid ...", such as "the note at 10:42:07"."""
    undo: Callable[[], object]
    redo: Callable[[], object]


class History(QObject):
    """Not a `QUndoStack`, which cannot keep a change in its place when the store refuses to undo it."""

    changed = pyqtSignal()
    message = pyqtSignal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._done: list[Change] = []
        self._undone: list[Change] = []

    @property
    def can_undo(self) -> bool:
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def push(self, change: Change) -> None:
        self._done.append(change)
        self._undone.clear()
        self.changed.emit()

    def clear(self) -> None:
        self._done.clear()
        self._undone.clear()
        self.changed.emit()

    def undo(self) -> None:
        if not self._done:
            self.message.emit("There is nothing to undo.")
        elif self._attempt(self._done[-1].undo, "Nothing was undone."):
            change = self._done.pop()
            self._undone.append(change)
            self.changed.emit()
            self.message.emit(f"Undid {change.text}.")

    def redo(self) -> None:
        if not self._undone:
            self.message.emit("There is nothing to redo.")
        elif self._attempt(self._undone[-1].redo, "Nothing was redone."):
            change = self._undone.pop()
            self._done.append(change)
            self.changed.emit()
            self.message.emit(f"Redid {change.text}.")

    def _attempt(self, action: Callable[[], object], consequence: str) -> bool:
        try:
            action()
        except StoreError as error:
            self.message.emit(f"{consequence} {error}")
            return False
        return True
