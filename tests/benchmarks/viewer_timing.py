"""How both viewers are timed. It needs only Qt, since the peer runs in an environment of its own."""

import json
import os
import random
import statistics
import time

from PyQt6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PyQt6.QtGui import QGuiApplication

SIZE = (1600, 900)
SPANS_S = {"10 s": 10, "1 min": 60, "10 min": 600, "1 h": 3600, "6 h": 21600, "all": None}


class Paints(QObject):
    """Counts the real repaints of a widget."""

    def __init__(self, widget):
        super().__init__(widget)
        self.count, self._chance = 0, random.Random(0)
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        self.count += event.type() == QEvent.Type.Paint
        return False

    def shown(self, change):
        """Milliseconds from a change until the X server has the picture of it."""
        started, before = time.perf_counter(), self.count
        change()
        while self.count == before:
            QGuiApplication.processEvents()
            if time.perf_counter() - started > 40:
                raise TimeoutError("the change was never drawn")
        QGuiApplication.sync()
        return 1000 * (time.perf_counter() - started)

    def frames(self, change, seconds):
        """The times of at least two frames, for about this long."""
        times = []
        while len(times) < 2 or sum(times) < 1000 * seconds:
            times.append(self.shown(change))
        return times

    def zoom_ms(self, show, span_s, duration_s):
        """The median time to draw another stretch of about this length. `show` takes start and length."""

        def change():
            length_s = min(span_s, duration_s) * (1 - 0.01 * self._chance.random())
            show(min(duration_s / 4 + self._chance.random() * span_s / 5, duration_s - length_s), length_s)

        return statistics.median(self.frames(change, 0.7))


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def wait_until(condition):
    while not condition():
        wait(0.002)


def since_launch_s():
    return time.time() - float(os.environ["LAUNCHED_AT"])


def report(figures):
    print(json.dumps(figures), flush=True)
