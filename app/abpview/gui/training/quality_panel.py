"""Training the quality model on the user's labels, beside the labelling."""

from contextlib import suppress
from functools import partial

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QComboBox, QFormLayout, QFrame, QScrollArea, QVBoxLayout, QWidget

from abpview.analysis.settings import Settings
from abpview.base.errors import AbpviewError, StoreError
from abpview.gui.throttle import Throttle
from abpview.gui.training.adoption import AdoptionPreview
from abpview.gui.training.comparison import QualityComparison
from abpview.gui.training.job_view import JobView, Run
from abpview.gui.training.widgets import Remark, button, row
from abpview.gui.workers import Task
from abpview.labelling.examples import split_by_patient
from abpview.labelling.raters import examples_from, missing_for_training
from abpview.labelling.store import LabelStore
from abpview.models.library import active_model, installed_models, save_model, use_model
from abpview.quality.scoring import KIND
from abpview.records.record import Record
from abpview.training.job import run_job
from abpview.training.quality.trainer import TrainedQuality, fine_tune
from abpview.userdata.settings import read_setting, write_setting

_EVERY_KEY, _EVERY_DEFAULT = "labelling.train_every", 200
_EVERY_CHOICES = (0, 50, 100, 200, 500)
_CHECK_EVERY_MS = 1000
_ABOUT = (
    "The shipped model learned from rule-made labels. Training adapts it to yours in the background and "
    "tests it on patients held out. Nothing changes until you adopt the result."
)


