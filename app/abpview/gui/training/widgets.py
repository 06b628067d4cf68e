"""Small widgets that the labelling and training views share."""

from collections.abc import Callable, Mapping, Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QMenu,
    QMessageBox,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)


class Remark(QLabel):
    """A wrapped line of plain text in one of the theme's roles."""

    def __init__(self, text: str = "", role: str = "muted") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.say(text, role)

    def say(self, text: str, role: str = "muted") -> None:
        self.setText(text)
        if role != self.property("role") and (style := self.style()):
            self.setProperty("role", role)
            style.unpolish(self)
            style.polish(self)


class RowTable(QTableWidget):
    """Rows of text, of which one can be selected."""

    def __init__(self, headings: Sequence[str]) -> None:
        super().__init__(0, len(headings))
        self.setHorizontalHeaderLabels(headings)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        columns, rows = self.horizontalHeader(), self.verticalHeader()
        assert columns is not None
        assert rows is not None
        columns.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        columns.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        columns.setHighlightSections(False)
        rows.hide()

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        self.setRowCount(0)
        self.setRowCount(len(rows))
        for index, cells in enumerate(rows):
            for column, text in enumerate(cells):
                self.setItem(index, column, QTableWidgetItem(text))

    def selected_row(self) -> int | None:
        return next((index.row() for index in self.selectedIndexes()), None)


def button(text: str, action: Callable[[], object], tip: str = "") -> QPushButton:
    """A button that leaves the keyboard where it was when it is clicked."""
    result = QPushButton(text)
    result.setToolTip(tip)
    result.setAutoDefault(False)
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    result.clicked.connect(lambda: action())
    return result


def menu_button(text: str, entries: Mapping[str, Callable[[], object]], tip: str = "") -> QPushButton:
    """A button that opens a list of actions."""
    result = button(text, lambda: None, tip)
    menu = QMenu(result)
    for title, action in entries.items():
        menu.addAction(title, action)
    result.setMenu(menu)
    return result


def confirm(parent: QWidget, question: str, verb: str, action: Callable[[], object]) -> None:
    """Ask before doing what cannot be undone."""
    box = QMessageBox(QMessageBox.Icon.Question, parent.windowTitle(), question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    agree = box.addButton(verb, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.finished.connect(lambda: box.clickedButton() is agree and action())
    box.open()


def row(*widgets: QWidget | None) -> QHBoxLayout:
    """Widgets side by side, with a stretch for each None."""
    layout = QHBoxLayout()
    for widget in widgets:
        if widget is None:
            layout.addStretch(1)
        else:
            layout.addWidget(widget)
    return layout
