"""Training the LSTM on the open record, as Sideris et al. did, in the background."""

from dataclasses import replace
from functools import partial

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QDialog, QVBoxLayout, QWidget

from abpview.base.errors import AbpviewError
from abpview.gui.training.job_view import JobView
from abpview.gui.training.widgets import Remark, RowTable, button, confirm, row
from abpview.models.card import Card
from abpview.models.library import installed_models, save_model
from abpview.records.opening import OpenOptions
from abpview.records.record import Record
from abpview.training.appraisal import PRESSURES
from abpview.training.job import run_job
from abpview.training.lstm.patient_job import train_on_patient
from abpview.training.lstm.this_patient import THIS_PATIENT, require_learnable
from abpview.training.request import Trained

_ABOUT = (
    "The LSTM learns this patient's arterial wave from the PPG: the first 80% of the record trains it, the "
    "next 10% validates it, and only the last 10% is scored. The part that it learned from is shaded. "
    "The model holds for this patient alone."
)


class ThisPatientDialog(QDialog):
    model_ready = pyqtSignal(str)
    """The name of an installed model, for this record only."""

    def __init__(self, record: Record, options: OpenOptions, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Train the LSTM on this patient")
        self.resize(560, 460)
        self._record, self._options = record, options
        self._card: Card | None = None
        self.job, self.scored = JobView("Training the LSTM on this patient"), Remark()
        self.table = RowTable(("", *(name.capitalize() for name in PRESSURES)))
        self.start_button = button("Start", self.start)
        self.cancel_button = button("Cancel training", self.job.cancel)
        self.show_button = button("Show in the viewer", self._show)
        self.job.finished.connect(self._keep)
        self.job.running_changed.connect(self._enable)
        self.finished.connect(self.job.cancel)
        self._lay_out()
        try:
            require_learnable(record)
        except AbpviewError as error:
            self.job.note.say(str(error), "error")
            self.start_button.setEnabled(False)
        if card := _trained_before(record):
            self.job.note.say(f"{card.name} was trained on this record before.")
            self._describe(card)
        self._enable()

    def start(self) -> None:
        self.job.start(partial(run_job, train_on_patient, self._record.path, self._options))

    def reject(self) -> None:
        if self.job.running:
            question = "The training will be cancelled. Close anyway?"
            confirm(self, question, "Close", lambda: self.done(self.DialogCode.Rejected))
        else:
            super().reject()

    def _keep(self, trained: Trained) -> None:
        try:
            name = save_model(replace(trained.card, name=f"my-lstm-{THIS_PATIENT}"), trained.graph).stem
        except AbpviewError as error:
            self.job.note.say(str(error), "error")
            return
        self.job.note.say(f"Saved as {name}.")
        self._describe(replace(trained.card, name=name))
        self._enable()

    def _describe(self, card: Card) -> None:
        self._card = card
        rows = {"LSTM": card.figures["mae"], "Hold the last cuff": card.figures["held_cuff_mae"]}
        self.table.show_rows([(title, *(f"{mae[p]:.2f}" for p in PRESSURES)) for title, mae in rows.items()])
        self.table.show()
        simulated = " The patient is simulated, so this says nothing about accuracy."
        self.scored.say(
            f"Mean absolute error in mmHg on {card.figures['beats']:,} beats of the last 10%, with cuff "
            f"readings derived from the arterial line every 5 minutes.{simulated * self._record.simulated}"
        )

    def _show(self) -> None:
        if self._card:
            self.model_ready.emit(self._card.name)
            self.accept()

    def _enable(self) -> None:
        self.start_button.setVisible(not self.job.running)
        self.cancel_button.setVisible(self.job.running)
        self.show_button.setEnabled(self._card is not None and not self.job.running)

    def _lay_out(self) -> None:
        self.job.losses.setFixedHeight(150)
        self.table.setFixedHeight(92)
        layout = QVBoxLayout(self)
        for widget in (Remark(f"{self._record.name}. {_ABOUT}"), self.job, self.scored, self.table):
            layout.addWidget(widget)
        layout.addStretch(1)
        close = button("Close", self.reject)
        layout.addLayout(row(self.start_button, self.cancel_button, None, self.show_button, close))
        self.table.hide()


def _trained_before(record: Record) -> Card | None:
    """The card of the last LSTM that is installed for this record, under the name of its file."""
    cards = [
        replace(card, name=model.name)
        for model in installed_models()
        if (card := model.card) and card.kind == "lstm" and card.parameters.get("record") == record.identity
    ]
    return cards[-1] if cards else None
