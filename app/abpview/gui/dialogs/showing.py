"""Showing a dialog without stopping playback or the workers."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog


def show_dialog(dialog: QDialog, modal: bool = True) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open() if modal else dialog.show()
