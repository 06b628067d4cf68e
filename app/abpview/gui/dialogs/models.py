"""The installed models: which is in use, what its card says, and picking or removing one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QDialog, QFileDialog, QPlainTextEdit, QVBoxLayout, QWidget

from abpview.base.errors import AbpviewError
from abpview.gui.dialogs.fine_tune import METHOD, FineTuneDialog
from abpview.gui.training.widgets import Remark, RowTable, button, confirm, row
from abpview.models.card import Card
from abpview.models.library import (
    Installed,
    active_model,
    installed_models,
    load_model,
    remove_model,
    save_model,
    use_model,
)


class ModelsDialog(QDialog):
    model_changed = pyqtSignal()
    """Another model is in use."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Models")
        self.resize(760, 490)
        self._models: list[Installed] = []
        self.table, self.note = RowTable(("Model", "For", "Origin", "State")), Remark()
        self.card = QPlainTextEdit()
        self.card.setReadOnly(True)
        self.card.setAccessibleName("The selected model's card")
        self.use_button = button("Use", self._use, "Use this model from now on")
        self.remove_button = button("Remove…", self._ask_remove, "Delete one of your own models")
        self.add_button = button("Add…", self._ask_add, "Install a model that was trained elsewhere")
        self.tune_button = button("Fine-tune the V-Net…", self.fine_tune, "Adapt the V-Net to your records")
        self.table.itemSelectionChanged.connect(self._show_selected)
        self.table.itemDoubleClicked.connect(self.use_button.click)
        layout = QVBoxLayout(self)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.card, 1)
        layout.addWidget(self.note)
        actions = self.use_button, self.remove_button, self.add_button, self.tune_button
        layout.addLayout(row(*actions, None, button("Close", self.reject)))
        self._list(active_model(METHOD))

    @property
    def selected(self) -> Installed | None:
        index = self.table.selected_row()
        return None if index is None else self._models[index]

    def fine_tune(self) -> FineTuneDialog:
        """Open the dialog in place of this one. It may run for long, so it does not block the window."""
        dialog = FineTuneDialog(self.parentWidget())
        dialog.choose_base(self.selected.name if self.selected else "")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.model_changed.connect(self.model_changed)
        dialog.finished.connect(self.reject)
        self.hide()
        dialog.show()
        return dialog

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        self._list(self.selected.name if self.selected else "")

    def _list(self, chosen: str) -> None:
        self.table.setRowCount(0)
        self._models = installed_models()
        self.table.show_rows([_cells(model) for model in self._models])
        self.table.selectRow(next((i for i, model in enumerate(self._models) if model.name == chosen), 0))

    def _show_selected(self) -> None:
        model = self.selected
        self.use_button.setEnabled(bool(model and model.card and not _in_use(model)))
        self.remove_button.setEnabled(bool(model and not model.shipped))
        self.card.setPlainText(_card_text(model) if model else "")

    def _use(self) -> None:
        if (model := self.selected) and (card := model.card):
            self._change(lambda: use_model(card.kind, model.name), model, f"{model.name} is now in use.")

    def _ask_add(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "A model, with its card beside it", "", "*.onnx")[0]:
            try:
                model = load_model(Path(path))
                name = save_model(replace(model.card, name=Path(path).stem), model.graph).stem
            except AbpviewError as error:
                self.note.say(str(error), "error")
                return
            self.note.say(f"{name} was added. It is not in use until you choose it.")
            self._list(name)

    def _ask_remove(self) -> None:
        if (model := self.selected) is None:
            return
        after = " The shipped model takes its place." if _in_use(model) else ""
        remove = partial(self._change, lambda: remove_model(model.name), model, f"{model.name} was removed.")
        confirm(self, f"Delete {model.name} for good?{after}", "Delete", remove)

    def _change(self, action: Callable[[], None], model: Installed, done: str) -> None:
        kinds = sorted({other.card.kind for other in self._models if other.card})
        before = [active_model(kind) for kind in kinds]
        try:
            action()
            self.note.say(done)
        except AbpviewError as error:
            self.note.say(str(error), "error")
        self._list(model.name)
        if before != [active_model(kind) for kind in kinds]:
            self.model_changed.emit()


def _in_use(model: Installed) -> bool:
    return model.card is not None and active_model(model.card.kind) == model.name


def _cells(model: Installed) -> tuple[str, ...]:
    origin = "shipped" if model.shipped else "yours"
    if model.card is None:
        return model.name, "–", origin, "cannot be used"
    return model.name, model.card.kind, origin, "in use" if _in_use(model) else ""


def _card_text(model: Installed) -> str:
    if (card := model.card) is None:
        return model.problem
    parts = {
        _figures_title(card): card.figures,
        "Training": card.training,
        "Departures from the paper": card.departures,
        "File": str(model.path),
    }
    return "\n".join(_outline({title: part for title, part in parts.items() if part}, ""))


def _figures_title(card: Card) -> str:
    """What the figures were measured on. It claims no more than the card does."""
    validation = card.training.get("validation")
    shared = validation.get("subjects_also_trained_on") if isinstance(validation, Mapping) else None
    if shared:
        return f"Measured on validation records; of their patients, {shared} also gave training records"
    return "Measured on validation records" if validation else "Measured when it was trained"


def _outline(entries: Mapping[str, Any], indent: str) -> Iterator[str]:
    for key, value in entries.items():
        label = f"{indent}{key.replace('_', ' ').replace('mae', 'mean absolute error, mmHg')}:"
        if isinstance(value, Mapping) and indent and all(isinstance(x, int | float) for x in value.values()):
            yield f"{label} {', '.join(f'{name} {number:g}' for name, number in value.items())}"
        elif isinstance(value, Mapping):
            yield label
            yield from _outline(value, f"{indent}    ")
        elif isinstance(value, list) and all(isinstance(line, str) for line in value):
            yield from (label, *(f"{indent}    {line}" for line in value))
        else:
            yield f"{label} {value}"
