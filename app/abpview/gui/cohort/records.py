"""The table of a cohort's records, which sorts by any column and opens a record on a click."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QKeyEvent
from PyQt6.QtWidgets import QTableView

from abpview.evaluation.cohort import Evaluation, RecordEvaluation
from abpview.evaluation.text import PRESSURE_TITLES, error_cells, number
from abpview.gui.theme import colours
from abpview.records.finding import record_name

HEADINGS = ("Record", "Answered", "RMSE", *PRESSURE_TITLES, "Gain")
_MAE = "mean absolute error in mmHg, with the baselines' on the same beats in brackets"
_TIPS = (
    "Click a record to open it at the 32 s with the largest error",
    "Share of the beats that could be scored for which the method gave an estimate",
    "Of the waveform, in mmHg",
    *(f"{title} pressure: {_MAE}" for title in PRESSURE_TITLES),
    "By how many mmHg the three errors are below the held cuff's, or in hindsight the cuff line's, "
    "on average; negative is worse",
)
_Role = Qt.ItemDataRole


@dataclass(frozen=True)
class RecordRow:
    name: str
    path: Path | None
    worst_s: float = 0.0
    texts: tuple[str, ...] = ()
    values: tuple[float, ...] = ()
    """For each column after the name; empty for a record without figures."""
    note: str = ""


def _row(record: RecordEvaluation, method: str) -> RecordRow:
    if method not in record.methods:
        return RecordRow(record.name, record.path, note="Scored with another method, for lack of an ECG.")
    found = record.methods[method]
    if found.cuff_line and math.isnan(found.answered):
        return RecordRow(record.name, record.path, note="Nothing between two readings to judge hindsight on.")
    errors = [pressure.mae for pressure in found.estimate.pressures]
    to_beat = [pressure.mae for pressure in (found.cuff_line or found.held_cuff).pressures]
    gain, rmse = (sum(to_beat) - sum(errors)) / len(errors), found.estimate.rmse
    texts = number(found.answered, ".0%"), number(rmse, ".1f"), *error_cells(found, ".1f")
    worst_s = record.worst_s[method]
    return RecordRow(
        record.name,
        record.path,
        worst_s if math.isfinite(worst_s) else 0.0,
        (*texts, number(gain, "+.1f")),
        (found.answered, rmse, *errors, gain),
        f"Patient {record.subject}",
    )


class _RecordsModel(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.rows: list[RecordRow] = []
        self._column, self._descending = 0, False

    def set_rows(self, rows: Sequence[RecordRow]) -> None:
        """Records without a figure in the sorted column come last, in either direction."""
        column, rows = self._column - 1, sorted(rows, key=lambda row: row.name.casefold())
        if column < 0:
            ordered = rows[::-1] if self._descending else rows
        else:
            sign = -1 if self._descending else 1
            keys = [sign * row.values[column] if row.values else math.nan for row in rows]
            order = sorted(range(len(rows)), key=lambda k: keys[k] if math.isfinite(keys[k]) else math.inf)
            ordered = [rows[k] for k in order]
        self.beginResetModel()
        self.rows = ordered
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._column, self._descending = column, order == Qt.SortOrder.DescendingOrder
        self.set_rows(self.rows)

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> object:
        if orientation == Qt.Orientation.Horizontal and role in (_Role.DisplayRole, _Role.ToolTipRole):
            return (HEADINGS if role == _Role.DisplayRole else _TIPS)[section]
        return None

    def data(self, index: QModelIndex, role: int = _Role.DisplayRole) -> object:
        row, column = self.rows[index.row()], index.column()
        if role == _Role.DisplayRole:
            return (row.name, *(row.texts or [row.note] + [""] * len(HEADINGS)))[column]
        if role == _Role.ToolTipRole:
            return f"<p>{escape(str(row.path or row.name))}</p><p>{escape(row.note)}</p>"
        if role == _Role.TextAlignmentRole and column and row.texts:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.ForegroundRole and not row.texts:
            return QColor(colours().warning)
        return None


class RecordTable(QTableView):
    chosen = pyqtSignal(Path, float)
    """A record, and the second at which its worst stretch starts."""

    def __init__(self) -> None:
        super().__init__()
        self._model, self._current = _RecordsModel(self), Path()
        self.setModel(self._model)
        self.setAccessibleName("Records of the cohort")
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        columns, rows = self.horizontalHeader(), self.verticalHeader()
        assert columns is not None
        assert rows is not None
        rows.hide()
        rows.setDefaultSectionSize(self.fontMetrics().height() + 8)
        columns.setHighlightSections(False)
        for column, widest in enumerate(["", "Answered", "RMSE", *["00.0 (00.0; 00.0)"] * 3, "+00.0"]):
            columns.resizeSection(column, self.fontMetrics().horizontalAdvance(widest) + 16)
        columns.setSectionResizeMode(0, columns.ResizeMode.Stretch)
        self.setMinimumWidth(columns.length() + 60)
        self.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self._model.modelReset.connect(self._lay_out)
        self.clicked.connect(self._choose)

    @property
    def rows(self) -> list[RecordRow]:
        return self._model.rows

    def show_records(self, evaluation: Evaluation, method: str) -> None:
        failed = [
            RecordRow(record_name(Path(path)), Path(path), note=why)
            for path, why in evaluation.failed.items()
        ]
        self._model.set_rows([*(_row(record, method) for record in evaluation.records), *failed])

    def currentChanged(self, current: QModelIndex, previous: QModelIndex) -> None:
        super().currentChanged(current, previous)
        if current.isValid():
            self._current = self.rows[current.row()].path or Path()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._choose(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        """A reason takes the place of the figures, and the selection stays with its record."""
        self.clearSpans()
        self.setAutoScroll(False)
        for place, row in enumerate(self.rows):
            if not row.texts:
                self.setSpan(place, 1, 1, len(HEADINGS) - 1)
            if row.path == self._current:
                self.selectRow(place)
        self.setAutoScroll(True)

    def _choose(self, index: QModelIndex) -> None:
        if (row := self.rows[index.row()]).path:
            self.chosen.emit(row.path, row.worst_s)
