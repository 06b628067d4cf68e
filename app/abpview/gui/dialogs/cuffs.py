"""Typing in cuff readings, and correcting those that came with the record."""

from collections.abc import Iterable
from dataclasses import replace

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QDialog, QGridLayout, QLabel, QLineEdit, QVBoxLayout, QWidget

from abpview.base.errors import AbpviewError
from abpview.base.timetext import time_text
from abpview.gui.training.widgets import Remark, RowTable, button, confirm, row
from abpview.records.cuffs.typed import reading_time_text, typed_reading
from abpview.records.events import CuffReading
from abpview.records.record import Record
from abpview.records.remembered import correct_cuffs

_FIELDS = ("Time", "Systolic", "Diastolic", "Mean")
_ABOUT = (
    "Pressures are in mmHg. A reading is used from its time on. Changes are kept on this computer, "
    "and the record's files are not changed."
)


class CuffsDialog(QDialog):
    corrected = pyqtSignal(Record)

    def __init__(self, record: Record, parent: QWidget | None = None, at_s: float = 0.0) -> None:
        super().__init__(parent)
        self.setWindowTitle("Cuff readings")
        self.resize(640, 480)
        self._record, self._at_s = record, max(min(at_s, record.duration_s - 1), 0)
        self.readings: list[CuffReading] = []
        self.table, self.note = RowTable([*_FIELDS, "Source"]), Remark()
        self.fields = [QLineEdit() for _ in _FIELDS]
        self.time, self.systolic, self.diastolic, self.mean = self.fields
        self.mean.setPlaceholderText("optional")
        self.enter_button = button("Add", self._enter)
        self.enter_button.setDefault(True)
        self.new_button = button("New reading", self.table.clearSelection)
        self.remove_button = button("Remove", self._remove)
        self.restore_button = button(
            "Restore", self._restore, "Go back to the readings that came with the record"
        )
        self.save_button = button("Save", self._save)
        self._lay_out()
        self.table.itemSelectionChanged.connect(self._load_fields)
        self._show(record.cuffs)

    def reject(self) -> None:
        if self.isVisible() and tuple(self.readings) != self._record.cuffs:
            confirm(
                self, "Your changes are not saved.", "Discard", lambda: self.done(self.DialogCode.Rejected)
            )
        else:
            super().reject()

    @property
    def _selected(self) -> CuffReading | None:
        index = self.table.selected_row()
        return None if index is None else self.readings[index]

    @property
    def _as_found(self) -> tuple[CuffReading, ...]:
        return self._record.cuffs if self._record.unedited_cuffs is None else self._record.unedited_cuffs

    def _texts(self, reading: CuffReading | None) -> list[str]:
        if reading is None:
            return [time_text(self._at_s, self._record.start), "", "", ""]
        mean = "" if reading.map_estimated else f"{reading.map:.4g}"
        return [
            reading_time_text(reading.time_s, self._record),
            f"{reading.sys:.4g}",
            f"{reading.dia:.4g}",
            mean,
        ]

    def _show(self, readings: Iterable[CuffReading]) -> None:
        self.table.clearSelection()
        self.readings = sorted(readings, key=lambda reading: reading.time_s)
        rows = [(self._texts(each), each) for each in self.readings]
        self.table.show_rows(
            [(*texts[:3], texts[3] or f"{each.map:.0f} (estimated)", each.source) for texts, each in rows]
        )
        self.restore_button.setEnabled(tuple(self.readings) != self._as_found)
        self._load_fields()
        self.systolic.setFocus()

    def _load_fields(self) -> None:
        for field, text in zip(self.fields, self._texts(self._selected), strict=True):
            field.setText(text)
        self.enter_button.setText("Change" if self._selected else "Add")
        for control in (self.new_button, self.remove_button):
            control.setEnabled(self._selected is not None)
        self.note.say("")

    def _enter(self) -> bool:
        old, typed = self._selected, [field.text() for field in self.fields]
        if old and typed == self._texts(old):
            self.table.clearSelection()
            return True
        try:
            reading = typed_reading(typed, self._record)
        except AbpviewError as error:
            self.note.say(str(error), "error")
            return False
        if old and typed[0] == self._texts(old)[0]:
            reading = replace(reading, time_s=old.time_s)
        others = [each for each in self.readings if each is not old]
        if any(abs(each.time_s - reading.time_s) < 1 for each in others):
            self.note.say("There is already a reading at that time. Select it to change it.", "error")
            return False
        self._show([*others, reading])
        return True

    def _remove(self) -> None:
        self._show([each for each in self.readings if each is not self._selected])

    def _restore(self) -> None:
        self._show(self._as_found)

    def _save(self) -> None:
        """What has been typed but not yet added counts too."""
        if any(field.text().strip() for field in self.fields[1:]) and not self._enter():
            return
        if tuple(self.readings) == self._record.cuffs:
            self.accept()
            return
        try:
            record = correct_cuffs(self._record, self.readings)
        except AbpviewError as error:
            self.note.say(str(error), "error")
            return
        self.accept()
        self.corrected.emit(record)

    def _lay_out(self) -> None:
        entry = QGridLayout()
        for column, (title, field) in enumerate(zip(_FIELDS, self.fields, strict=True)):
            label = QLabel(f"&{title}")
            label.setBuddy(field)
            entry.addWidget(label, 0, column)
            entry.addWidget(field, 1, column)
        entry.addWidget(self.enter_button, 1, len(_FIELDS))
        derived = self._record.abp is not None and not self._as_found
        instead = " Once there is one, none is derived from the arterial line." if derived else ""
        layout = QVBoxLayout(self)
        layout.addWidget(Remark(_ABOUT + instead))
        layout.addWidget(self.table)
        layout.addLayout(entry)
        layout.addWidget(self.note)
        edits = self.new_button, self.remove_button, self.restore_button
        layout.addLayout(row(*edits, None, self.save_button, button("Cancel", self.reject)))
