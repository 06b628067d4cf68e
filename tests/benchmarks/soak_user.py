"""The soak's restless user, who remembers every label and note given.

An action is a generator that yields the milliseconds to wait before it goes on.
"""

import random
import time
from collections import Counter

from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QDialog, QMessageBox

from abpview.gui.workers import workers
from abpview.labelling.labels import Place, Verdict
from abpview.signals.conditioning import CELL, FS
from tests.support.sidebar import save_as, type_text
from tests.support.window import NONE, click, drag, menu_entries, point, press, surface, wheel

WEIGHTS = {
    "open": 8,
    "seek": 16,
    "zoom": 12,
    "play": 8,
    "switch": 10,
    "point": 10,
    "choose": 4,
    "label_here": 8,
    "label_queue": 5,
    "note": 2,
    "train": 2,
    "cancel": 2,
    "export": 1,
    "resize": 2,
}
_VERDICTS = {"V": Verdict.VALID, "I": Verdict.INVALID}


class User:
    def __init__(self, window, groups, seed, scratch):
        self.window, self.groups, self.scratch = window, groups, scratch
        self.done, self.trainings, self.failed_trainings = Counter(), Counter(), []
        self.labels, self.notes = {}, []
        self._plan, self._random = random.Random(seed), random.Random(seed)
        self._training = window.views.label.training
        task = self._training.job._task
        task.finished.connect(lambda: self.trainings.update(["finished"]))
        task.stopped.connect(lambda: self.trainings.update(["cancelled"]))
        task.failed.connect(self._training_failed)

    def act(self):
        (name,) = self._plan.choices(list(WEIGHTS), list(WEIGHTS.values()))
        name = name if self._record else "open"
        self._random.seed(self._plan.random())
        self.done[name] += 1
        for dialog in self.window.findChildren(QDialog):
            if dialog.isVisible():
                print(
                    "dismissed:", dialog.text() if isinstance(dialog, QMessageBox) else dialog.windowTitle()
                )
                dialog.reject()
        self.window.activateWindow()
        self.window.show_view("review")
        self.window.review.setFocus()
        yield 10
        yield from getattr(self, f"_{name}")() or ()
        yield self._random.choice((0, 20, 100, 400))

    def come_to_rest(self, hang_s):
        """Go to the same small record, and wait until nothing but a training is under way."""
        self.window.show_view("review")
        self.window.opener.open(self.groups[0][0], then=self.window.state.playback.pause)
        deadline = time.monotonic() + hang_s
        while busy := [task for task in workers().tasks if task is not self._training.job._task]:
            if time.monotonic() > deadline:
                raise TimeoutError(f"Still at work: {[task.title or task.parent() for task in busy]}")
            yield 100
        yield 300

    @property
    def _record(self):
        return self.window.state.document.record

    def _press(self, *keys):
        for _ in range(self._random.randint(1, 4)):
            press(self.window, self._random.choice(keys))
            yield self._random.choice((0, 30))

    def _spot(self, widget):
        return point(self._random.random() * widget.width(), self._random.random() * widget.height())

    def _open(self):
        if self._random.random() < 0.3:
            press(self.window, self._random.choice(("Ctrl+PgDown", "Ctrl+PgUp", "Ctrl+D")))
        else:
            self.window.opener.open(self._random.choice(self._random.choice(self.groups)))

    def _seek(self):
        overview = self.window.review.overview
        click(overview, self._spot(overview))
        yield from self._press("Left", "Right", "PgUp", "PgDown", "E", "Shift+E", "W", "Home", "End")

    def _zoom(self):
        traces = self.window.review.traces
        wheel(traces, self._spot(traces), self._random.randint(-6, 6), Qt.KeyboardModifier.ControlModifier)
        yield from self._press("+", "-", "0", "Z")

    def _play(self):
        yield from self._press("Space", ".", ".", ",")
        yield 600

    def _switch(self):
        sidebar = self.window.review.sidebar
        sidebar.setCurrentIndex(self._random.randrange(sidebar.count()))
        keys = ("B", "P", "C", "T", "H", "Shift+H", "[", "]", "Esc", "F9", "F10", "Ctrl+T", "Ctrl+R")
        yield from self._press(*keys)

    def _point(self):
        review = self.window.review
        widget = self._random.choice((review.traces, review.overview))
        QTest.mouseMove(surface(widget), self._spot(widget))
        yield 30
        modifier = self._random.choice((NONE, Qt.KeyboardModifier.ShiftModifier))
        drag(widget, self._spot(widget), self._spot(widget), modifier)
        review.agreement.choose_scope(self._random.choice(("played", "view", "record")))

    def _choose(self):
        menus = ("traces", "other_channels", "methods", "lead", "cuff_source", "cuff_interval")
        entries = menu_entries(self.window, self._random.choice(menus))
        if entries:
            self._random.choice(list(entries.values())).trigger()

    def _label_here(self):
        record, timeline = self._record, self.window.state.timeline
        key = self._random.choice("VI")
        if record.ppg and record.ppg.duration_s > 12:
            timeline.seek(self._random.uniform(0, record.ppg.duration_s - 8))
            self.window.status.say("")
            press(self.window, key)
            if "labelled" in self.window.status.message.said:
                start = int(timeline.playhead_s * FS) // CELL * CELL
                self.labels[Place(record.identity, record.ppg.name, start)] = _VERDICTS[key]

    def _label_queue(self):
        press(self.window, "Ctrl+2")
        for _ in range(self._random.randint(1, 8)):
            yield 120
            item, key = self.window.views.label.labeller.rater_progress.current, self._random.choice("VI")
            if item and self.window.views.current == "label":
                press(self.window, key)
                self.labels[item.window.place] = _VERDICTS[key]

    def _note(self):
        text = f"note {len(self.notes)} <b>"
        press(self.window, "N")
        type_text(self.window, f"{text}\r")
        self.notes.append((self._record.identity, text))

    def _train(self):
        if self._training.trained:
            self._training.adopt()
        self.window.commands["train_quality"].trigger()

    def _cancel(self):
        """Every third training is left to finish."""
        if not self._training.job.running or self.trainings["cancelled"] < 2 * self.trainings["finished"] + 1:
            press(self.window, "Shift+F5")
            yield 200
            press(self.window, "F5")

    def _export(self):
        exports = {"report": "pdf", "export_beats": "csv", "export_events": "csv", "export_selection": "hea"}
        command, suffix = self._random.choice(list(exports.items()))
        if self.window.state.results.analysis:
            path = self.scratch / f"export{self.done['export']}.{suffix}"
            save_as(self.window.commands[command].trigger, path)

    def _resize(self):
        self.window.resize(self._random.randint(1000, 1900), self._random.randint(600, 1050))

    def _training_failed(self, message):
        if message.startswith("Training needs") and "label" in message:
            self.trainings["refused for too few labels"] += 1
        else:
            self.failed_trainings.append(message)
