"""From a key press to the next window drawn, in the whole window, while the quality model trains.

xvfb-run -s "-screen 0 1920x1080x24" python -m tests.benchmarks.labelling

The time includes committing the label to the disk. Keys come ten a second, faster than any rater's.
"""

import os
import tempfile
import time

import numpy as np
from PyQt6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from abpview.gui.application import run_viewer
from abpview.userdata.settings import write_setting
from tests.support.data import DATA

PRESSES, PAUSE_MS = 300, 100


class Paints(QObject):
    """Notes which window was the current one when the picture was last painted."""

    def __init__(self, view):
        super().__init__(view)
        self.view, self.shown = view, None
        view.plot.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            self.shown = self.view.labeller.rater_progress.current
        return False


def pause(milliseconds):
    """Unlike `QTest.qWait`, this lets other Python threads run."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def answer(view, paints):
    """Answer as the model would, and return the milliseconds until the next window is on the screen."""
    item, scorer = view.labeller.rater_progress.current, view.labeller.scorer
    key = "v" if scorer.score(item.window.samples)[0] >= 0.6 else "i"
    began = time.perf_counter()
    QTest.keyClick(view.plot, key)
    while paints.shown in (item, None):
        QApplication.processEvents()
    return 1000 * (time.perf_counter() - began)


def measure(window):
    window.show_view("label")
    view = window.views.label
    paints = Paints(view)
    view.bar.choose_folder(DATA / "second-site" / "tune")
    while not (paints.shown and view.labeller.scorer):
        pause(10)
    times = {"Idle": [], "While training": []}
    for name, found in times.items():
        while len(found) < PRESSES:
            if name != "Idle":
                view.training.train()  # Starts anew whenever a run has ended.
            pause(PAUSE_MS)
            found.append(answer(view, paints))
        median, high, worst = np.percentile(found, [50, 95, 100])
        print(f"{name}: median {median:.1f} ms, 95th percentile {high:.1f} ms, worst {worst:.1f} ms")
    print(
        f"Training: {view.training.trained.performance.text if view.training.trained else 'NEVER FINISHED'}"
    )


def measure_and_close(window):
    window.resize(1920, 1080)
    try:
        measure(window)
    finally:
        window.close_now()


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["ABPVIEW_HOME"] = scratch
        write_setting("labelling.train_every", 0)
        run_viewer(lambda window: QTimer.singleShot(0, lambda: measure_and_close(window)))


if __name__ == "__main__":
    main()
