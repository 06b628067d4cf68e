"""Opening records in a worker. One that cannot be read leaves the open one in place."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, pyqtSignal

from abpview.base.errors import RecordError, StoreError
from abpview.gui.workers import Task
from abpview.records.record import Record
from abpview.userdata.settings import read_setting, write_setting

if TYPE_CHECKING:
    from abpview.records.opening import OpenOptions

_RECENT_KEY = "viewer.recent"
_MOST_RECENT = 10


def recent_paths() -> list[Path]:
    kept: list[object] = read_setting(_RECENT_KEY, [])
    return [Path(path) for path in kept if isinstance(path, str)]


def add_recent(path: Path) -> None:
    paths = dict.fromkeys(map(str, (path.absolute(), *recent_paths())))
    with suppress(StoreError):
        write_setting(_RECENT_KEY, list(paths)[:_MOST_RECENT])


def read_record(path: Path, options: "OpenOptions | None" = None) -> Record:
    """The record at `path`, or the first readable one in that folder."""
    from abpview.records.opening import OpenOptions, find_records, open_record

    problems = []
    for each in find_records(path) if path.is_dir() else [path]:
        try:
            return open_record(each, options or OpenOptions())
        except RecordError as error:
            problems.append(error)
    raise problems[0] if problems else RecordError(f"There is no record in {path}.")


def read_demo() -> Record:
    from abpview.records.simulation import demo_record

    return demo_record()


class Opener(QObject):
    opened = pyqtSignal(Record)
    failed = pyqtSignal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._then: Callable[[], object] | None = None
        self._task = Task(self, "Opening")
        self._task.finished.connect(self._deliver)
        self._task.failed.connect(self.failed)

    @property
    def busy(self) -> bool:
        return self._task.running

    def open(self, read: Callable[[], Record], then: Callable[[], object] | None = None) -> None:
        """A later request replaces one that is still being read. `then` runs once the record is shown."""
        self._then = then
        self._task.start(read)

    def _deliver(self, record: Record) -> None:
        self.opened.emit(record)
        if self._then:
            self._then()
