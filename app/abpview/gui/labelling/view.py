"""The Label view."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import QEvent, Qt, pyqtSignal
from PyQt6.QtGui import QKeyEvent, QKeySequence, QShowEvent
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from abpview.base.errors import RecordError
from abpview.gui.labelling.labeller import PAGE, Labeller
from abpview.gui.labelling.plan import Order
from abpview.gui.labelling.plot import COLUMNS, LabelPlot, item_title
from abpview.gui.labelling.queue_bar import QueueBar
from abpview.gui.labelling.raters_dialog import RatersDialog
from abpview.gui.labelling.tally import LabelCounts
from abpview.gui.training.quality_panel import QualityPanel
from abpview.gui.training.widgets import Remark, button, row
from abpview.labelling.labels import Verdict, window_of
from abpview.labelling.queues import Item, item_of
from abpview.labelling.raters import rater_names
from abpview.records.record import Record
from abpview.signals.conditioning import CELL, FS

KEYS = (
    ("V, I, U, S", "Valid, invalid, unsure or skip, and go on (also 1 to 4)"),
    ("Left, Right", "Back to an earlier window, and forward again"),
    ("Ctrl+Z, Ctrl+Y", "Undo and redo"),
    ("G", "A grid of windows, or one at a time"),
    ("Enter", "Grid: the rest of the page is valid"),
    ("Shift+Enter", "Grid: the rest of the page is invalid"),
    ("M", "Show what the model and other raters say before you answer"),
)
_ANSWERS = {
    Verdict.VALID: ("Valid", "V", "1"),
    Verdict.INVALID: ("Invalid", "I", "2"),
    Verdict.UNSURE: ("Unsure", "U", "3"),
    Verdict.SKIPPED: ("Skip", "S", "4"),
}
_GUIDE = "Valid: every pulse is free of artifact. An irregular rhythm with a clean signal is valid."
_GRID_GUIDE = "Click the invalid windows, then press Enter: the rest of the page is valid."
_REPEATING = ("Left", "Right", "Up", "Down")
"""Only these act again while held down: a stuck key must not label windows that nobody saw."""


class LabelView(QWidget):
    model_changed = pyqtSignal()
    message = pyqtSignal(str)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.bar = QueueBar()
        self.labeller = Labeller(self.bar.plan, self)
        self.plot, self.tally, self.note = LabelPlot(self.labeller), LabelCounts(self.labeller), Remark()
        self.training = QualityPanel(self.labeller.store)
        self._record: Record | None = None
        self._started = False
        self._build_buttons()
        self._lay_out()
        self._keys = self._key_table()
        self.setFocusProxy(self.plot)
        self.bar.chosen.connect(self._start)
        self.bar.refused.connect(lambda text: self.note.say(text, "error"))
        self.labeller.changed.connect(self._refresh)
        self.labeller.decided.connect(self.training.count_labels)
        self.training.model_changed.connect(self._model_changed)
        self.training.message.connect(self.message)
        self.training.used.connect(self.setFocus)
        self._refresh()

    def set_record(self, record: Record | None) -> None:
        """The record that is open in the window. A queue over a folder goes on undisturbed."""
        self._record = record
        self.bar.set_record(record)
        if self.bar.plan != self.labeller.plan:
            self._started = False
            if self.isVisible():
                self._start()

    def label_at(self, time_s: float, verdict: Verdict) -> None:
        """Label the 4 s of the open record that hold `time_s`, and say so in `message`."""
        self._leave_settling()
        if not self._started:
            self.labeller.prepare(self.bar.plan)
        if item := self._item_at(time_s):
            stored = self.labeller.label([item], verdict)
            done = f"{self.labeller.plan.rater} labelled {item_title(item)} {verdict}."
            self.message.emit(done if stored else self.labeller.problem)

    def show_window(self, time_s: float) -> None:
        """Make the 4 s of the open record that hold `time_s` the next window to label."""
        self._leave_settling()
        if not self._started:
            self._start()
        if item := self._item_at(time_s):
            self.labeller.visit(item)

    def open_raters(self) -> RatersDialog:
        dialog = RatersDialog(self.labeller.store, self.labeller.plan.rater, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.settle_requested.connect(partial(self.bar.choose_order, Order.DISAGREEMENTS))
        dialog.imported.connect(self._start)
        dialog.open()
        return dialog

    def shutdown(self) -> None:
        """Stop reading and training."""
        self.labeller.stop()
        self.training.cancel()

    def showEvent(self, event: QShowEvent | None) -> None:
        if self._started:
            self.labeller.reload_model()
        else:
            self._start()
        self.setFocus()

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QKeyEvent) and not isinstance(self.focusWidget(), QComboBox):
            name = QKeySequence(event.keyCombination()).toString().replace("Num+", "")
            if name in self._keys:
                if event.type() == QEvent.Type.KeyPress and (name in _REPEATING or not event.isAutoRepeat()):
                    self._keys[name]()
                # Accepting the shortcut override too keeps the window's own shortcuts from taking the key.
                event.accept()
                return True
        return super().event(event)

    def _key_table(self) -> dict[str, Callable[[], object]]:
        labeller = self.labeller
        keys: dict[str, Callable[[], object]] = {
            "Left": partial(labeller.move, -1),
            "Backspace": partial(labeller.move, -1),
            "Right": partial(labeller.move, 1),
            "Up": lambda: labeller.move(-COLUMNS * self.plot.grid),
            "Down": lambda: labeller.move(COLUMNS * self.plot.grid),
            "PgUp": partial(labeller.move, -PAGE),
            "PgDown": partial(labeller.move, PAGE),
            "Ctrl+Z": labeller.undo,
            "Ctrl+Y": labeller.redo,
            "Ctrl+Shift+Z": labeller.redo,
            "G": self.grid_button.click,
            "M": self.hints_button.click,
        }
        for enter in ("Return", "Enter"):
            keys[enter] = partial(self._finish_page, Verdict.VALID)
            keys[f"Shift+{enter}"] = partial(self._finish_page, Verdict.INVALID)
        for verdict, (_, *names) in _ANSWERS.items():
            keys |= dict.fromkeys(names, partial(labeller.answer, verdict))
        return keys

    def _build_buttons(self) -> None:
        labeller = self.labeller
        self.answer_buttons = {
            verdict: button(f"{title} ({key})", partial(labeller.answer, verdict))
            for verdict, (title, key, _) in _ANSWERS.items()
        }
        self.page_button = button("Rest valid (Enter)", partial(self._finish_page, Verdict.VALID))
        self.back_button = button("Back", partial(labeller.move, -1), "The window before (Left)")
        self.undo_button = button("Undo", labeller.undo, "Ctrl+Z")
        self.redo_button = button("Redo", labeller.redo, "Ctrl+Y")
        self.grid_button = button("Grid", self._switch_grid, "A page of windows at a time (G)")
        self.hints_button = button(
            "Hints",
            lambda: labeller.show_hints(self.hints_button.isChecked()),
            "Show what the model and other raters say before you answer (M)",
        )
        self.grid_button.setCheckable(True)
        self.hints_button.setCheckable(True)

    def _lay_out(self) -> None:
        raters = button("Raters…", self.open_raters, "Agreement, settling, import and export")
        top = row(self.bar, self.grid_button, self.hints_button, raters)
        top.setStretch(0, 1)
        moves = self.back_button, self.undo_button, self.redo_button
        column = QVBoxLayout()
        column.addLayout(top)
        column.addWidget(self.plot, 1)
        column.addWidget(self.note)
        column.addLayout(row(*self.answer_buttons.values(), self.page_button, None, *moves))
        column.addWidget(self.tally)
        layout = QHBoxLayout(self)
        layout.addLayout(column, 1)
        layout.addWidget(self.training)

    def _start(self) -> None:
        self._started = True
        self.labeller.start(self.bar.plan)
        self.bar.set_raters(rater_names(self.labeller.rater_progress.answers))
        self.setFocus()

    def _leave_settling(self) -> None:
        """A label from the Review view is the rater's own, never a settlement."""
        if self.bar.plan.settling:
            self.bar.choose_order(Order.RANDOM)

    def _item_at(self, time_s: float) -> Item | None:
        if self._record is None:
            return None
        try:
            return item_of(self._record, window_of(self._record, int(time_s * FS) // CELL * CELL))
        except RecordError as error:
            self.message.emit(f"Nothing to label. {error}")
            return None

    def _finish_page(self, verdict: Verdict) -> None:
        if self.plot.grid:
            self.labeller.answer_rest_of_page(verdict)

    def _switch_grid(self) -> None:
        self.plot.grid = self.grid_button.isChecked()
        self.plot.update()
        self._refresh()

    def _model_changed(self) -> None:
        if self.labeller.plan.order is Order.LEAST_CERTAIN:
            self._start()
        else:
            self.labeller.reload_model()
        self.model_changed.emit()

    def _refresh(self) -> None:
        rater_progress = self.labeller.rater_progress
        for answer in self.answer_buttons.values():
            answer.setEnabled(rater_progress.current is not None)
        self.page_button.setVisible(self.plot.grid)
        self.back_button.setEnabled(rater_progress.position > 0)
        self.undo_button.setEnabled(rater_progress.can_undo)
        self.redo_button.setEnabled(rater_progress.can_redo)
        self.note.say(*self._status())

    def _status(self) -> tuple[str, str]:
        labeller = self.labeller
        last = labeller.rater_progress.last_answered
        if labeller.problem:
            return labeller.problem, "error"
        if labeller.passed_over and not (last and labeller.rater_progress.current):
            return f"{len(labeller.passed_over)} record(s) passed over. {labeller.passed_over[0]}", "warning"
        if self.plot.grid:
            return _GRID_GUIDE, "muted"
        if last:
            said = (f"You: {labeller.rater_progress.verdict(last)}", labeller.opinions(last))
            return f"Last window, {item_title(last)}. {' · '.join(filter(None, said))}", "muted"
        return _GUIDE, "muted"
