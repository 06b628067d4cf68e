"""Every way to open a record. One that cannot be read leaves the open one in place."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtWidgets import QFileDialog, QInputDialog, QWidget

from abpview.base.errors import RecordError, StoreError
from abpview.gui.dialogs.showing import show_dialog
from abpview.gui.state.review import ReviewState
from abpview.gui.steps import as_work_done
from abpview.gui.workers import Task
from abpview.records.finding import FILE_FILTER, find_records
from abpview.records.formats.progress import in_steps
from abpview.records.opening import NeedsRateError, OpenOptions, open_record
from abpview.records.record import Record
from abpview.userdata.settings import read_setting, write_setting

_RECENT_KEY = "viewer.recent"
_MOST_RECENT = 10


def recent_paths() -> list[Path]:
    kept: list[object] = read_setting(_RECENT_KEY, [])
    return [Path(path) for path in kept if isinstance(path, str)]


def add_recent(path: Path) -> None:
    paths = dict.fromkeys(map(str, (path.absolute(), *recent_paths())))
    with suppress(StoreError):
        write_setting(_RECENT_KEY, list(paths)[:_MOST_RECENT])


def read_record(path: Path | None, options: OpenOptions) -> Record:
    """The record at `path`, or the first readable one in that folder; with no path, the simulated patient."""
    if path is None:
        from abpview.records.simulation import demo_record

        return demo_record()
    if not path.is_dir():
        return open_record(path, options)
    problems = []
    for each in find_records(path):
        try:
            return open_record(each, options)
        except RecordError as error:
            problems.append(str(error))
    raise RecordError(problems[0] if problems else f"There is no record in {path}.")


class Opener(QObject):
    opened = pyqtSignal(Record)
    failed = pyqtSignal(str)
    folder_chosen = pyqtSignal(Path)

    def __init__(self, state: ReviewState, window: QWidget) -> None:
        super().__init__(window)
        self._state, self._window = state, window
        self.options = OpenOptions()
        """Those of the record that is open."""
        self._request: tuple[Path | None, OpenOptions, Callable[[], object] | None] = (
            None,
            self.options,
            None,
        )
        self.read_ahead: Callable[[Record], object] = lambda record: None
        """Runs in the worker, once a record is read."""
        self._task = Task(self, "Opening")
        self._task.finished.connect(self._deliver)
        self._task.failed.connect(self.failed)

    @property
    def busy(self) -> bool:
        return self._task.running

    def open(
        self, path: Path | None, options: OpenOptions | None = None, then: Callable[[], object] | None = None
    ) -> None:
        """A later request replaces one that is still being read. `then` runs once the record is shown."""
        self._request = path, options or OpenOptions(), then
        if path and path.is_dir():
            self.folder_chosen.emit(path)
        read = partial(_read_or_ask, *self._request[:2], self.read_ahead)
        self._task.start(as_work_done, in_steps(read))

    def choose_record(self) -> None:
        self._choose_file("Open a record", FILE_FILTER, self.open)

    def choose_folder(self) -> None:
        self._choose_file("Open a folder of records", "", self.open)

    def choose_drugs(self) -> None:
        if record := self._record_on_disk():
            self._choose_file(
                f"Drug table for {record.name}",
                "Tables (*.csv *.tsv *.txt *.gz);;All files (*)",
                lambda table: self._reopen(record, replace(self.options, drugs=table)),
            )

    def choose_channels(self) -> None:
        from abpview.gui.dialogs.channels import ChannelsDialog

        if record := self._record_on_disk():
            dialog = ChannelsDialog(record, self._window, self.options)
            dialog.chosen.connect(lambda options: self._reopen(record, options))
            show_dialog(dialog)

    def edit_cuffs(self) -> None:
        from abpview.gui.dialogs.cuffs import CuffsDialog

        document = self._state.document
        assert document.record
        dialog = CuffsDialog(document.record, self._window, self._state.timeline.playhead_s)
        dialog.corrected.connect(document.amend)
        show_dialog(dialog)

    def fetch(self) -> None:
        from abpview.gui.dialogs.physionet import PhysioNetDialog

        dialog = PhysioNetDialog(self._window)
        dialog.fetched.connect(self.open)
        show_dialog(dialog)

    def _record_on_disk(self) -> Record | None:
        record = self._state.document.record
        if record and record.path:
            return record
        self.failed.emit(
            "The simulated patient's channels and drugs are fixed. Open a record to choose its own."
        )
        return None

    def _reopen(self, record: Record, options: OpenOptions) -> None:
        self.open(record.path, options, self._state.playback.pause)

    def _choose_file(self, title: str, filters: str, chosen: Callable[[Path], object]) -> None:
        """Without `filters`, a folder."""
        folder = next((path.parent for path in recent_paths() if path.parent.is_dir()), Path.cwd())
        dialog = QFileDialog(self._window, title, str(folder), filters)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile if filters else QFileDialog.FileMode.Directory)
        dialog.fileSelected.connect(lambda name: chosen(Path(name)))
        show_dialog(dialog)

    def _deliver(self, record: Record | None) -> None:
        path, options, then = self._request
        if record is None:
            self._ask_for_rate(lambda fs: self.open(path, replace(options, fs=fs), then))
            return
        self.options = options
        self.opened.emit(record)
        if then:
            then()

    def _ask_for_rate(self, chosen: Callable[[float], object]) -> None:
        dialog = QInputDialog(self._window)
        dialog.setWindowTitle("Sampling rate")
        dialog.setLabelText("This table has no time column. How many rows make a second (Hz)?")
        dialog.setDoubleDecimals(3)
        dialog.setDoubleRange(1, 100_000)
        dialog.setDoubleValue(125)
        dialog.doubleValueSelected.connect(chosen)
        show_dialog(dialog)


def _read_or_ask(
    path: Path | None, options: OpenOptions, read_ahead: Callable[[Record], object]
) -> Record | None:
    """None for a table whose sampling rate only the user knows."""
    try:
        record = read_record(path, options)
    except NeedsRateError:
        return None
    read_ahead(record)
    return record
