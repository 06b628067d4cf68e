"""Every way to open a record. One that cannot be read leaves the open one in place."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtWidgets import QFileDialog, QWidget

from abpview.base.errors import RecordError, StoreError
from abpview.gui.dialogs.showing import show_dialog
from abpview.gui.state.review import ReviewState
from abpview.gui.steps import as_work_done
from abpview.gui.workers import Task
from abpview.records.finding import FILE_FILTER, find_records
from abpview.records.formats.progress import in_steps
from abpview.records.opening import NeedsRateError, OpenOptions, open_record
from abpview.records.record import Record
from abpview.records.tables.layout import (
    DRUGS,
    TableKind,
    TablePreview,
    UnclearTableError,
    choice_texts,
    parse_choice,
)
from abpview.records.tables.layout_store import ColumnUse, remember_layout
from abpview.records.tables.text import TABLE_FILTER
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
            problems.append(error)
    raise problems[0] if problems else RecordError(f"There is no record in {path}.")


class _Request(NamedTuple):
    path: Path | None
    options: OpenOptions
    then: Callable[[], object] | None = None
    layouts: tuple[tuple[str, tuple[ColumnUse, ...]], ...] = ()
    """The user's choices of columns, by the key that each is to be remembered under."""


class Opener(QObject):
    opened = pyqtSignal(Record)
    failed = pyqtSignal(str)
    folder_chosen = pyqtSignal(Path)

    def __init__(self, state: ReviewState, window: QWidget) -> None:
        super().__init__(window)
        self._state, self._window = state, window
        self.options = OpenOptions()
        """Those of the record that is open."""
        self._request = _Request(None, self.options)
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
        if path and path.is_dir():
            self.folder_chosen.emit(path)
        self._start(_Request(path, options or OpenOptions(), then))

    def choose_record(self) -> None:
        self._choose_file("Open a record", FILE_FILTER, self.open)

    def choose_folder(self) -> None:
        self._choose_file("Open a folder of records", "", self.open)

    def choose_drugs(self) -> None:
        if record := self._record_on_disk():
            self._choose_file(
                f"Drug table for {record.name}",
                TABLE_FILTER,
                lambda table: self._reopen(
                    record, replace(_with_columns(self.options, DRUGS, ()), drugs=table)
                ),
            )

    def choose_channels(self) -> None:
        from abpview.gui.dialogs.channels import ChannelsDialog

        if record := self._record_on_disk():
            dialog = ChannelsDialog(record, self._window, self.options)
            dialog.chosen.connect(lambda options: self._reopen(record, options))
            again = _Request(record.path, self.options, self._state.playback.pause)
            dialog.columns_wanted.connect(lambda table: self._ask_about(table, again))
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

    def _start(self, request: _Request) -> None:
        self._request = request
        read = partial(_read_or_ask, request.path, request.options, self.read_ahead)
        self._task.start(as_work_done, in_steps(read))

    def _deliver(self, outcome: Record | UnclearTableError) -> None:
        request = self._request
        if isinstance(outcome, UnclearTableError):
            assert outcome.preview
            self._ask_about(outcome.preview, request, outcome.cause, isinstance(outcome, NeedsRateError))
            return
        self.options = request.options
        self.opened.emit(outcome)
        for key, uses in request.layouts:
            self._remember(key, uses)
        if request.then:
            request.then()

    def _ask_about(
        self, table: TablePreview, request: _Request, cause: str = "", needs_rate: bool = False
    ) -> None:
        from abpview.gui.dialogs.columns import ColumnsDialog

        dialog = ColumnsDialog(table, self._window, cause, needs_rate)
        dialog.rate.setValue(request.options.fs or 0)
        dialog.answered.connect(
            lambda answer: self._try_again(table, request, bool(cause) and not needs_rate, *answer)
        )
        show_dialog(dialog)

    def _try_again(
        self,
        table: TablePreview,
        request: _Request,
        was_doubted: bool,
        uses: tuple[ColumnUse, ...] | None,
        fs: float | None,
    ) -> None:
        """With the user's word on a table's columns, which is remembered once the record has opened by it."""
        options, layouts = replace(request.options, fs=fs or request.options.fs), dict(request.layouts)
        if uses is None:
            options = _with_columns(options, table.kind, ())
            if table.key:
                layouts.pop(table.key, None)
                self._remember(table.key, None)
        elif uses != table.uses or was_doubted:
            options = _with_columns(options, table.kind, uses)
            if table.key:
                layouts[table.key] = uses
        self._start(request._replace(options=options, layouts=tuple(layouts.items())))

    def _remember(self, key: str, uses: tuple[ColumnUse, ...] | None) -> None:
        try:
            remember_layout(key, uses)
        except StoreError as error:
            self.failed.emit(f"Your choice of columns is not saved. {error}")


def _with_columns(options: OpenOptions, kind: TableKind, uses: tuple[ColumnUse, ...]) -> OpenOptions:
    """With `uses` in place of all that was said about that kind of table."""
    others = [text for text in options.columns if parse_choice(text).kind != kind]
    return replace(options, columns=(*others, *choice_texts(kind, uses)))


def _read_or_ask(
    path: Path | None, options: OpenOptions, read_ahead: Callable[[Record], object]
) -> Record | UnclearTableError:
    try:
        record = read_record(path, options)
    except UnclearTableError as question:
        return question
    read_ahead(record)
    return record
