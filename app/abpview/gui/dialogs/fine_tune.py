"""Fine-tuning the V-Net to the user's own records, in the background."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import (
    QComboBox,
    QDialog,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from abpview.base.errors import AbpviewError, TrainingError
from abpview.gui.training.before_after import BeforeAfter
from abpview.gui.training.job_view import JobView, Run
from abpview.gui.training.widgets import Remark, button, confirm, row
from abpview.models.library import active_model, check_name, installed_models, save_model, use_model
from abpview.training.job import run_job

if TYPE_CHECKING:
    from abpview.training.request import Trained

METHOD = "vnet"

_ABOUT = (
    "Adapts the V-Net to your monitors and patients. The records need a PPG and an arterial line. "
    "It learns from 70% of the patients and is tested on the rest. You can go on working while it runs, "
    "and nothing changes until you use the result."
)


class FineTuneDialog(QDialog):
    model_changed = pyqtSignal()

    def __init__(self, parent: QWidget | None = None, folder: Path | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Fine-tune the V-Net")
        self.resize(660, 600)
        self.trained: Trained | None = None
        """The result, until it is saved."""
        self.folder_edit, self.name_edit = QLineEdit(str(folder or "")), QLineEdit(f"my-{METHOD}")
        self.base_box, self.epochs_box = QComboBox(), QSpinBox()
        self.epochs_box.setSpecialValueText("the usual number")
        self.epochs_box.setToolTip(
            "Fewer finish sooner. Training stops early once the held-out loss is level."
        )
        self.job, self.outcome = JobView("Fine-tuning the V-Net"), BeforeAfter()
        self.browse_button = button("Choose…", self._ask_folder)
        self.start_button = button("Start", self.start)
        self.cancel_button = button("Cancel training", self.job.cancel)
        self.save_button = button("Save", lambda: self._save(use=False), "Keep it among your models")
        self.use_button = button("Save and use", lambda: self._save(use=True))
        self.job.finished.connect(self._show_result)
        self.job.running_changed.connect(self._enable)
        self.finished.connect(self.job.cancel)
        self._list_models()
        self._lay_out()
        self._enable()

    def choose_base(self, name: str) -> None:
        """Start from that model, if it is a V-Net."""
        if (index := self.base_box.findText(name)) >= 0:
            self.base_box.setCurrentIndex(index)

    def start(self) -> None:
        typed, base = self.folder_edit.text().strip(), self.base_box.currentText()
        if not base:
            self.job.note.say("No V-Net model is installed to start from.", "error")
        elif not typed:
            self.job.note.say("Choose the folder that holds your records.", "error")
        else:
            self.trained = None
            self.outcome.hide()
            self.job.start(partial(_run, Path(typed).expanduser(), base, self.epochs_box.value() or None))

    def reject(self) -> None:
        """Closing ends the training and drops an unsaved result, so it asks first."""
        if self.job.running or self.trained:
            loss = "The training will be cancelled." if self.job.running else "The new model is not saved."
            confirm(self, f"{loss} Close anyway?", "Close", lambda: self.done(self.DialogCode.Rejected))
        else:
            super().reject()

    def _show_result(self, trained: "Trained") -> None:
        self.trained = trained
        self.outcome.show_card(trained.card)
        self.outcome.show()
        self._enable()

    def _save(self, use: bool) -> None:
        if self.trained is None:
            return
        try:
            check_name(name := self.name_edit.text().strip())
            name = save_model(replace(self.trained.card, name=name), self.trained.graph).stem
            self.trained = None
            if use:
                use_model(METHOD, name)
                self.model_changed.emit()
            self.job.note.say(f"{name} is now in use." if use else f"Saved as {name}. Pick it under Models.")
        except AbpviewError as error:
            self.job.note.say(str(error), "error")
        self._list_models()
        self._enable()

    def _ask_folder(self) -> None:
        if path := QFileDialog.getExistingDirectory(self, "Records to learn from", self.folder_edit.text()):
            self.folder_edit.setText(path)

    def _list_models(self) -> None:
        chosen = self.base_box.currentText() or active_model(METHOD)
        self.base_box.clear()
        self.base_box.addItems(m.name for m in installed_models() if m.card and m.card.kind == METHOD)
        self.choose_base(chosen)

    def _enable(self) -> None:
        running = self.job.running
        self.start_button.setVisible(not running)
        self.cancel_button.setVisible(running)
        for choice in (self.folder_edit, self.browse_button, self.base_box, self.epochs_box):
            choice.setEnabled(not running)
        for keep in (self.save_button, self.use_button):
            keep.setEnabled(self.trained is not None)

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow("Records", row(self.folder_edit, self.browse_button))
        form.addRow("Start from", self.base_box)
        form.addRow("Epochs", self.epochs_box)
        form.addRow("Save as", self.name_edit)
        self.folder_edit.setAccessibleName("Folder of records")
        self.job.losses.setFixedHeight(140)
        layout = QVBoxLayout(self)
        layout.addWidget(Remark(_ABOUT))
        layout.addLayout(form)
        layout.addWidget(self.job)
        layout.addWidget(self.outcome)
        layout.addStretch(1)
        close = button("Close", self.reject)
        layout.addLayout(
            row(self.start_button, self.cancel_button, None, self.save_button, self.use_button, close)
        )
        self.outcome.hide()


def _run(folder: Path, base: str, epochs: int | None) -> Run:
    from abpview.training.request import Request, train

    if not folder.is_dir():
        raise TrainingError(f"There is no folder {folder}.")
    return (yield from run_job(train, Request(METHOD, (folder,), base=base, epochs=epochs)))
