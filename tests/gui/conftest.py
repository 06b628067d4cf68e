import gc
import threading

import pytest
from PyQt6 import sip

from abpview.gui.theme import themes
from abpview.gui.window import MainWindow
from abpview.gui.workers import workers
from abpview.records.simulation import simulate
from tests.support.window import activate, show


@pytest.fixture(autouse=True)
def no_leaked_threads(qapp):
    """A test fails if it leaves a thread that stopping the workers does not end."""
    themes().apply("dark")
    before = set(threading.enumerate())
    gc.disable()  # As in the viewer: Qt's items must not be collected in a worker.
    yield
    workers().stop_all(timeout_s=60)
    qapp.processEvents()
    gc.enable()
    started = set(threading.enumerate()) - before
    for thread in started:
        thread.join(5)
    assert [thread.name for thread in started if thread.is_alive()] == []


@pytest.fixture(scope="session")
def patient():
    """Two and a half simulated minutes, with a moving hand from 70 to 90 s and a reading every minute."""
    return simulate(seed=3, duration_s=150, motion_s=((70, 90),), cuff_interval_s=60)


@pytest.fixture
def open_window(qtbot):
    """`open_window(record or path, methods=...)`: the real window at 1366x768, paused, analysis finished."""
    windows = []

    def open_window(source=None, **settings):
        window = MainWindow()
        windows.append(window)
        window.resize(1366, 768)
        window.show()
        activate(qtbot, window)
        window.state.document.configure(**settings)
        if source is not None:
            show(qtbot, window, source)
        return window

    yield open_window
    for window in windows:
        window.close_now()
        sip.delete(window)
