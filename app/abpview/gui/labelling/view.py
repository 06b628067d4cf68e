"""The Label view."""

from functools import partial

from PyQt6.QtCore import QEvent, Qt, pyqtSignal
from PyQt6.QtGui import QKeyEvent, QShowEvent
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from abpview.analysis.settings import Settings
from abpview.base.errors import RecordError
from abpview.gui.labelling.controls import KEYS, LabelControls
from abpview.gui.labelling.export import LabelExport
from abpview.gui.labelling.guide import GuideDialog
from abpview.gui.labelling.labeller import Labeller
from abpview.gui.labelling.plan import Order
from abpview.gui.labelling.plot import LabelPlot, item_title
from abpview.gui.labelling.queue_bar import QueueBar
from abpview.gui.labelling.raters_dialog import RatersDialog
from abpview.gui.labelling.tally import LabelCounts
from abpview.gui.state.history import History
from abpview.gui.training.quality_panel import QualityPanel
from abpview.gui.training.widgets import Remark, button, row
from abpview.labelling.labels import Verdict, window_of
from abpview.labelling.queues import Item, item_of
from abpview.labelling.raters import rater_names
from abpview.records.record import Record
from abpview.signals.conditioning import CELL, FS

__all__ = ["KEYS", "LabelView"]

_GUIDE = "Valid: every pulse is free of artifact. An irregular rhythm with a clean signal is valid."
_GRID_GUIDE = "Click the invalid windows, then press Enter: the rest of the page is valid."
_BLIND = "Blind: neither the other rater's answers nor the model's are shown."


class LabelView(QWidget):
    model_changed = pyqtSignal()
    message = pyqtSignal(str)
    subject_changed = pyqtSignal(str, bool)
    """Whose PPG is on the screen, and whether any of it is simulated."""

    def __init__(self, history: History | None = None, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        if history is None:
            history = History(self)
            history.message.connect(self.message)
        self.bar = QueueBar()
        self.labeller = Labeller(self.bar.plan, history, self)
        self.plot, self.tally, self.note = LabelPlot(self.labeller), LabelCounts(self.labeller), Remark()
        self.controls = LabelControls(self.labeller, self.plot)
        self.training = QualityPanel(self.labeller.store)
        self.export = LabelExport(self.labeller.store, self)
        self._record: Record | None = None
        self._subject = ("", False)
        self._started = False
        self._lay_out()
        self.setFocusProxy(self.plot)
        self.bar.chosen.connect(self._start)
        for refused in (self.bar.refused, self.export.failed):
            refused.connect(self.labeller.show_problem)
        self.export.done.connect(self.message.emit)
        self.labeller.changed.connect(self._refresh)
        self.labeller.decided.connect(self.training.count_labels)
        history.changed.connect(self.training.check_labels)
        self.training.model_changed.connect(self._model_changed)
        self.training.message.connect(self.message)
        self.training.used.connect(self.setFocus)
        self._refresh()

    def follow(self, record: Record | None, settings: Settings) -> None:
        """The record that is open in the window, and how it is analysed."""
        self.training.follow(record, settings)
        if self._started:
            self.labeller.reload_model()
        if _ppg_of(record) != _ppg_of(self._record):
            self.set_record(record)

    def set_record(self, record: Record | None) -> None:
        """A queue over a folder goes on undisturbed."""
        self._record = record
        self.bar.set_record(record)
        if self.bar.plan != self.labeller.plan:
            if self.isVisible():
                self._start(reread=False)
            else:
                self._started = False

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
        dialog.imported.connect(self.training.check_labels)
        dialog.open()
        return dialog

    def open_guide(self) -> GuideDialog:
        dialog = GuideDialog(self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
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
        choosing = isinstance(self.focusWidget(), QComboBox)
        if isinstance(event, QKeyEvent) and not choosing and self.controls.take(event):
            return True
        return super().event(event)

    def _lay_out(self) -> None:
        self.guide_button = button("Guide", self.open_guide, "What is valid, with examples")
        raters = button("Raters…", self.open_raters, "Agreement, settling and import")
        top = row(self.bar, self.guide_button, raters, self.export.button)
        top.setStretch(0, 1)
        picture = QVBoxLayout()
        picture.addWidget(self.plot, 1)
        picture.addWidget(self.note)
        middle = QHBoxLayout()
        middle.addLayout(picture, 1)
        middle.addWidget(self.training)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addLayout(middle, 1)
        layout.addWidget(self.controls)
        layout.addWidget(self.tally)

    def _start(self, reread: bool = True) -> None:
        self._started = True
        self.labeller.start(self.bar.plan, reread)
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

    def _model_changed(self) -> None:
        if self.labeller.plan.order is Order.LEAST_CERTAIN:
            self._start()
        else:
            self.labeller.reload_model()
        self.model_changed.emit()

    def _refresh(self) -> None:
        self.note.say(*self._status())
        subject = _subject_of(self.plot.shown())
        if subject != self._subject:
            self._subject = subject
            self.subject_changed.emit(*subject)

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
            said = (f"You: {labeller.rater_progress.judgement(last)}", labeller.opinions(last))
            return f"Last window, {item_title(last)}. {' · '.join(filter(None, said))}", "muted"
        return _BLIND if labeller.plan.blind and not labeller.hints else _GUIDE, "muted"


def _ppg_of(record: Record | None) -> tuple[str, str | None] | None:
    """What makes a record another one to label. New cuff readings do not."""
    return (record.identity, record.ppg.name if record.ppg else None) if record else None


def _subject_of(items: list[Item]) -> tuple[str, bool]:
    simulated = any(item.simulated for item in items)
    patients = {item.window.record_name: item.window.patient for item in items}
    if len(patients) != 1:
        return f"Windows of {len(patients)} records" if patients else "No window", simulated
    ((name, patient),) = patients.items()
    return name if patient == name else f"{name} · patient {patient}", simulated
