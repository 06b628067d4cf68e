"""The state behind the Label view: the progress of a rater, kept supplied with windows by a worker."""

from collections.abc import Callable, Generator, Sequence

from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from abpview.base.errors import ModelError, StoreError
from abpview.gui.labelling.plan import LabellingPlan, queue_for
from abpview.gui.workers import Task
from abpview.labelling.labels import DECIDED, Verdict
from abpview.labelling.queues import Item, Queue
from abpview.labelling.rater_progress import RaterProgress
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

    def __init__(self, plan: LabellingPlan, parent: QObject) -> None:
        super().__init__(parent)
        self.store = LabelStore()
        self.plan = plan
        self.rater_progress = RaterProgress(self.store, plan.signed)
        self.scorer: Scorer | None = None
        self.problem = ""
        """Why the last thing asked for did not happen."""
        self.passed_over: list[str] = []
        """Why records of the queue could not be used."""
        self.hints = False
        """Whether to show what the model and others say of a window that has no answer yet."""
        self._queue: Queue | None = None
        self._loader, self._model_loader = Task(self), Task(self)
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

    def prepare(self, plan: LabellingPlan) -> None:
        """Take answers for `plan` from now on, without reading its records yet."""
        self.stop()
        self.plan, self.passed_over = plan, []
        if plan.signed != self.rater_progress.rater:
            self.rater_progress = RaterProgress(self.store, plan.signed)
        self.rater_progress.clear_items()
        self._attempt(self.rater_progress.refresh)

    def start(self, plan: LabellingPlan) -> None:
        self.prepare(plan)
        self._queue = queue_for(plan, self.store)
        self.reload_model()
        self._moved()

    def reload_model(self) -> None:
        self._model_loader.start(_scorer_if_any)

    def stop(self) -> None:
        self._loader.stop()
        self._model_loader.stop()
        self._queue = None

    def answer(self, verdict: Verdict) -> None:
        """Label the current window, and go on only once the label is on the disk."""
        item = self.rater_progress.current
        if item and self.label([item], verdict):
            self.move(1)

    def answer_rest_of_page(self, verdict: Verdict) -> None:
        page = self.page
        items = [self.rater_progress.items[index] for index in page]
        if self.label([item for item in items if not self.rater_progress.verdict(item)], verdict):
            self.move_to(page.stop)

    def label(self, items: Sequence[Item], verdict: Verdict) -> bool:
        """Store a verdict without moving on. False if the store refused it; see `problem`."""
        stored = self._attempt(
            lambda: self.rater_progress.answer(items, verdict), "The label was not saved. "
        )
        if stored and verdict in DECIDED:
            self.decided.emit(len(items))
        return stored

    def undo(self) -> None:
        self._attempt(self.rater_progress.undo, "Nothing was undone. ")

    def redo(self) -> None:
        self._attempt(self.rater_progress.redo, "Nothing was redone. ")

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

    def opinions(self, item: Item) -> str:
        """What the model and other raters say of a window; nothing while that could sway the rater."""
        own_view = self.rater_progress.verdict(item) in DECIDED or self.hints
        said = [f"{rater}: {verdict}" for rater, verdict in self.rater_progress.others(item).items()]
        if own_view and self.scorer:
            score = self.scorer.score(item.window.samples)[0]
            said.insert(0, f"model: {'valid' if score >= self.scorer.threshold else 'invalid'} ({score:.2f})")
        return " · ".join(said) if own_view or self.plan.settling else ""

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
        self._queue, self.problem = None, message
        self.changed.emit()

    def _use_scorer(self, scorer: Scorer | None) -> None:
        self.scorer = scorer
        self.changed.emit()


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
