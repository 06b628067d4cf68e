"""What the Review view shows before a record is open."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel, QPushButton, QVBoxLayout, QWidget

from abpview.gui.commands.actions import Actions

_WAYS = {
    "open": "Open a record…",
    "open_folder": "Open a folder of records…",
    "physionet": "Open from PhysioNet…",
    "demo": "Play the simulated patient",
}


class Welcome(QWidget):
    def __init__(self, commands: Actions, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        title = QLabel("abpview")
        title.setStyleSheet("font-size: 30px; font-weight: 600")
        about = QLabel("Arterial pressure imputed from ECG, pulse oximeter and cuff")
        hint = QLabel("Or drop a file here: WFDB, EDF, Vital Recorder or CSV. Press ? for the keys.")
        hint.setProperty("role", "muted")
        self.buttons = {key: QPushButton(text) for key, text in _WAYS.items()}
        for key, button in self.buttons.items():
            button.setMinimumSize(270, 34)
            button.clicked.connect(commands[key].trigger)
        column = QVBoxLayout(self)
        column.addStretch(2)
        for widget in (title, about, *self.buttons.values(), hint):
            column.addWidget(widget, alignment=Qt.AlignmentFlag.AlignCenter)
            column.addSpacing(14 if widget in (about, self.buttons["demo"]) else 0)
        column.addStretch(3)
