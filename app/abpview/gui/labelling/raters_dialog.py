"""Agreement between raters, and labels from files."""

from pathlib import Path

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QDialog, QFileDialog, QVBoxLayout, QWidget

from abpview.gui.training.widgets import Remark, RowTable, button, row
from abpview.gui.workers import Task
from abpview.labelling.exchange import read_csv
from abpview.labelling.raters import AGREEMENT_COLUMNS, Agreement, agreements
from abpview.labelling.store import LabelStore

TABLE_FILTER = "Tables (*.csv *.xlsx)"


class RatersDialog(QDialog):
    settle_requested = pyqtSignal(str, str)
    imported = pyqtSignal()

    def __init__(self, store: LabelStore, rater: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Raters and labels")
        self.resize(720, 380)
        self._store, self._rater = store, rater
        self._pairs: list[Agreement] = []
        self.table = RowTable(AGREEMENT_COLUMNS)
        self.note = Remark()
        self.settle_button = button("Settle disagreements", self._settle)
        self._reader, self._files = Task(self), Task(self)
        self._reader.finished.connect(self._show)
        self._files.finished.connect(self._file_done)
        for task in (self._reader, self._files):
            task.failed.connect(lambda message: self.note.say(message, "error"))
        self.table.itemSelectionChanged.connect(self._enable)
        layout = QVBoxLayout(self)
        about = (
            "Percent agreement and Cohen's kappa, on the windows that both raters called valid or invalid."
        )
        for widget in (Remark(about), self.table, self.note):
            layout.addWidget(widget)
        layout.addLayout(
            row(
                button("Import labels…", self._ask_import),
                None,
                self.settle_button,
                button("Close", self.reject),
            )
        )
        self._enable()
        self._reader.start(_agreements_in, store)

    def import_csv(self, path: Path) -> None:
        self.note.say("Working…")
        self._files.start(_import, path, self._store, self._rater)

    def _file_done(self, message: str) -> None:
        self.note.say(message)
        self._reader.start(_agreements_in, self._store)
        self.imported.emit()

    def _ask_import(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Import labels", "", TABLE_FILTER)[0]:
            self.import_csv(Path(path))

    def _show(self, pairs: list[Agreement]) -> None:
        self._pairs = pairs
        self.table.show_rows([pair.cells for pair in pairs])
        if not pairs and not self.note.text():
            self.note.say(
                "Agreement needs a second rater: add one, and choose the first one's windows as the queue."
            )
        self.table.selectRow(0)

    def _selected(self) -> Agreement | None:
        index = self.table.selected_row()
        return None if index is None else self._pairs[index]

    def _enable(self) -> None:
        pair = self._selected()
        self.settle_button.setEnabled(bool(pair and pair.unsettled))

    def _settle(self) -> None:
        if pair := self._selected():
            self.settle_requested.emit(pair.first, pair.second)
            self.accept()


def _agreements_in(store: LabelStore) -> list[Agreement]:
    return agreements(store.answers())


def _import(path: Path, store: LabelStore, rater: str) -> str:
    labels = read_csv(path, rater=rater)
    added = store.merge(labels)
    return f"Added {added} label(s); {len(labels) - added} were already there."
