"""The open record and the choices about its analysis."""

from dataclasses import replace
from typing import Any

from PyQt6.QtCore import QObject, pyqtSignal

from abpview.analysis.settings import Settings
from abpview.records.record import Record


class Document(QObject):
    opened = pyqtSignal()
    """Another record is open."""
    revised = pyqtSignal()
    """The analysis must start over: the record, its cuff readings, the settings or a model changed."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.record: Record | None = None
        self.settings = Settings()

    def open(self, record: Record) -> None:
        self.record = record
        self.opened.emit()
        self.revised.emit()

    def amend(self, **changes: Any) -> None:
        """Change fields of the open record, such as `cuffs`, and stay where the user is."""
        if self.record:
            self.record = replace(self.record, **changes)
            self.revised.emit()

    def configure(self, **changes: Any) -> None:
        """Change fields of the settings."""
        settings = replace(self.settings, **changes)
        if settings != self.settings:
            self.settings = settings
            self.revised.emit()
