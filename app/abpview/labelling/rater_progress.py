"""One rater at work: the windows met so far, the place among them, undo and pace."""

import time
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abpview.labelling.labels import Verdict
from abpview.labelling.queues import Item
from abpview.labelling.store import Answers, LabelStore

_BREAK_S = 30
"""A longer gap between answers is a break, and does not count against the pace."""


@dataclass(frozen=True)
class _Change:
    item: Item
    before: Verdict | None
    after: Verdict


class RaterProgress:
    """Nothing here changes until the store has taken the label: after a `StoreError`, all is as it was."""

    def __init__(self, store: LabelStore, rater: str) -> None:
        self.rater = rater
        self.answers: Answers = {}
        self.counts: Counter[Verdict] = Counter()
        """Of all this rater's labels, from earlier days too."""
        self.items: list[Item] = []
        self.position = 0
        """An index of `items`, or one past the last while more are awaited."""
        self.last_answered: Item | None = None
        self._store = store
        self._done: list[list[_Change]] = []
        self._undone: list[list[_Change]] = []
        self._answered_at: deque[tuple[float, int]] = deque(maxlen=40)

    @property
    def current(self) -> Item | None:
        return self.items[self.position] if self.position < len(self.items) else None

    @property
    def can_undo(self) -> bool:
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    @property
    def per_minute(self) -> float | None:
        """The pace of the latest answers."""
        times, counts = np.array(self._answered_at).reshape(-1, 2).T
        gaps = np.diff(times)
        working = gaps < _BREAK_S
        return 60 * counts[1:][working].sum() / gaps[working].sum() if gaps[working].sum() > 0 else None

    def refresh(self) -> None:
        """Read what the store holds now, which another running copy may have added to."""
        self.answers = self._store.answers()
        self.counts = Counter(said[self.rater] for said in self.answers.values() if self.rater in said)

    def verdict(self, item: Item) -> Verdict | None:
        return self.answers.get(item.window.place, {}).get(self.rater)

    def others(self, item: Item) -> dict[str, Verdict]:
        said = self.answers.get(item.window.place, {})
        return {rater: verdict for rater, verdict in said.items() if rater != self.rater}

    def move_to(self, position: int) -> None:
        self.position = max(0, min(position, len(self.items)))

    def add(self, item: Item) -> None:
        """Put a window from the queue last, unless it has been met."""
        if all(each.window.place != item.window.place for each in self.items):
            self.items.append(item)

    def visit(self, item: Item) -> None:
        """Go to `item`, which is put before the current one if it has not been met."""
        places = [each.window.place for each in self.items]
        if item.window.place in places:
            self.position = places.index(item.window.place)
        else:
            self.items.insert(self.position, item)

    def clear_items(self) -> None:
        """Make room for another queue. Undo still reaches the answers given so far."""
        self.items, self.position = [], 0

    def answer(self, items: Sequence[Item], verdict: Verdict) -> None:
        """Label `items` as one step of undo. Skipping a window that has a verdict leaves that verdict."""
        changes = [
            _Change(item, before, verdict)
            for item in items
            if (before := self.verdict(item)) != verdict and not (before and verdict is Verdict.SKIPPED)
        ]
        if changes:
            self._apply([(change.item, verdict) for change in changes])
            self._done.append(changes)
            self._undone.clear()
            self._answered_at.append((time.monotonic(), len(changes)))
            self.last_answered = changes[-1].item

    def undo(self) -> None:
        if self._done:
            self._apply([(change.item, change.before) for change in self._done[-1]])
            self._undone.append(self._done.pop())
            self.visit(self._undone[-1][0].item)
            self.last_answered = None

    def redo(self) -> None:
        if self._undone:
            self._apply([(change.item, change.after) for change in self._undone[-1]])
            self._done.append(self._undone.pop())
            self.last_answered = self._done[-1][-1].item
            self.visit(self.last_answered)
            self.position += 1

    def _apply(self, verdicts: Sequence[tuple[Item, Verdict | None]]) -> None:
        self._store.put(self.rater, [(item.window, verdict) for item, verdict in verdicts])
        for item, verdict in verdicts:
            said = self.answers.setdefault(item.window.place, {})
            if before := said.pop(self.rater, None):
                self.counts[before] -= 1
            if verdict:
                said[self.rater] = verdict
                self.counts[verdict] += 1
