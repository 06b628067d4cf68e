"""The Label view's Export button."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PyQt6.QtCore import QObject
from PyQt6.QtWidgets import QFileDialog, QWidget

from abpview.base.errors import StoreError
from abpview.gui.training.widgets import menu_button
from abpview.gui.workers import Task
from abpview.labelling.exchange import write_annotations, write_csv
from abpview.labelling.labels import Label
from abpview.labelling.store import LabelStore

LabelWriter = Callable[[Sequence[Label], Path], object]


class LabelExport(QObject):
    """Writes every rater's labels. `done` and `failed` say in words how that went."""

    def __init__(self, store: LabelStore, view: QWidget) -> None:
        super().__init__(view)
        self._store, self._view = store, view
        self._task = Task(self)
        self.done, self.failed = self._task.finished, self._task.failed
        entries = {
            "Table, with the PPG samples…": self._ask_table,
            "WFDB annotations…": self._ask_annotations,
        }
        self.button = menu_button("Export", entries, "Write every rater's labels to a file")

    def _ask_table(self) -> None:
        title = "Export labels, with their PPG samples"
        if path := QFileDialog.getSaveFileName(self._view, title, "labels.csv", "Tables (*.csv)")[0]:
            self._task.start(_export, self._store, write_csv, Path(path))

    def _ask_annotations(self) -> None:
        if path := QFileDialog.getExistingDirectory(self._view, "Folder for the WFDB annotations"):
            self._task.start(_export, self._store, write_annotations, Path(path))


def _export(store: LabelStore, write: LabelWriter, path: Path) -> str:
    labels = store.labels()
    if not labels:
        raise StoreError("There are no labels to export yet.")
    write(labels, path)
    return f"Wrote {len(labels)} label(s) to {path}."
