"""Fetching a record from PhysioNet: its size first, then the download."""

from pathlib import Path

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QDialog, QLineEdit, QProgressBar, QVBoxLayout, QWidget

from abpview.base.errors import RecordError
from abpview.gui.steps import as_work_done
from abpview.gui.training.widgets import Remark, RowTable, button, row
from abpview.gui.workers import Task, WorkDone
from abpview.records.physionet.addresses import SUGGESTED, parse_address
from abpview.records.physionet.download import already_fetched, default_folder, download
from abpview.records.physionet.plan import DownloadPlan, look_up, size_text

_ABOUT = (
    "Pick one of these records, which hold ECG, PPG and arterial pressure, or type the address of any in an "
    "open database. The address of a database or a folder lists its records."
)
_BAR_STEPS = 1000
_MOST_LISTED = 5000


class PhysioNetDialog(QDialog):
    """The network is used only when the user asks. `address` is the suggested record to start on."""

    fetched = pyqtSignal(Path)

    def __init__(self, parent: QWidget | None = None, address: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle("Open from PhysioNet")
        self.resize(760, 400)
        self._plan: DownloadPlan | None = None
        self._listed: list[str] = []
        self._task = Task(self)
        self.table, self.address = RowTable(["Record", "About"]), QLineEdit()
        self.address.setPlaceholderText("database/version/record, or the link to its page")
        self.address.setAccessibleName("Address on PhysioNet")
        self.note, self.bar = Remark(), QProgressBar()
        self.bar.setTextVisible(False)
        self.go_button, self.stop_button = button("", self._go), button("Stop", self._task.stop)
        self.go_button.setDefault(True)
        layout = QVBoxLayout(self)
        for widget in (Remark(_ABOUT), self.table, self.address, self.note, self.bar):
            layout.addWidget(widget)
        layout.addLayout(row(None, self.go_button, self.stop_button, button("Close", self.reject)))
        self.table.itemSelectionChanged.connect(self._take_selected)
        self.table.doubleClicked.connect(self._go)
        self.address.textChanged.connect(self._start_over)
        self._task.progressed.connect(self._show_progress)
        self._task.finished.connect(self._receive)
        self._task.failed.connect(lambda message: self._say(message, "error"))
        self._task.stopped.connect(
            lambda: self._say("Stopped. What has arrived is kept." if self._plan else "")
        )
        self.finished.connect(self._task.stop)
        self._list(list(SUGGESTED))
        if address in self._listed:
            self.table.selectRow(self._listed.index(address))

    def _list(self, addresses: list[str]) -> None:
        self._listed = addresses[:_MOST_LISTED]
        self.table.show_rows([(_short(each), SUGGESTED.get(each, "")) for each in self._listed])
        self.table.selectRow(0)

    def _take_selected(self) -> None:
        if (index := self.table.selected_row()) is not None:
            self.address.setText(self._listed[index])

    def _start_over(self) -> None:
        self._plan = None
        self._say("This record is already on this computer." if self._cached() else "")

    def _cached(self) -> Path | None:
        try:
            return already_fetched(parse_address(self.address.text()), default_folder())
        except RecordError:
            return None

    def _go(self) -> None:
        if path := self._cached():
            self._receive(path)
        elif self._plan:
            self._task.start(as_work_done, download(self._plan, default_folder()))
            self._say("Downloading…")
        else:
            typed = self.address.text()
            self._task.start(lambda: as_work_done(look_up(parse_address(typed))))
            self._say("Looking up…")

    def _receive(self, result: DownloadPlan | list[str] | Path) -> None:
        if isinstance(result, DownloadPlan):
            self._plan = result
            self._say(result.summary)
        elif isinstance(result, list):
            self._list(result)
            shown = f"; the first {_MOST_LISTED:,} are shown" if len(result) > _MOST_LISTED else ""
            self._say(f"Records or folders there: {len(result):,}{shown}.")
        else:
            self.accept()
            self.fetched.emit(result)

    def _show_progress(self, progress: WorkDone) -> None:
        self.bar.setMaximum(_BAR_STEPS if progress.total else 0)
        self.bar.setValue(_BAR_STEPS * progress.done // max(progress.total, 1))
        if self._plan:
            self.note.say(f"Downloading: {size_text(progress.done)} of {size_text(progress.total)}")

    def _say(self, text: str, role: str = "muted") -> None:
        running = self._task.running
        self.note.say(text, role)
        self.go_button.setText("Open" if self._cached() else "Download and open" if self._plan else "Look up")
        for control in (self.go_button, self.address, self.table):
            control.setEnabled(not running)
        self.stop_button.setEnabled(running)
        self.bar.setMaximum(0)
        self.bar.setVisible(running)
        if not running and not self.table.hasFocus() and not self.address.hasFocus():
            self.go_button.setFocus()


def _short(address: str) -> str:
    database, *_, name = address.split("/")
    return f"{name}  ({database})"
