"""Driving the main window as a user does."""

from unittest.mock import patch

import numpy as np
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QColor, QImage, QKeySequence, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractScrollArea, QApplication

from abpview.gui.plots.canvas import Canvas
from abpview.gui.throttle import Throttle
from abpview.records.record import Record

NONE, LEFT = Qt.KeyboardModifier.NoModifier, Qt.MouseButton.LeftButton


def activate(qtbot, window):
    """Shortcuts reach only the active window, and no window manager gives it back after a dialog."""
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)


def settle(qtbot, window):
    """Wait until the workers have delivered, without waiting out the pauses between redraws."""

    def settled():
        for throttle in window.findChildren(Throttle):
            throttle.flush()
        return window.settled

    qtbot.waitUntil(settled, timeout=120_000)


def show(qtbot, window, source):
    """Open a `Record` or a path, paused before anything has played."""
    if isinstance(source, Record):
        window.show_record(source)
        window.state.playback.pause()
    else:
        window.opener.open(source, then=window.state.playback.pause)
        qtbot.waitUntil(lambda: not window.opener.busy, timeout=60_000)
        assert window.error.text == ""
    settle(qtbot, window)


def press(window, *keys):
    """Keys as the `?` sheet writes them, such as "Space" or "Shift+E", sent to the widget with the focus."""
    for key in keys:
        combination = QKeySequence(key)[0]
        QTest.keyClick(window.focusWidget() or window, combination.key(), combination.keyboardModifiers())


def menu_entries(window, submenu):
    """The actions of a submenu by their text, as they are when it opens."""
    menu = window.commands.submenus[submenu]
    menu.aboutToShow.emit()
    return {action.text(): action for action in menu.actions()}


def point(x, y):
    return QPoint(round(x), round(y))


def surface(widget):
    """The widget that the mouse is over, which for a pyqtgraph view is its viewport."""
    return widget.viewport() if isinstance(widget, QAbstractScrollArea) else widget


def click(widget, at):
    QTest.mouseClick(surface(widget), LEFT, NONE, at)


def drag(widget, start, stop, modifier=NONE):
    widget = surface(widget)
    QTest.mousePress(widget, LEFT, modifier, start)
    for at in ((start + stop) / 2, stop):
        QTest.mouseMove(widget, at)
    QTest.mouseRelease(widget, LEFT, modifier, stop)


def wheel(widget, at, notches, modifier=NONE):
    turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
    place = QPointF(at), QPointF(widget.mapToGlobal(at))
    event = QWheelEvent(*place, QPoint(), turn, Qt.MouseButton.NoButton, modifier, phase, False)
    QApplication.sendEvent(surface(widget), event)


def go_to(qtbot, window, time_s):
    """Seek, and return the large numbers there by key."""
    window.state.timeline.seek(time_s)
    settle(qtbot, window)
    return window.review.numbers.shown


def poorest_s(window):
    """The middle of the 4 s with the lowest PPG quality."""
    return 4 * float(np.nanargmin(window.state.results.trends.quality)) + 2


def painted_words(widget):
    """Every text that the widget draws."""
    with patch.object(Canvas, "text", autospec=True, side_effect=Canvas.text) as text:
        widget.grab()
    return [call.args[3] for call in text.call_args_list]


def inked(widget, colour, area):
    """The x and y of the pixels in `area` that have about this colour."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    pixels = pixels.reshape(image.height(), image.width(), 4).astype(int)
    y, x = np.nonzero(np.abs(pixels - QColor(colour).getRgb()).max(axis=2) < 40)
    inside = (x >= area.left()) & (x < area.right()) & (y >= area.top()) & (y < area.bottom())
    return x[inside], y[inside]
