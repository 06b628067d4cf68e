"""Driving the Label view as a rater does."""

import itertools

from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QMessageBox

from abpview.gui.labelling.view import LabelView
from abpview.labelling.store import LabelStore
from abpview.userdata.settings import write_setting
from abpview.userdata.user import set_user_name

PATIENCE_MS = 120_000


def shown(qtbot, view):
    """The window on the screen, once there is one."""
    qtbot.waitUntil(lambda: view.labeller.rater_progress.current is not None, timeout=PATIENCE_MS)
    return view.labeller.rater_progress.current.window


def press(qtbot, view, keys):
    """Answer a window with each of `keys`, and return the places of those windows."""
    places = []
    for key in keys:
        places.append(shown(qtbot, view).place)
        QTest.keyClick(view.plot, key)
    return places


def click(widget):
    assert widget.isVisible()
    assert widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def pick(box, text):
    """Choose an entry of a list by keyboard."""
    assert box.findText(text) >= 0
    box.showPopup()
    box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
    QTest.keyClick(box.view(), Qt.Key.Key_Return)


def reply(dialog, text):
    """Answer the question that `dialog` is asking."""
    (box,) = (box for box in dialog.findChildren(QMessageBox) if box.isVisible())
    click(next(button for button in box.buttons() if text in button.text()))


def stored(rater="Ann"):
    """What a fresh reader finds on the disk."""
    return {label.window.place: label.verdict.value for label in LabelStore().labels(rater)}


def label_until_killed(folder, sender):
    """Run in another process: press keys without end, and send each label once its window has gone."""
    app = QApplication([])
    set_user_name("Ann")
    write_setting("labelling.train_every", 0)
    view = LabelView()
    view.show()
    view.bar.choose_folder(folder)
    rater_progress = view.labeller.rater_progress
    for verdict in itertools.cycle(["valid", "invalid", "unsure"]):
        app.processEvents()
        if item := rater_progress.current:
            QTest.keyClick(view.plot, verdict[0])
            assert rater_progress.current is not item
            sender.send((item.window.place, verdict))
