"""The user's own quality labels of the open record, for the quality strip."""

from PyQt6.QtCore import QObject, pyqtSignal

from abpview.gui.state.review import ReviewState
from abpview.gui.workers import Task
from abpview.records.record import Record
from abpview.signals.conditioning import CELL
from abpview.userdata.user import user_name


class Labels(QObject):
    changed = pyqtSignal()

    def __init__(self, state: ReviewState, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._state = state
        self.by_cell: dict[int, str] = {}
        self._task = Task(self)
        self._task.finished.connect(self._take)
        state.document.opened.connect(lambda: self._take({}))
        state.results.restarted.connect(self.reload)
        state.history.changed.connect(self.reload)

    def reload(self) -> None:
        if (record := self._state.document.record) and self._state.results.analysis:
            self._task.start(_read, record)

    def _take(self, by_cell: dict[int, str]) -> None:
        self._task.stop()
        self.by_cell = by_cell
        self.changed.emit()


def _read(record: Record) -> dict[int, str]:
    from abpview.labelling.labels import Verdict
    from abpview.labelling.store import LabelStore

    channel = record.ppg and record.ppg.name
    return {
        place.start // CELL: str(said)
        for place, said in LabelStore().judgements(user_name(), record.identity).items()
        if place.channel == channel and said.verdict is not Verdict.SKIPPED
    }
