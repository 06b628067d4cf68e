"""The open record and the choices about its analysis."""

from dataclasses import replace
from typing import Any

from PyQt6.QtCore import QObject, pyqtSignal

from abpview.analysis.settings import HELD_CUFF, Settings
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
        """How the cuff readings were derived for the last record does not carry over."""
        self.record = record
        self.settings = replace(
            self.settings, cuff_source="auto", derived_interval_s=Settings.derived_interval_s
        )
        self.opened.emit()
        self.revised.emit()

    def amend(self, record: Record) -> None:
        """Take the open record with other cuff readings, and stay where the user is."""
        self.record, self.settings = record, replace(self.settings, cuff_source="auto")
        self.revised.emit()

    def lead_with(self, method: str) -> None:
        """Put a method first, adding it if need be. The held cuff stays last."""
        others = (name for name in (method, *self.settings.methods) if name != HELD_CUFF)
        self.configure(methods=(*dict.fromkeys(others), HELD_CUFF))

    def configure(self, **changes: Any) -> None:
        """Change fields of the settings."""
        settings = replace(self.settings, **changes)
        if settings != self.settings:
            self.settings = settings
            self.revised.emit()
