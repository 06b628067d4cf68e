"""Driving the main window as a user does."""

from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QKeySequence, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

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


def click(widget, at):
    QTest.mouseClick(widget, LEFT, NONE, at)


def drag(widget, start, stop, modifier=NONE):
    QTest.mousePress(widget, LEFT, modifier, start)
    for at in ((start + stop) / 2, stop):
        QTest.mouseMove(widget, at)
    QTest.mouseRelease(widget, LEFT, modifier, stop)


def wheel(widget, at, notches, modifier=NONE):
    turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
    place = QPointF(at), QPointF(widget.mapToGlobal(at))
    event = QWheelEvent(*place, QPoint(), turn, Qt.MouseButton.NoButton, modifier, phase, False)
    QApplication.sendEvent(widget, event)
