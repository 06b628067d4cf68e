"""The state behind the Label view: the progress of a rater, kept supplied with windows by a worker."""

from collections.abc import Callable, Generator, Sequence
from functools import partial

import numpy as np
from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from abpview.base.errors import ModelError, StoreError
from abpview.base.timetext import time_text
from abpview.gui.labelling.plan import LabellingPlan, queue_for
from abpview.gui.state.history import Change, History
from abpview.gui.workers import Task
from abpview.labelling.labels import DECIDED, Flaw, Place, Verdict, Window
from abpview.labelling.queues import Item, Queue
from abpview.labelling.rater_progress import LabelChange, RaterProgress
from abpview.labelling.store import LabelStore
from abpview.quality.scoring import Scorer, load_scorer

PAGE = 12
"""Windows in the grid."""

_AHEAD = 2 * PAGE
_READ_AFTER_MS = 30
"""Reading ahead waits until the next window is drawn, since both need the interpreter."""


class Labeller(QObject):
    changed = pyqtSignal()
    decided = pyqtSignal(int)
    """So many windows were just labelled valid or invalid."""

    def __init__(self, plan: LabellingPlan, history: History, parent: QObject) -> None:
        super().__init__(parent)
        self.store = LabelStore()
        self.plan, self.history = plan, history
        self.rater_progress = RaterProgress(self.store, plan.signed)
        self.scorer: Scorer | None = None
        self.problem = ""
        """Why the last thing asked for did not happen."""
        self.passed_over: list[str] = []
        """Why records of the queue could not be used."""
        self.hints = False
        """Whether to show what the model and others say of a window that has no answer yet."""
        self._queue: Queue | None = None
        self._scores: dict[Place, float] = {}
        self._loader, self._model_loader, self._scoring = Task(self), Task(self), Task(self)
        self._scoring.finished.connect(self._take_scores)
        self._scoring.failed.connect(lambda: self._use_scorer(None))
        self._loader.yielded.connect(self._receive)
        self._loader.finished.connect(self._loaded)
        self._loader.failed.connect(self._failed)
        self._model_loader.finished.connect(self._use_scorer)
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._read_ahead)

    @property
    def exhausted(self) -> bool:
        """Whether the queue has no more to give."""
        return self._queue is None

    @property
    def page(self) -> range:
        """The indices of the grid's windows."""
        last = len(self.rater_progress.items) - self.exhausted
        first = max(min(self.rater_progress.position, last), 0) // PAGE * PAGE
        return range(first, min(first + PAGE, len(self.rater_progress.items)))

    def prepare(self, plan: LabellingPlan, reread: bool = True) -> None:
        """Take answers for `plan` from now on, without reading its records yet.

        Without `reread`, the labels in the store are taken to be those already known.
        """
        self.stop()
        if plan.rater != self.plan.rater:
            self.history.clear()  # Nobody takes back another person's work.
        if plan.rater != self.plan.rater or plan.blind:
            self.hints = False
        self.plan, self.passed_over = plan, []
        if plan.signed != self.rater_progress.rater:
            self.rater_progress = RaterProgress(self.store, plan.signed)
        self.rater_progress.clear_items()
        if reread:
            self._attempt(self.rater_progress.refresh)

    def start(self, plan: LabellingPlan, reread: bool = True) -> None:
        self.prepare(plan, reread)
        self._queue = queue_for(plan, self.store)
        self.reload_model()
        self._moved()

    def reload_model(self) -> None:
        self._model_loader.start(_scorer_if_any)

    def stop(self) -> None:
        self._loader.stop()
        self._model_loader.stop()
        self._scoring.stop()
        self._queue = None

    def answer(self, verdict: Verdict, flaw: Flaw | None = None) -> None:
        """Label the current window, and go on only once the label is on the disk."""
        item = self.rater_progress.current
        if item and self.label([item], verdict, flaw):
            self.move(1)

    def answer_rest_of_page(self, verdict: Verdict) -> None:
        page = self.page
        items = [self.rater_progress.items[index] for index in page]
        if self.label([item for item in items if not self.rater_progress.verdict(item)], verdict):
            self.move_to(page.stop)

    def label(self, items: Sequence[Item], verdict: Verdict, flaw: Flaw | None = None) -> bool:
        """Store a verdict without moving on. False if the store refused it; see `problem`."""
        return self._attempt(partial(self._store, items, verdict, flaw), "The label was not saved. ")

    def move(self, step: int) -> None:
        self.move_to(self.rater_progress.position + step)

    def move_to(self, position: int) -> None:
        self.rater_progress.move_to(position)
        self._moved()

    def visit(self, item: Item) -> None:
        self.rater_progress.visit(item)
        self._moved()

    def show_hints(self, shown: bool) -> None:
        self.hints = shown
        self.changed.emit()

    def show_problem(self, problem: str) -> None:
        """It stays until the next label."""
        self.problem = problem
        self.changed.emit()

    def opinions(self, item: Item) -> str:
        """What the model and other raters say of a window; nothing that could sway the rater unasked."""
        answered = self.rater_progress.verdict(item) in DECIDED
        score = self._scores.get(item.window.place)
        said = []
        if self.scorer and score is not None and (self.hints or (answered and not self.plan.blind)):
            said.append(f"model: {'valid' if score >= self.scorer.threshold else 'invalid'} ({score:.2f})")
        if self.hints or self.plan.settling:
            said += [f"{rater}: {verdict}" for rater, verdict in self.rater_progress.others(item).items()]
        return " · ".join(said)

    def _store(self, items: Sequence[Item], verdict: Verdict, flaw: Flaw | None) -> None:
        progress = self.rater_progress
        changes = progress.answer(items, verdict, flaw)
        if not changes:
            return
        undo, redo = (partial(self._revisit, step, changes) for step in (progress.undo, progress.redo))
        self.history.push(Change(_change_text(changes), undo, redo))
        if verdict in DECIDED:
            self.decided.emit(sum(change.before.verdict is not verdict for change in changes))

    def _revisit(self, step: Callable[[list[LabelChange]], None], changes: list[LabelChange]) -> None:
        step(changes)
        # The step may be from before the rater began or finished settling.
        self._attempt(self.rater_progress.refresh)

    def _attempt(self, action: Callable[[], None], consequence: str = "") -> bool:
        try:
            action()
            self.problem = ""
        except StoreError as error:
            self.problem = f"{consequence}{error}"
        self._moved()
        return not self.problem

    def _moved(self) -> None:
        if not self._pause.isActive():
            self._pause.start(_READ_AFTER_MS)
        self.changed.emit()

    def _read_ahead(self) -> None:
        waiting = len(self.rater_progress.items) - self.rater_progress.position
        if self._queue and waiting < _AHEAD and not self._loader.running:
            self._loader.start(_take, self._queue, _AHEAD - waiting)
        unscored = [
            item.window for item in self.rater_progress.items if item.window.place not in self._scores
        ]
        if self.scorer and unscored and not self._scoring.running:
            self._scoring.start(_scores_of, self.scorer, unscored)

    def _take_scores(self, scores: dict[Place, float]) -> None:
        self._scores |= scores
        self._moved()

    def _receive(self, loaded: Item | str) -> None:
        if isinstance(loaded, str):
            self.passed_over.append(loaded)
        else:
            self.rater_progress.add(loaded)
        self.changed.emit()

    def _loaded(self, more: bool) -> None:
        self._queue = self._queue if more else None
        self._moved()

    def _failed(self, message: str) -> None:
        self._queue = None
        self.show_problem(message)

    def _use_scorer(self, scorer: Scorer | None) -> None:
        if (scorer and scorer.key) != (self.scorer and self.scorer.key):
            self._scoring.stop()
            self._scores = {}
        self.scorer = scorer
        self._moved()


def _change_text(changes: Sequence[LabelChange]) -> str:
    if len(changes) > 1:
        return f"{len(changes)} labels"
    window = changes[0].item.window
    return f"the label {changes[0].after} of {window.record_name} at {time_text(window.start_s)}"


def _scores_of(scorer: Scorer, windows: Sequence[Window]) -> dict[Place, float]:
    scores = scorer.score(np.concatenate([window.samples for window in windows]))
    return {window.place: float(score) for window, score in zip(windows, scores, strict=True)}


def _take(queue: Queue, count: int) -> Generator[Item | str | None, None, bool]:
    """Pass on `count` windows, and return whether the queue may have more."""
    for loaded in queue:
        yield loaded
        count -= isinstance(loaded, Item)
        if not count:
            return True
    return False


def _scorer_if_any() -> Scorer | None:
    """Labelling needs no model, and the training panel says what is wrong with one that does not load."""
    try:
        return load_scorer()
    except ModelError:
        return None
