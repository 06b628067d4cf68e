"""Starting Qt: for the viewer, and for a picture of it without a display."""

import gc
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer, qInstallMessageHandler
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QApplication
from pyqtgraph.util.garbage_collector import GarbageCollector

from abpview.analysis.settings import Settings
from abpview.base.errors import AbpviewError
from abpview.base.files import replacing
from abpview.base.folders import resources_folder
from abpview.base.memory import return_memory, tune_allocator
from abpview.gui.crash import install_crash_handler
from abpview.gui.saved_state import kept_theme
from abpview.gui.state.results import Results
from abpview.gui.theme import themes
from abpview.gui.window import MainWindow
from abpview.gui.workers import Task
from abpview.records.record import Record

_USED_LATER = ("labelling.view", "cohort.view", "dialogs.shortcuts", "dialogs.cuffs", "dialogs.models")
_SWITCH_INTERVAL_S = 0.0005
"""Painting gives up the interpreter at every array operation, and waits this long for a busy worker."""


def run_viewer(prepare: Callable[[MainWindow], object]) -> int:
    """Show the window, and return when it is closed. `prepare` says what it should open."""
    _require_display()
    app = _application()
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    tune_allocator()
    # Python would otherwise collect in whichever thread is running, and Qt's items must die in this one.
    app.setProperty("collector", GarbageCollector(interval=0.25))
    themes().apply(kept_theme())
    window = MainWindow()
    install_crash_handler(window)
    prepare(window)
    later = Task(window)
    window.state.results.added.connect(
        lambda: later.start(_import_ahead, window.state.results), Qt.ConnectionType.SingleShotConnection
    )
    trimming = Task(window)
    window.state.results.completed.connect(lambda: trimming.start(return_memory))
    gc.freeze()
    window.show()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.close_now))
    pulse = QTimer(window)  # Python sees a signal only while it runs.
    pulse.timeout.connect(lambda: None)
    pulse.start(250)
    return app.exec()


def write_snapshot(
    record: Record,
    settings: Settings,
    path: Path,
    at_s: float,
    span_s: float,
    size: tuple[int, int],
    theme: str,
) -> str:
    """Save the window as a PNG, once the whole record is analysed. Returns what it has to tell the user."""
    qInstallMessageHandler(_unless_about_the_screen)
    app = _application("-platform", "offscreen")
    themes().apply(theme)
    window = MainWindow(remember=False)
    try:
        window.resize(*size)
        window.show()
        state = window.state
        state.document.configure(**vars(settings))
        window.show_record(record)
        state.playback.pause()
        state.timeline.zoom_to(span_s)
        state.timeline.seek(at_s)
        window.review.agreement.choose_scope("record")
        while not (window.settled or window.error.text):
            app.processEvents()
            time.sleep(0.01)
        if problem := window.error.text or state.results.problem:
            raise AbpviewError(problem)
        with replacing(path) as temporary:
            if not window.grab().save(str(temporary), "PNG"):
                raise AbpviewError(f"Cannot write {path}.")
        return window.notices.text
    finally:
        window.close()
        qInstallMessageHandler(None)


def _import_ahead(results: Results) -> Iterator[None]:
    """Once the first estimates show, load what a key may ask for next, so that it answers at once."""
    for module in _USED_LATER:
        results.attention.give_way()
        import_module(f"abpview.gui.{module}")
        yield
    gc.freeze()  # Or each full collection would stop the window to look through every module again.


def _unless_about_the_screen(_kind: object, _context: object, text: str | None) -> None:
    if text and not text.startswith("This plugin does not support"):
        print(text, file=sys.stderr)


def _application(*arguments: str) -> QApplication:
    running = QApplication.instance()
    app = running if isinstance(running, QApplication) else QApplication(["abpview", *arguments])
    app.setApplicationName("abpview")
    app.setDesktopFileName("abpview")
    app.setWindowIcon(QIcon(str(resources_folder() / "icons" / "abpview.png")))
    return app


def _require_display() -> None:
    """Qt would abort the process, with a message about plugins."""
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform.startswith("linux") and not any(map(os.environ.get, names)):
        raise AbpviewError(
            "The viewer needs a display, and there is none. "
            "`abpview snapshot` and `abpview report` make pictures without one."
        )
