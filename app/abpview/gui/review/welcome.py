"""What the Review view shows before a record is open."""

from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from abpview.gui.commands.actions import Actions
from abpview.records.physionet.addresses import OPERATIONS

_WAYS = {
    "open": "Open a record…",
    "open_folder": "Open a folder of records…",
    "physionet": "Open from PhysioNet…",
    "demo": "Play the simulated patient",
}
_MOST_RECENT = 5
_COLUMN_WIDTH = 220


class Welcome(QWidget):
    open_requested = pyqtSignal(Path)
    fetch_requested = pyqtSignal(str)
    """An address on PhysioNet. Nothing is downloaded until the user says so in the dialog."""

    def __init__(self, commands: Actions, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.buttons: dict[str, QPushButton] = {}
        """By command, address or path."""
        self._columns = QHBoxLayout()
        self._columns.setSpacing(18)
        self._columns.addStretch()
        self._columns.addStretch()
        start = self._add_column("Start")
        for key, text in _WAYS.items():
            self._add_button(start, key, text, commands[key].toolTip(), commands[key].trigger)
        operations = self._add_column("Real operations to download")
        for address, title in OPERATIONS.items():
            fetch = partial(self.fetch_requested.emit, address)
            self._add_button(operations, address, f"{title.partition(':')[0]}…", title, fetch)
        self._lay_out()

    def offer_recent(self, paths: list[Path]) -> None:
        """Once, at the start: this screen does not come back after a record is open."""
        if paths:
            column = self._add_column("Recent records")
            for path in paths[:_MOST_RECENT]:
                self._add_button(
                    column, str(path), path.name, str(path), partial(self.open_requested.emit, path)
                )

    def _add_column(self, title: str) -> QVBoxLayout:
        heading, column = QLabel(title), QVBoxLayout()
        heading.setProperty("role", "muted")
        column.setSpacing(6)
        column.setAlignment(Qt.AlignmentFlag.AlignTop)
        column.addWidget(heading)
        self._columns.insertLayout(self._columns.count() - 1, column)
        return column

    def _add_button(
        self, column: QVBoxLayout, key: str, text: str, tip: str, action: Callable[[], object]
    ) -> None:
        fitting = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, _COLUMN_WIDTH - 24)
        button = self.buttons[key] = QPushButton(fitting.replace("&", "&&"))
        button.setToolTip(f"<nobr>{escape(tip)}</nobr>")
        button.setFixedSize(_COLUMN_WIDTH, 32)
        button.clicked.connect(lambda: action())
        column.addWidget(button)

    def _lay_out(self) -> None:
        title = QLabel("abpview")
        title.setStyleSheet("font-size: 30px; font-weight: 600")
        about = QLabel("Arterial pressure estimated from ECG, pulse oximeter and cuff")
        hint = QLabel("Or drop a file here: WFDB, EDF, Vital Recorder or CSV. Press ? for the keys.")
        hint.setProperty("role", "muted")
        page = QVBoxLayout(self)
        page.addStretch(2)
        for label in (title, about):
            page.addWidget(label, alignment=Qt.AlignmentFlag.AlignCenter)
        page.addSpacing(18)
        page.addLayout(self._columns)
        page.addSpacing(18)
        page.addWidget(hint, alignment=Qt.AlignmentFlag.AlignCenter)
        page.addStretch(3)
