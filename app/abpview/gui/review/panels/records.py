"""The records of a folder: what each holds, and whether it has been reviewed."""

import time
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtGui import QHideEvent, QShowEvent
from PyQt6.QtWidgets import QCheckBox, QWidget

from abpview.base.errors import AbpviewError
from abpview.base.timetext import duration_text
from abpview.gui.review.panels.entries import Entry, EntryList
from abpview.gui.review.panels.panel import Panel, button, plain_label
from abpview.gui.state.review import ReviewState
from abpview.gui.throttle import Throttle
from abpview.gui.workers import Task
from abpview.records.record import Record
from abpview.review.reviewed import mark_reviewed, reviewers, unmark_reviewed
from abpview.userdata.user import user_name


@dataclass(frozen=True)
class _Facts:
    text: str
    identity: str | None = None
    """None for a record that cannot be opened; `text` then says why."""


class RecordsPanel(Panel):
    open_requested = pyqtSignal(Path)

    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(state, parent)
        self._folder: Path | None = None
        self._facts: dict[Path, _Facts] = {}
        self._reviewers: dict[str, str] = {}
        self.heading = plain_label("muted")
        self.list: EntryList[Path] = EntryList("Records", self._entry, follow=False)
        self.reviewed = QCheckBox("This record is reviewed")
        self.previous_button = button("Previous", "Open the previous record", self.previous_record)
        self.next_button = button("Next", "Open the next record", self.next_record)
        for widget in (self.heading, self.list, self.reviewed):
            self.column.addWidget(widget, stretch=widget is self.list)
        self.add_row(self.previous_button, self.next_button)

        self._finding, self._reading, self._marking = Task(self), Task(self), Task(self)
        self._arrivals = Throttle(self, 250, self._refresh)
        self._finding.finished.connect(self._found)
        self._finding.failed.connect(lambda why: self._list([], why))
        self._reading.yielded.connect(self._learn)
        self._marking.finished.connect(self._take_marks)
        self._marking.failed.connect(self.show_problem)
        self.list.chosen.connect(self.open_requested.emit)
        self.reviewed.clicked.connect(self.toggle_reviewed)
        state.document.opened.connect(self._opened)
        self._list([], "Open a folder, or a record, to see the records in it.")

    def show_folder(self, folder: Path) -> None:
        self._folder, self._facts = folder.resolve(), {}
        self._reading.stop()
        self._list([], "Looking for records…")
        self._finding.start(_find, self._folder)

    def next_record(self) -> None:
        self._step(1)

    def previous_record(self) -> None:
        self._step(-1)

    def toggle_reviewed(self) -> None:
        if record := self.state.document.record:
            self.attempt(lambda: self._toggle(record))
        self._refresh()

    def _toggle(self, record: Record) -> None:
        was = record.identity in reviewers()
        if was:
            unmark_reviewed(record.identity)
        else:
            mark_reviewed(record.identity, user_name())
        self._marking.stop()
        self._reviewers = reviewers()
        self.message.emit(f"{record.name} is {'no longer ' if was else ''}marked as reviewed.")

    def showEvent(self, event: QShowEvent | None) -> None:
        self._read_facts()

    def hideEvent(self, event: QHideEvent | None) -> None:
        self._reading.stop()

    @property
    def _open_path(self) -> Path | None:
        record = self.state.document.record
        return record.path.resolve() if record and record.path else None

    def _step(self, direction: int) -> None:
        """From the row last asked for, so that a record that will not open can be stepped over."""
        row = self.list.currentIndex().row() + direction
        if 0 <= row < len(self.list.items):
            self.list.select(row)
            self.open_requested.emit(self.list.items[row])
        else:
            self.message.emit(f"No {'later' if direction > 0 else 'earlier'} record in this folder.")

    def _opened(self) -> None:
        record, path = self.state.document.record, self._open_path
        self._read_marks()
        if record and path:
            if path in self.list.items:
                self.list.select(self.list.items.index(path))
            elif not (self._finding.running and self._folder in path.parents):
                self.show_folder(path.parent)
            self._facts[path] = _facts_of(record)
        else:
            self.list.select(-1)
        self._refresh()

    def _found(self, paths: list[Path]) -> None:
        self._read_marks()
        open_path = self._open_path
        if open_path and open_path.parent == self._folder and open_path not in paths:
            paths = sorted([*paths, open_path])  # A segment, opened apart from the record that it belongs to.
        self._list(paths, "This folder holds no records. Open another.")
        self._read_facts()

    def _list(self, paths: list[Path], placeholder: str) -> None:
        open_path = self._open_path
        self.list.show_items(paths, placeholder, lambda path: path == open_path)
        self.list.scrollTo(self.list.currentIndex())
        self._refresh()

    def _read_marks(self) -> None:
        self._marking.start(reviewers)

    def _take_marks(self, found: dict[str, str]) -> None:
        self._reviewers = found
        self.problem.hide()
        self._refresh()

    def _read_facts(self) -> None:
        """Open the listed records, those near the open one first, and only while the list is in sight."""
        here = self.list.currentIndex().row()
        nearest = sorted(enumerate(self.list.items), key=lambda item: abs(item[0] - here))
        unread = [path for _, path in nearest if path not in self._facts]
        if unread and self.isVisible():
            self._reading.start(_read, unread)

    def _learn(self, found: tuple[Path, _Facts]) -> None:
        self._facts.setdefault(*found)
        self._arrivals.request()

    def _refresh(self) -> None:
        record, paths = self.state.document.record, self.list.items
        self.reviewed.setEnabled(record is not None)
        self.reviewed.setChecked(record is not None and record.identity in self._reviewers)
        for each in (self.previous_button, self.next_button):
            each.setEnabled(bool(paths))
        self.heading.setVisible(self._folder is not None)
        if self._folder:
            done = sum(facts.identity in self._reviewers for facts in self._facts.values())
            self.heading.setText(f"{self._folder.name}: {done} of {len(paths)} reviewed")
        self.list.redraw()

    def _entry(self, path: Path) -> Entry:
        folder = self._folder if self._folder and self._folder in path.parents else path.parent
        inside = path.relative_to(folder)
        name, facts = inside.as_posix().removesuffix(".hea"), self._facts.get(path)
        if facts is None:
            return Entry(name, "…")
        if facts.identity is None:
            return Entry(name, facts.text, "!", "warning")
        if facts.identity in self._reviewers:
            return Entry(name, f"{facts.text} · reviewed by {self._reviewers[facts.identity]}", "✓", "good")
        return Entry(name, facts.text, "○")


def _facts_of(record: Record) -> _Facts:
    parts = {"ECG": record.ecg, "PPG": record.ppg, "ABP": record.abp, "cuff": record.cuffs}
    present = ", ".join(name for name, part in parts.items() if part) or "no ECG, PPG or ABP"
    return _Facts(f"{duration_text(record.duration_s)} · {present}", record.identity)


def _find(folder: Path) -> list[Path]:
    from abpview.records.opening import find_records

    return [path.resolve() for path in find_records(folder)]


def _read(paths: list[Path]) -> Generator[tuple[Path, _Facts], None, None]:
    from abpview.records.opening import open_record

    for path in paths:
        try:
            yield path, _facts_of(open_record(path))
        except AbpviewError as error:
            yield path, _Facts(str(error))
        time.sleep(0.005)  # Reading headers is pure Python, which would otherwise starve playback.
