"""The `?` sheet: every key and what the mouse does."""

from collections.abc import Sequence
from html import escape

from PyQt6.QtCore import QSize
from PyQt6.QtGui import QKeySequence
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QVBoxLayout, QWidget

from abpview.gui.commands.table import MENUS, Command
from abpview.gui.labelling.view import KEYS
from abpview.gui.review.pointer import GESTURES
from abpview.gui.theme import colours

_HARD_TO_SEE = {",": "Comma", ".": "Full stop"}
_COLUMNS = (
    ("Go", "File"),
    ("View", "Measure", "Demonstrate", "Help"),
    ("Mouse", "Quality", "Label PPG", "Methods"),
)


class ShortcutsDialog(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys and mouse")
        groups: dict[str, Sequence[tuple[str, str]]] = {"Mouse": GESTURES, "Label PPG": KEYS}
        for title, entries in MENUS.items():
            commands = [entry for entry in entries if isinstance(entry, Command) and entry.shortcuts]
            groups[title.replace("&", "")] = [
                (_native(each.shortcuts[0]), each.plain_text) for each in commands
            ]
        columns = ("".join(_rows(title, groups[title]) for title in column) for column in _COLUMNS)
        cells = "".join(f"<td><table cellspacing=0>{column}</table></td>" for column in columns)
        self.sheet = QTextBrowser()
        self.sheet.setHtml(f"<table width=100% cellpadding=4><tr>{cells}</tr></table>")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.sheet)
        layout.addWidget(buttons)
        screen = self.screen()
        assert screen is not None
        self.resize(QSize(1120, 660).boundedTo(0.94 * screen.availableSize()))


def _native(keys: str) -> str:
    return _HARD_TO_SEE.get(keys) or QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)


def _rows(title: str, rows: Sequence[tuple[str, str]]) -> str:
    heading = (
        f"<tr><td colspan=2 style='padding-top: 8px; color: {colours().accent}'><b>{title}</b></td></tr>"
    )
    key = "<td style='padding: 0 10px 3px 0; white-space: nowrap'>"
    return heading + "".join(
        f"<tr>{key}<b>{escape(keys)}</b></td><td>{escape(text)}</td></tr>" for keys, text in rows
    )
