"""A training run as the user sees it: its stage, a progress bar and live loss curves."""

from collections.abc import Callable, Generator

import numpy as np
from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QProgressBar, QVBoxLayout, QWidget

from abpview.gui import workers
from abpview.gui.training.chart import LineChart, LineSeries
from abpview.gui.training.widgets import Remark
from abpview.training.progress import Progress

Run = Generator[Progress | None, None, object]


class JobView(QWidget):
    finished = pyqtSignal(object)
    running_changed = pyqtSignal()

    def __init__(self, title: str) -> None:
        super().__init__()
        self.note, self.bar, self.losses = Remark(), QProgressBar(), LineChart("Loss", "epoch")
        self.bar.setTextVisible(False)
        self.bar.setFixedHeight(6)
        self._epochs: list[Progress] = []
        self._task = workers.Task(self, title)
        self._task.yielded.connect(self._advance)
        self._task.finished.connect(self._finish)
        self._task.failed.connect(lambda message: self._end(message, "error"))
        self._task.stopped.connect(lambda: self._end("Cancelled. No model was changed.", "muted"))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.note, self.bar):
            layout.addWidget(widget)
        layout.addWidget(self.losses, 1)
        self.bar.hide()
        self.losses.hide()

    @property
    def running(self) -> bool:
        return self._task.running

    def start(self, run: Callable[[], Run]) -> None:
        """`run` is called in a worker, and gives what `training.job.run_job` does."""
        self._epochs = []
        self.losses.show_curves([])
        self._advance(Progress("Starting"))
        self.bar.show()
        self._task.start(_with_status_bar, run)
        self.running_changed.emit()

    def cancel(self) -> None:
        self._task.stop()

    def _advance(self, step: Progress) -> None:
        share = f" {step.done / step.total:.0%}" if step.total else ""
        self.note.say(f"{step.stage[:1].upper()}{step.stage[1:]}…{share}")
        self.bar.setRange(0, step.total or 1)
        self.bar.setValue(step.done)
        if step.loss is not None:
            self._epochs = [*(epoch for epoch in self._epochs if epoch.stage == step.stage), step]
            x = np.arange(1.0, len(self._epochs) + 1)
            learned, held = np.array([(e.loss, e.validation_loss) for e in self._epochs], float).T
            self.losses.show_curves(
                [
                    LineSeries("training", x, learned, False),
                    LineSeries("held out", x, held, True, (x[-1], held[-1])),
                ]
            )
            self.losses.show()

    def _finish(self, result: object) -> None:
        self._end("", "muted")
        self.finished.emit(result)

    def _end(self, message: str, role: str) -> None:
        self.note.say(message, role)
        self.bar.hide()
        self.running_changed.emit()


def _with_status_bar(run: Callable[[], Run]) -> Generator[object, None, object]:
    steps = run()
    try:
        while True:
            step = next(steps)
            yield step
            if step:
                yield workers.WorkDone(step.done, step.total)
    except StopIteration as end:
        return end.value
    finally:
        steps.close()