class QualityPanel(QWidget):
    model_changed = pyqtSignal()
    message = pyqtSignal(str)
    used = pyqtSignal()
    """A choice was made in a list, which can now give the keyboard back."""

    def __init__(self, store: LabelStore) -> None:
        super().__init__()
        self.setFixedWidth(350)
        self.trained: TrainedQuality | None = None
        """The latest result, until it is adopted. A run that is cancelled or fails leaves it in place."""
        self._store = store
        self._new_labels = 0
        self._previous: str | None = None
        self._record: Record | None = None
        self._settings = Settings()
        self._missing: list[str] = []
        self.needs, self.tested, self.preview = Remark(), Remark(), AdoptionPreview()
        self._checker, self._comparer = Task(self), Task(self)
        self._checker.finished.connect(self._show_missing)
        self._comparer.finished.connect(self._show_comparison)
        self._checks = Throttle(
            self, _CHECK_EVERY_MS, partial(self._checker.start, missing_for_training, store)
        )
        self.model_box, self.every_box = QComboBox(), QComboBox()
        self.job, self.comparison = JobView("Training the quality model"), QualityComparison()
        self.train_button = button("Train now", self.train)
        self.cancel_button = button("Cancel", self.cancel)
        self.adopt_button = button("Adopt", self.adopt, "Use the new model from now on")
        self.back_button = button("Go back", self._go_back, "Return to the model that was in use before")
        every = read_setting(_EVERY_KEY, _EVERY_DEFAULT)
        for count in sorted({*_EVERY_CHOICES, max(every, 0)}):
            self.every_box.addItem(f"after every {count} new labels" if count else "only when I ask", count)
        self.every_box.setCurrentIndex(self.every_box.findData(max(every, 0)))
        self.every_box.activated.connect(self._remember_every)
        self.model_box.activated.connect(lambda index: self._use(self.model_box.itemData(index)))
        self.job.finished.connect(self._show_result)
        self.job.running_changed.connect(self._enable)
        self.job.note.say(_ABOUT)
        self._lay_out()
        self._enable()

    def follow(self, record: Record | None, settings: Settings) -> None:
        """The open record or its analysis has changed, and perhaps the model in use."""
        self._record, self._settings = record, settings
        if self.isVisible():
            self._refresh()

    def check_labels(self) -> None:
        """The labels have changed: find out what training still lacks."""
        if self.isVisible():
            self._checks.request()

    def count_labels(self, count: int) -> None:
        """Hear of new labels, and train when enough have come."""
        self._new_labels += count
        self._train_if_due()

    def train(self) -> None:
        if not (self.job.running or self._missing):
            self._new_labels = 0
            self.job.start(partial(_train, self._store))

    def cancel(self) -> None:
        self.job.cancel()

    def adopt(self) -> None:
        if self.trained is None:
            return
        try:
            name = save_model(self.trained.card, self.trained.graph).stem
        except AbpviewError as error:
            self.job.note.say(str(error), "error")
            return
        self.trained = None
        self.job.losses.hide()
        self._use(name)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._checks.request()
        self._refresh()

    def _train_if_due(self) -> None:
        if 0 < self.every_box.currentData() <= self._new_labels:
            self.train()

    def _show_missing(self, missing: list[str]) -> None:
        self._missing = missing
        self.needs.say(f"Training needs {'; '.join(missing)}.")
        self._enable()
        self._train_if_due()

    def _refresh(self) -> None:
        """Bring up to date all that depends on the model in use or on the open record."""
        self._list_models()
        if self.trained:
            self._comparer.start(self.trained.beside_model_in_use)
            self.preview.try_on(self._record, self._settings, self.trained)
        else:
            self._comparer.stop()
            self.preview.stop()
        self._enable()

    def _show_result(self, trained: TrainedQuality) -> None:
        self.job.losses.hide()
        self._show_comparison(trained)
        self._refresh()
        self.message.emit("A new quality model is ready to compare and adopt in the Label view.")

    def _show_comparison(self, trained: TrainedQuality) -> None:
        self.trained = trained
        self.comparison.compare(trained.performance, trained.in_use)
        role = "warning" if trained.warning else "muted"
        self.tested.say(f"Tested on {trained.held_out_text}. {trained.warning}", role)

    def _go_back(self) -> None:
        if self._previous and self._use(self._previous):
            self._previous = None
            self._enable()

    def _use(self, name: str) -> bool:
        before = active_model(KIND)
        try:
            use_model(KIND, name)
        except AbpviewError as error:
            self.job.note.say(str(error), "error")
        changed = active_model(KIND) != before
        if changed:
            self._previous = before
            self.message.emit(f"The quality model in use is now {name}.")
            self.model_changed.emit()
        self._refresh()
        self.used.emit()
        return changed

    def _list_models(self) -> None:
        self.model_box.clear()
        for model in installed_models():
            if model.card and model.card.kind == KIND:
                self.model_box.addItem(f"{model.name} (shipped)" if model.shipped else model.name, model.name)
        self.model_box.setCurrentIndex(self.model_box.findData(active_model(KIND)))

    def _remember_every(self) -> None:
        with suppress(StoreError):  # The choice still holds until the window closes.
            write_setting(_EVERY_KEY, self.every_box.currentData())
        self.used.emit()

    def _enable(self) -> None:
        self.train_button.setVisible(not self.job.running)
        self.train_button.setEnabled(not self._missing)
        self.needs.setVisible(bool(self._missing))
        for part in (self.preview, self.tested, self.comparison):
            part.setVisible(self.trained is not None)
        self.cancel_button.setVisible(self.job.running)
        self.adopt_button.setEnabled(self.trained is not None)
        self.back_button.setEnabled(self._previous is not None)

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow("Quality model", self.model_box)
        form.addRow("Train", self.every_box)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 0, 0, 0)
        layout.addLayout(form)
        layout.addLayout(
            row(self.train_button, self.cancel_button, None, self.back_button, self.adopt_button)
        )
        layout.addWidget(self._results(), 1)

    def _results(self) -> QScrollArea:
        self.job.losses.setFixedHeight(115)
        self.comparison.setMaximumHeight(340)
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(0, 0, 0, 0)
        for part in (self.needs, self.job, self.preview, self.tested):
            column.addWidget(part)
        column.addWidget(self.comparison, 100)
        column.addStretch(1)
        area = QScrollArea()
        area.setWidget(content)
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        return area


def _train(store: LabelStore) -> Run:
    examples = examples_from(store.labels())
    split_by_patient(examples)  # Says what is missing before a process is started.
    return (yield from run_job(fine_tune, examples))
