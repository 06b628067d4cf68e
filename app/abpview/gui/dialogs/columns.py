"""A table's first rows, with a guess at each column for the user to correct."""

from functools import partial
from typing import NamedTuple

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QLabel,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from abpview.gui.training.widgets import Remark, RowTable, row
from abpview.records import limits
from abpview.records.tables.layout import MAY_REPEAT, PATIENT, SIGNAL, WAVES, TablePreview
from abpview.records.tables.layout_store import ColumnUse
from abpview.records.tables.time_forms import TIME_FORMS

_TIMES = ("time", "start", "end")
_PRESSURE_UNITS = ("mmHg", "kPa")
_UNITS = {
    **dict.fromkeys(("abp", "sys", "dia", "map", "bp"), _PRESSURE_UNITS),
    "ecg": ("mV", "uV", "V"),
    **dict.fromkeys(("rate", "dose"), ("mcg/kg/min", "mcg/min", "units/min", "units/h", "mg/h", "mL/h")),
    "amount": ("mL", "mg", "mcg", "units"),
    "duration": ("s", "min", "h"),
    "weight": ("kg", "lb"),
    **dict.fromkeys(("ppg", SIGNAL, "value"), ()),
}
_DATES = ("date", "enddate")
_COLUMN_WIDTH = 150
_REMEMBERED = "Your choice is remembered for tables with these headings, on the command line too."
_NOT_REMEMBERED = "This table has no headings to know it by, so your choice holds for this opening only."


class ColumnAnswer(NamedTuple):
    uses: tuple[ColumnUse, ...] | None
    """None goes back to the guess."""
    fs: float | None = None


class ColumnsDialog(QDialog):
    answered = pyqtSignal(ColumnAnswer)

    def __init__(
        self, preview: TablePreview, parent: QWidget | None = None, cause: str = "", needs_rate: bool = False
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Columns of {preview.name}")
        self.resize(min(max(_COLUMN_WIDTH * len(preview.header) + 110, 560), 1100), 460)
        self._preview, self._needs_rate = preview, needs_rate
        self.meanings = [QComboBox() for _ in preview.header]
        self.units = [QComboBox() for _ in preview.header]
        self.rate = QDoubleSpinBox()
        self._rate_label = QLabel("Sampling &rate")
        self.cause, self.note = Remark(cause, "warning"), Remark()
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        if preview.is_chosen:
            self.guess_again = self.buttons.addButton(
                "Forget my choice", QDialogButtonBox.ButtonRole.ResetRole
            )
            self.guess_again.clicked.connect(partial(self._answer, ColumnAnswer(None)))
        self.buttons.accepted.connect(self._confirm)
        self.buttons.rejected.connect(self.reject)
        self._lay_out()
        for index, use in enumerate(preview.uses):
            self._offer_meanings(index, use)
        self._show_state()

    @property
    def uses(self) -> tuple[ColumnUse, ...]:
        units = [
            box.currentText().strip() if box.isEditable() else box.currentData() or "" for box in self.units
        ]
        return tuple(
            ColumnUse(box.currentData(), unit) for box, unit in zip(self.meanings, units, strict=True)
        )

    def _offer_meanings(self, index: int, use: ColumnUse) -> None:
        box, title = self.meanings[index], self._preview.header[index] or f"column {index + 1}"
        box.setAccessibleName(f"What {title} holds")
        self.units[index].setAccessibleName(f"Unit of {title}")
        for meaning, text in self._preview.kind.meanings.items():
            box.addItem(text, meaning)
        box.setCurrentIndex(box.findData(use.meaning))
        box.currentIndexChanged.connect(partial(self._meaning_changed, index))
        self._offer_units(index, use.unit)

    def _meaning_changed(self, index: int, _: int) -> None:
        was = self._preview.uses[index]
        is_patient = PATIENT in (was.meaning, self.meanings[index].currentData())
        self._offer_units(index, "" if is_patient else was.unit)
        self._show_state()

    def _offer_units(self, index: int, unit: str) -> None:
        """For a time its form, for the patient which one, and otherwise a unit, which can also be typed."""
        box, meaning = self.units[index], self.meanings[index].currentData()
        box.clear()
        box.setEditable(meaning == PATIENT or meaning in _UNITS)
        box.setEnabled(box.isEditable() or meaning in (*_TIMES, *_DATES))
        if editor := box.lineEdit():
            patients = dict.fromkeys(cells[index] for cells in self._preview.rows if cells[index])
            box.addItems(patients if meaning == PATIENT else _UNITS[meaning])
            editor.setPlaceholderText("which one" if meaning == PATIENT else "unit")
            box.setCurrentIndex(-1)
            box.setEditText(unit)
        elif box.isEnabled():
            forms = {"": "Find the form"} | ({unit: unit} if unit else {}) | TIME_FORMS
            for form, text in forms.items():
                if meaning not in _DATES or form in ("", unit, "dmy", "mdy"):
                    box.addItem(text, form)
            box.setCurrentIndex(box.findData(unit))

    def _show_state(self) -> None:
        has_times = any(use.meaning == "time" for use in self.uses)
        asks_rate = self._preview.kind == WAVES and (self._needs_rate or not has_times)
        for widget in (self._rate_label, self.rate):
            widget.setVisible(asks_rate)
        remembered = _REMEMBERED + " The rate is not." * asks_rate
        self.note.say(remembered if self._preview.key else _NOT_REMEMBERED)

    def _confirm(self) -> None:
        meanings = [use.meaning for use in self.uses]
        may_repeat = [*MAY_REPEAT, PATIENT, *["time"] * (self._preview.kind == WAVES)]
        if doubled := [each for each in meanings if each not in may_repeat and meanings.count(each) > 1]:
            self.note.say(f"Only one column can be '{self._preview.kind.meanings[doubled[0]]}'.", "error")
            return
        self._answer(ColumnAnswer(self.uses, (self.rate.value() or None) if self.rate.isVisible() else None))

    def _answer(self, answer: ColumnAnswer) -> None:
        self.accept()
        self.answered.emit(answer)

    def _lay_out(self) -> None:
        preview = self._preview
        table = RowTable([heading[:60] or f"#{number}" for number, heading in enumerate(preview.header, 1)])
        table.setSelectionMode(table.SelectionMode.NoSelection)
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        table.setRowCount(2 + len(preview.rows))
        headings = table.horizontalHeader()
        assert headings is not None
        headings.setMinimumSectionSize(_COLUMN_WIDTH)
        for column, boxes in enumerate(zip(self.meanings, self.units, strict=True)):
            for line, box in enumerate(boxes):
                table.setCellWidget(line, column, box)
            for line, cells in enumerate(preview.rows, 2):
                table.setItem(line, column, QTableWidgetItem(cells[column]))
        self.rate.setRange(0, limits.MAX_FS)
        self.rate.setDecimals(3)
        self.rate.setSuffix(" Hz")
        self.rate.setSpecialValueText("not given")
        self._rate_label.setBuddy(self.rate)
        self.cause.setVisible(bool(self.cause.text()))
        layout = QVBoxLayout(self)
        layout.addWidget(self.cause)
        layout.addWidget(Remark("Check what each column holds, and below that its unit or its form of time."))
        layout.addWidget(table)
        layout.addLayout(row(self._rate_label, self.rate, None))
        layout.addWidget(self.note)
        layout.addWidget(self.buttons)
