"""Showing a dialog without stopping playback or the workers."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog


def show_dialog(dialog: QDialog, modal: bool = True) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if (parent := dialog.parentWidget()) and dialog.testAttribute(Qt.WidgetAttribute.WA_Resized):
        dialog.resize(dialog.size().boundedTo(parent.window().size()))  # The window fits the screen.
    dialog.open() if modal else dialog.show()
