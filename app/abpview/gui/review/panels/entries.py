"""A list of entries in plain text that wraps, which stays quick with thousands of rows."""

import html
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic, TypeVar

from PyQt6.QtCore import QAbstractListModel, QEvent, QModelIndex, QSize, Qt, pyqtSignal
from PyQt6.QtGui import (
    QColor,
    QFont,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QStaticText,
    QTextOption,
    QTransform,
)
from PyQt6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from abpview.gui.theme import colours, tinted

T = TypeVar("T")
_ENTRY = Qt.ItemDataRole.UserRole
_OWN_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Delete)
_PAD, _SIGN_WIDTH = 4, 18
_LONGEST_TEXT = 120
"""Letters. The tooltip and the panel's details give the rest."""
_MOST_MEASURED = 300
_UNMEASURED_LINES = 4
"""Measuring every row of a longer list would stall the window, so each then has room for this many lines."""


@dataclass(frozen=True)
class Entry:
    title: str
    detail: str
    sign: str = ""
    """One character that tells the kind of entry, so that colour is not the only cue."""
    colour: str = "muted"
    """The sign's: the name of a field of the palette."""


class _EntriesModel(QAbstractListModel):
    def __init__(self, parent: QListView, describe: Callable[[Any], Entry]) -> None:
        super().__init__(parent)
        self.items: Sequence[Any] = ()
        self._describe = describe

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.items)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if role not in (_ENTRY, Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        entry = self._describe(self.items[index.row()])
        text = f"{entry.title}\n{entry.detail}"
        if role == Qt.ItemDataRole.ToolTipRole:
            return f'<p style="white-space: pre-wrap">{html.escape(text[:1000])}</p>'
        return entry if role == _ENTRY else text


class _Delegate(QStyledItemDelegate):
    def __init__(self, view: QListView) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        if self._view.uniformItemSizes():
            height = _UNMEASURED_LINES * option.fontMetrics.height()
        else:
            height = sum(map(_height, self._texts(option, index.data(_ENTRY))))
        return QSize(1, height + 2 * _PAD + 2)

    def paint(self, painter: QPainter | None, option: QStyleOptionViewItem, index: QModelIndex) -> None:
        assert painter
        entry: Entry = index.data(_ENTRY)
        palette, box = colours(), option.rect
        painter.save()
        painter.setClipRect(box)
        painter.fillRect(box.left(), box.bottom(), box.width(), 1, QColor(palette.grid))
        if option.state & QStyle.StateFlag.State_Selected:
            focused = option.state & QStyle.StateFlag.State_HasFocus
            painter.fillRect(box, tinted(palette.accent, 0.22 if focused else 0.12))
            painter.fillRect(box.left(), box.top(), 2, box.height(), QColor(palette.accent))
        title, detail = self._texts(option, entry)
        left, top = box.left() + _PAD, box.top() + _PAD
        painter.setFont(option.font)
        painter.setPen(QColor(getattr(palette, entry.colour)))
        painter.drawText(left, top + option.fontMetrics.ascent(), entry.sign)
        painter.setPen(QColor(palette.text))
        painter.drawStaticText(left + _SIGN_WIDTH, top, title)
        painter.setFont(_smaller(option.font))
        painter.setPen(QColor(palette.muted))
        painter.drawStaticText(left + _SIGN_WIDTH, top + _height(title) + 1, detail)
        painter.restore()

    def _texts(self, option: QStyleOptionViewItem, entry: Entry) -> tuple[QStaticText, QStaticText]:
        viewport = self._view.viewport()
        assert viewport
        width = viewport.width() - _SIGN_WIDTH - 2 * _PAD
        font = QFont(option.font)  # The cache outlives the option.
        return _wrapped(entry.title, font, width), _wrapped(entry.detail, _smaller(font), width)


def _smaller(font: QFont) -> QFont:
    small = QFont(font)
    small.setPointSizeF(0.92 * font.pointSizeF())
    return small


def _height(text: QStaticText) -> int:
    return math.ceil(text.size().height())


@lru_cache(maxsize=4 * _MOST_MEASURED)
def _wrapped(text: str, font: QFont, width: int) -> QStaticText:
    shown = " ".join(text[:_LONGEST_TEXT].split())
    wrapped = QStaticText(f"{shown}…" if len(text) > _LONGEST_TEXT else shown)
    wrapped.setTextFormat(Qt.TextFormat.PlainText)
    wrapping = QTextOption()
    wrapping.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    wrapped.setTextOption(wrapping)
    wrapped.setTextWidth(width)
    wrapped.prepare(QTransform(), font)
    return wrapped


class EntryList(QListView, Generic[T]):
    """Shows `items` as `describe` words them, which it asks only for the rows in sight."""

    chosen = pyqtSignal(object)
    """The user clicked an item or pressed Enter on it; with `follow`, also moved to it by key."""
    current_changed = pyqtSignal()
    delete_pressed = pyqtSignal()

    def __init__(self, name: str, describe: Callable[[T], Entry], follow: bool = True) -> None:
        super().__init__()
        self.placeholder = ""
        """What an empty list says."""
        self._follow = follow
        self._model = _EntriesModel(self, describe)
        self.setAccessibleName(name)
        self.setModel(self._model)
        self.setItemDelegate(_Delegate(self))
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumHeight(50)
        self.clicked.connect(self._choose)

    @property
    def items(self) -> Sequence[T]:
        return self._model.items

    @property
    def current(self) -> T | None:
        index = self.currentIndex()
        return self.items[index.row()] if index.isValid() and self.selectedIndexes() else None

    def show_items(self, items: Sequence[T], placeholder: str, is_current: Callable[[T], bool]) -> None:
        """Replace the items without scrolling, and select the first that `is_current`."""
        bar = self.verticalScrollBar()
        assert bar
        position = bar.value()
        self.placeholder = placeholder
        self.setUniformItemSizes(len(items) > _MOST_MEASURED)
        self._model.beginResetModel()
        self._model.items = items
        self._model.endResetModel()
        self.select(next((row for row, item in enumerate(items) if is_current(item)), -1))
        self.executeDelayedItemsLayout()
        bar.setValue(position)

    def select(self, row: int) -> None:
        """Make a row the current one and bring it into sight; -1 for none."""
        self.setCurrentIndex(self._model.index(row))
        self.current_changed.emit()

    def scroll_to(self, row: int) -> None:
        self.scrollTo(self._model.index(row), QListView.ScrollHint.PositionAtTop)

    def redraw(self) -> None:
        """Call when `describe` would now say something else."""
        self.scheduleDelayedItemsLayout()

    def event(self, event: QEvent | None) -> bool:
        # While the list has the focus, its keys come before the window's shortcuts.
        overriding = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride
        if overriding and isinstance(event, QKeyEvent) and event.key() in _OWN_KEYS:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        assert event
        before = self.current
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose()
        elif event.key() == Qt.Key.Key_Delete:
            self.delete_pressed.emit()
        else:
            super().keyPressEvent(event)
            self.current_changed.emit()
            if self._follow and self.current is not before:
                self._choose()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """The details of a chosen row take room from the list, and must not push that row out of sight."""
        super().resizeEvent(event)
        if event and 0 <= self.visualRect(self.currentIndex()).top() < event.oldSize().height():
            self.scrollTo(self.currentIndex())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        viewport = self.viewport()
        if viewport and not self.items:
            with QPainter(viewport) as painter:
                painter.setPen(QColor(colours().muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(viewport.rect().adjusted(12, 12, -12, -12), flags, self.placeholder)

    def _choose(self) -> None:
        self.current_changed.emit()
        if self.current is not None:
            self.chosen.emit(self.current)
