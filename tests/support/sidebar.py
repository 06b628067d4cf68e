"""Using the sidebar's panels and the export dialogs as a user does."""

from PyQt6.QtCore import QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QLineEdit

from tests.support.window import click

BASELINES = ("ppg-scaling", "cuff-hold")
"""Methods without a model, whose answers on the constructed record are known."""


def open_panel(window, title):
    sidebar = window.review.sidebar
    panel = sidebar.panels[title]
    click(sidebar.tabBar(), sidebar.tabBar().tabRect(sidebar.indexOf(panel)).center())
    assert panel.isVisible()
    return panel


def push(button):
    assert button.isVisible()
    click(button, button.rect().center())


def rows(entries):
    """What a list shows: each row's two lines."""
    model = entries.model()
    return [model.index(row).data() for row in range(model.rowCount())]


def click_row(entries, row):
    index = entries.model().index(row)
    entries.scrollTo(index)
    click(entries.viewport(), entries.visualRect(index).center())


def type_text(window, text):
    QTest.keyClicks(window.focusWidget(), text)


def save_as(action, path):
    """Call `action`, and type `path` into the file dialog that it opens; None cancels."""

    def answer():
        dialog = QApplication.activeModalWidget()
        if path is None:
            dialog.reject()
        else:
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            dialog.accept()

    QTimer.singleShot(0, answer)
    action()
