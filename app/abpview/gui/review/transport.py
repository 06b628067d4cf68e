"""The controls of playback: play, step, speed, zoom, and the time at the playhead."""

from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QAction, QColor, QIcon, QPixmap, QResizeEvent
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QLineEdit, QToolButton, QWidget

from abpview.base.errors import AbpviewError
from abpview.base.timetext import duration_text, parse_moment
from abpview.gui.commands.actions import Actions
from abpview.gui.plots.canvas import painting
from abpview.gui.state.playback import SPEEDS
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours, themes
from abpview.gui.throttle import Throttle

_SPANS_S = (2, 4, 8, 16, 30, 120, 600, 3600, 4 * 3600, 24 * 3600)
_RIGHT = [(4, 2), (14, 8), (4, 14)]
_SHAPES = {
    "play": [_RIGHT],
    "pause": [[(3, 2), (7, 2), (7, 14), (3, 14)], [(9, 2), (13, 2), (13, 14), (9, 14)]],
    "page_forward": [[(1, 3), (8, 8), (1, 13)], [(8, 3), (15, 8), (8, 13)]],
    "end": [[(3, 3), (11, 8), (3, 13)], [(11, 3), (13, 3), (13, 13), (11, 13)]],
}
"""Polygons in a square of 16; a system's fonts and icons cannot be relied on for these."""
_MIRRORED = {"page_back": "page_forward", "start": "end"}
_TOOLS = {
    "hindsight": "Hindsight",
    "calipers": "Calipers",
    "beat_markers": "Beats",
    "ecg_paper": "25 mm/s",
    "hide_line": "Hide line",
    "monitor": "Monitor",
}
_FIRST_TO_GO = ("ecg_paper", "beat_markers", "calipers", "monitor", "hide_line")
"""In a narrow window. Each is still in the menus."""


class Transport(QWidget):
    used = pyqtSignal()
    """A choice was made, and the keyboard can go back to the traces."""
    message = pyqtSignal(str)

    def __init__(self, state: ReviewState, commands: Actions, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._state = state
        keys = ("start", "page_back", "play", "page_forward", "end", *_TOOLS)
        self.buttons = {key: _button(commands[key], _TOOLS.get(key, "")) for key in keys}
        self.buttons["play"].setMinimumWidth(46)
        self.time, self.total = QLineEdit(), QLabel()
        self.speed, self.span = QComboBox(), QComboBox()
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.span.addItems([*map(duration_text, _SPANS_S), "All"])
        self.span.setMinimumContentsLength(10)
        self.time.setFixedWidth(self.fontMetrics().horizontalAdvance("d10 00:00:00") + 18)
        self.time.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.time.setToolTip("Go to a time (G): 11:08, 4:40, 1:02:03, 90 s or 45 min")
        self.total.setProperty("role", "muted")
        self._lay_out()

        self.time.returnPressed.connect(self._go_to_typed)
        self.time.editingFinished.connect(self._show_time)
        self.speed.activated.connect(lambda row: state.playback.set_speed(SPEEDS[row]))
        self.span.activated.connect(lambda row: state.timeline.zoom_to([*_SPANS_S, float("inf")][row]))
        for box in (self.speed, self.span):
            box.activated.connect(self.used)
        self.refresh = Throttle(self, 100, self._show_time)
        state.timeline.changed.connect(self.refresh.request)
        state.display.changed.connect(self.refresh.request)
        state.playback.changed.connect(self._show_playback)
        themes().changed.connect(self._show_playback)
        self._show_playback()

    def ask_for_time(self) -> None:
        self.time.setFocus()
        self.time.selectAll()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._fit_tools()

    def _fit_tools(self) -> None:
        for key in _FIRST_TO_GO:
            self.buttons[key].show()
        for key in _FIRST_TO_GO:
            if self.sizeHint().width() > self.width():
                self.buttons[key].hide()

    def _lay_out(self) -> None:
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 4, 6, 2)
        row.setSpacing(4)
        self.setMinimumWidth(1)
        for key, button in self.buttons.items():
            if key not in _TOOLS:
                row.addWidget(button)
        for name, field in (("Time", self.time), ("Speed", self.speed), ("Show", self.span)):
            field.setAccessibleName(name)
            row.addSpacing(10)
            row.addWidget(QLabel(name))
            row.addWidget(field)
            if field is self.time:
                row.addWidget(self.total)
        row.addStretch()
        for key in _TOOLS:
            row.addWidget(self.buttons[key])

    def _go_to_typed(self) -> None:
        state = self._state
        try:
            time_s = parse_moment(self.time.text(), state.clock_start, state.timeline.duration_s)
        except AbpviewError as error:
            self.message.emit(str(error))
            return
        state.timeline.seek(time_s)
        self.used.emit()

    def _show_time(self) -> None:
        timeline = self._state.timeline
        if not self.time.hasFocus() and self.time.text() != (
            text := self._state.time_text(timeline.playhead_s)
        ):
            self.time.setText(text)
        end = self._state.time_text(timeline.duration_s)
        total = f"ends {end}" if self._state.clock_start else f"of {end}"
        if total != self.total.text():
            self.total.setText(total)
            self._fit_tools()
        self.span.setPlaceholderText(duration_text(timeline.span_s))
        self.span.setCurrentIndex(_SPANS_S.index(timeline.span_s) if timeline.span_s in _SPANS_S else -1)
        if self.span.accessibleDescription() != self.span.placeholderText():
            self.span.setAccessibleDescription(self.span.placeholderText())
            self.span.update()

    def _show_playback(self) -> None:
        playback = self._state.playback
        self.speed.setCurrentIndex(SPEEDS.index(playback.speed))
        for key, button in self.buttons.items():
            if key not in _TOOLS:
                button.setIcon(_icon("pause" if key == "play" and playback.playing else key))


def _button(action: QAction, text: str) -> QToolButton:
    """A click leaves the keyboard where it was, so that Space still plays."""
    button = QToolButton()
    button.setText(text)
    button.setToolTip(action.toolTip())
    button.setAccessibleName(action.toolTip())
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setCheckable(action.isCheckable())
    button.clicked.connect(lambda: action.trigger())
    action.toggled.connect(button.setChecked)
    action.enabledChanged.connect(button.setEnabled)
    return button


def _icon(name: str) -> QIcon:
    picture = QPixmap(64, 64)
    picture.fill(Qt.GlobalColor.transparent)
    with painting(picture) as canvas:
        painter = canvas.painter
        painter.setRenderHint(painter.RenderHint.Antialiasing)
        painter.setWindow((QRectF(16, 0, -16, 16) if name in _MIRRORED else QRectF(0, 0, 16, 16)).toRect())
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colours().text))
        for polygon in _SHAPES[_MIRRORED.get(name, name)]:
            painter.drawPolygon(*(QPointF(x, y) for x, y in polygon))
    return QIcon(picture)
