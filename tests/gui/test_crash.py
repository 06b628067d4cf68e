import sys
import threading

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QPushButton

from abpview.gui.crash import install_crash_handler, log_path
from abpview.gui.workers import Task

pytestmark = pytest.mark.qt_no_exception_capture
SAMPLES = "118.25 117.50 Jane Doe"


def fail():
    try:
        float(SAMPLES)
    except ValueError as error:
        raise RuntimeError(SAMPLES) from error


@pytest.fixture
def button(qtbot):
    button = QPushButton()
    qtbot.addWidget(button)
    button.show()
    return button


@pytest.fixture
def dialog(button, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    return install_crash_handler(button).dialog


@pytest.mark.parametrize("where", ["slot", "task", "thread"])
def test_an_error_is_shown_and_logged_without_the_data(qtbot, button, dialog, where):
    actions = {
        "slot": fail,
        "task": lambda: Task(button).start(fail),
        "thread": lambda: threading.Thread(target=fail).start(),
    }
    button.clicked.connect(lambda: actions[where]())
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(dialog.isVisible)
    log = log_path().read_text()
    assert all(word in log for word in ("in fail", "ValueError", "RuntimeError"))
    assert "118.25" not in log
    assert str(log_path()) in dialog.text()
    assert not dialog.isModal()


def test_an_error_that_repeats_is_logged_once_and_the_window_goes_on(qtbot, button, dialog):
    clicks = []
    button.clicked.connect(lambda: (clicks.append(1), fail()))
    for _ in range(5):
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(dialog.isVisible)
    assert (len(clicks), log_path().read_text().count("UTC, abpview")) == (5, 1)


def test_a_log_that_cannot_be_written_is_told(qtbot, button, dialog):
    log_path().mkdir()
    button.clicked.connect(lambda: fail())
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(dialog.isVisible)
    assert "could not be written" in dialog.text()
    assert "RuntimeError" in dialog.detailedText()
