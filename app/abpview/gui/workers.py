"""Work off the GUI thread that can be stopped, shows progress, and never delivers a stale result."""

import inspect
import os
import sys
import threading
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from functools import cache
from typing import Never

from PyQt6 import sip
from PyQt6.QtCore import QObject, Qt, pyqtSignal

from abpview.base.errors import AbpviewError

_NICENESS = 5
"""With more workers than cores, the GUI thread would otherwise queue for one many times a frame."""


@dataclass(frozen=True)
class WorkDone:
    """What a generator yields to say how far it is. A `total` of 0 means unknown."""

    done: int = 0
    total: int = 0


@dataclass(eq=False)
class _Run:
    task: "Task"
    stopped: threading.Event = field(default_factory=threading.Event)


class Task(QObject):
    """Runs one function at a time in a thread. Its signals arrive on the GUI thread.

    The function may be a generator, which can then be stopped at each `yield`. Starting again or
    stopping drops whatever the earlier run has yet to deliver. A task with a title is shown in the
    status bar with a Stop button.
    """

    yielded = pyqtSignal(object)
    progressed = pyqtSignal(object)
    finished = pyqtSignal(object)
    """The function's return value."""
    failed = pyqtSignal(str)
    """The message of an `AbpviewError`. Any other error is also raised again on the GUI thread."""
    stopped = pyqtSignal()

    def __init__(self, parent: QObject | None = None, title: str = "") -> None:
        super().__init__(parent)
        self.title = title
        self.progress = WorkDone()
        self._run: _Run | None = None

    @property
    def running(self) -> bool:
        return self._run is not None

    def start(self, work: Callable[..., object], *arguments: object) -> None:
        if self._run:
            self._run.stopped.set()
        self._run = _Run(self)
        self.progress = WorkDone()
        workers().launch(self._run, lambda: work(*arguments))

    def stop(self) -> None:
        if self._run:
            self._run.stopped.set()
            self._end()
            self.stopped.emit()

    def _end(self) -> None:
        self._run = None
        workers().changed.emit()

    def _receive(self, kind: str, value: object) -> None:
        if isinstance(value, WorkDone):
            self.progress = value
            self.progressed.emit(value)
            workers().changed.emit()
        elif kind == "yielded":
            self.yielded.emit(value)
        elif kind == "finished":
            self._end()
            self.finished.emit(value)
        elif isinstance(value, BaseException):
            self._end()
            expected = isinstance(value, AbpviewError)
            self.failed.emit(str(value) if expected else f"Unexpected error: {value!r}")
            if not expected:
                raise value


class Workers(QObject):
    """Every run in progress, for the status bar and for shutting down."""

    changed = pyqtSignal()
    _sent = pyqtSignal(object, str, object)

    def __init__(self) -> None:
        super().__init__()
        self._threads: dict[_Run, threading.Thread] = {}
        self._sent.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def tasks(self) -> list[Task]:
        """The running tasks, oldest first."""
        return [run.task for run in self._threads if _wanted(run)]

    def launch(self, run: _Run, work: Callable[[], object]) -> None:
        thread = threading.Thread(target=self._work, args=(run, work), name="abpview-worker", daemon=True)
        self._threads[run] = thread
        thread.start()
        self.changed.emit()

    def stop_shown(self) -> None:
        """Stop the tasks that the status bar shows."""
        for task in self.tasks:
            if task.title:
                task.stop()

    def stop_all(self, timeout_s: float = 10) -> None:
        """Stop every task and wait for each thread to reach its next `yield`."""
        for task in self.tasks:
            task.stop()
        for run, thread in list(self._threads.items()):
            run.stopped.set()
            thread.join(timeout_s)

    def _work(self, run: _Run, work: Callable[[], object]) -> None:
        if sys.platform == "linux":  # Elsewhere this would lower the whole process.
            os.nice(_NICENESS)
        try:
            result = work()
            self._sent.emit(
                run, "finished", self._drain(run, result) if inspect.isgenerator(result) else result
            )
        except Exception as error:
            self._sent.emit(run, "failed", error)

    def _drain(self, run: _Run, steps: Generator[object, Never, object]) -> object:
        try:
            while not run.stopped.is_set() and not sip.isdeleted(run.task):
                value = next(steps)
                if value is not None:
                    self._sent.emit(run, "yielded", value)
        except StopIteration as end:
            return end.value
        steps.close()
        return None

    def _deliver(self, run: _Run, kind: str, value: object) -> None:
        if kind != "yielded":
            self._threads.pop(run).join()
        if _wanted(run):
            run.task._receive(kind, value)


def _wanted(run: _Run) -> bool:
    return not run.stopped.is_set() and not sip.isdeleted(run.task)


@cache
def workers() -> Workers:
    return Workers()
