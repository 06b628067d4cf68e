"""Which channels are the ECG, the PPG and the arterial line."""

from dataclasses import replace
from functools import partial

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QWidget

from abpview.base.errors import StoreError
from abpview.gui.training.widgets import Remark, button, row
from abpview.records.channels.names import LOWEST_WAVE_FS, ROLES, Role, role_of
from abpview.records.channels.roles import NONE, split_choice
from abpview.records.cuffs.readings import mmhg_in
from abpview.records.opening import OpenOptions
from abpview.records.record import Record
from abpview.records.remembered import remember_channels, remembered_channels
from abpview.records.tables.layout import TablePreview

_TITLES: dict[Role, str] = {"ecg": "ECG", "ppg": "PPG", "abp": "Arterial line"}
_SENSES = {"": "Direction: automatic", "+": "As recorded", "-": "Turned over"}
_ABOUT = "Your choice is remembered for this record, on the command line too. Its files are not changed."


class ChannelsDialog(QDialog):
    chosen = pyqtSignal(OpenOptions)
    """With which to open the record again."""
    columns_wanted = pyqtSignal(TablePreview)

    def __init__(
        self, record: Record, parent: QWidget | None = None, options: OpenOptions | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Channels")
        self.setMinimumWidth(560)
        self._record, self._options = record, options or OpenOptions()
        self.channels = {role: QComboBox() for role in ROLES}
        self.senses: dict[Role, QComboBox] = {"ecg": QComboBox(), "ppg": QComboBox()}
        self.note = Remark()
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        try:
            kept = remembered_channels(record.identity)
        except StoreError:
            kept = {}  # saving says why
        form = QFormLayout(self)
        form.addRow(Remark(_ABOUT))
        for role in ROLES:
            self._fill(role, getattr(self._options, role) or kept.get(role, ""))
            line = row(*(boxes[role] for boxes in (self.channels, self.senses) if role in boxes))
            line.setStretch(0, 1)
            form.addRow(_TITLES[role], line)
        self.table_buttons = [
            button(f"{table.kind.title.capitalize()}…", partial(self._leave_for, table))
            for table in record.tables
        ]
        if self.table_buttons:
            form.addRow("Columns of", row(*self.table_buttons, None))
        form.addRow(self.note)
        form.addRow(self.buttons)
        for box in self.channels.values():
            box.currentIndexChanged.connect(self._check)
        self.buttons.accepted.connect(self._save)
        self.buttons.rejected.connect(self.reject)
        self._check()

    def _fill(self, role: Role, choice: str) -> None:
        box, current = self.channels[role], getattr(self._record, role)
        box.setAccessibleName(f"{_TITLES[role]} channel")
        found = "" if choice else f" ({current.name if current else 'none found'})"
        box.addItem(f"Find by name{found}", "")
        for signal in self._record.signals:
            if signal.fs >= LOWEST_WAVE_FS:
                box.addItem(
                    ", ".join(filter(None, (signal.name, f"{signal.fs:.6g} Hz", signal.unit))), signal.name
                )
        box.addItem("None", NONE)
        if choice:
            box.setCurrentIndex(box.findData(current.name if current else NONE))
        if role in self.senses:
            sense = self.senses[role]
            sense.setAccessibleName(f"{_TITLES[role]} direction")
            for sign, text in _SENSES.items():
                sense.addItem(text, sign)
            sense.setCurrentIndex(sense.findData(split_choice(choice, self._record.signals)[0]))

    def _choices(self) -> dict[Role, str]:
        """A direction for a channel that is found by name settles that channel too."""
        choices = {}
        for role, box in self.channels.items():
            name, current = box.currentData(), getattr(self._record, role)
            sign = self.senses[role].currentData() if role in self.senses and name != NONE else ""
            if name or (sign and current):
                choices[role] = sign + (name or current.name)
        return choices

    def _doubled(self) -> bool:
        names = [split_choice(choice, self._record.signals)[1] for choice in self._choices().values()]
        return any(name != NONE and names.count(name) > 1 for name in names)

    def _check(self) -> None:
        for role, sense in self.senses.items():
            sense.setEnabled(self.channels[role].currentData() != NONE)
        line = next((s for s in self._record.signals if s.name == self.channels["abp"].currentData()), None)
        if self._doubled():
            self.note.say("One channel cannot have two roles.", "error")
        elif line and not mmhg_in(line.unit):
            self.note.say(
                f"{line.name} has no unit of pressure. Its values will be shown as mmHg.", "warning"
            )
        elif line and (role_of(line.name) or ("",))[0] != "abp":
            self.note.say(
                f"By its name, {line.name} is not an arterial line. It will be shown as one.", "warning"
            )
        else:
            self.note.say("")

    def _leave_for(self, table: TablePreview) -> None:
        self.reject()
        self.columns_wanted.emit(table)

    def _save(self) -> None:
        if self._doubled():
            self._check()
            return
        try:
            remember_channels(self._record.identity, self._choices())
        except StoreError as error:
            self.note.say(str(error), "error")
            return
        self.accept()
        self.chosen.emit(replace(self._options, ecg=None, ppg=None, abp=None))
