"""One rater at work: the windows met so far, the place among them, and the pace."""

import time
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abpview.labelling.labels import DECIDED, Flaw, Judgement, Place, Verdict
from abpview.labelling.queues import Item
from abpview.labelling.store import Answers, LabelStore

_BREAK_S = 30
"""A longer gap between answers is a break, and does not count against the pace."""


@dataclass(frozen=True)
class LabelChange:
    """What undo and redo need to know of one answer."""

    item: Item
    before: Judgement
    after: Judgement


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
        self._flaws: dict[Place, Flaw | None] = {}
        self._answered_at: deque[tuple[float, int]] = deque(maxlen=40)

    @property
    def current(self) -> Item | None:
        return self.items[self.position] if self.position < len(self.items) else None

    @property
    def decided(self) -> int:
        """How many windows the rater has called valid or invalid."""
        return sum(self.counts[verdict] for verdict in DECIDED)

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
        self._flaws = {place: said.flaw for place, said in self._store.judgements(self.rater).items()}
        self.counts = Counter(said[self.rater] for said in self.answers.values() if self.rater in said)

    def judgement(self, item: Item) -> Judgement:
        return Judgement(self.verdict(item), self._flaws.get(item.window.place))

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
        """Make room for another queue."""
        self.items, self.position = [], 0

    def answer(self, items: Sequence[Item], verdict: Verdict, flaw: Flaw | None = None) -> list[LabelChange]:
        """Label `items`, and say what that changed. Skipping a labelled window leaves its verdict."""
        if verdict is Verdict.SKIPPED:
            items = [item for item in items if not self.verdict(item)]
        said = Judgement(verdict, flaw)
        changes = [
            LabelChange(item, self.judgement(item), said) for item in items if self.judgement(item) != said
        ]
        if changes:
            self._apply([(change.item, said) for change in changes])
            self._answered_at.append((time.monotonic(), len(changes)))
            self.last_answered = changes[-1].item
        return changes

    def undo(self, changes: Sequence[LabelChange]) -> None:
        """Put back what was said before, and go to the first of those windows."""
        self._apply([(change.item, change.before) for change in changes])
        self.visit(changes[0].item)
        self.last_answered = None

    def redo(self, changes: Sequence[LabelChange]) -> None:
        self._apply([(change.item, change.after) for change in changes])
        self.last_answered = changes[-1].item
        self.visit(self.last_answered)
        self.position += 1

    def _apply(self, judgements: Sequence[tuple[Item, Judgement]]) -> None:
        self._store.put(self.rater, [(item.window, said) for item, said in judgements])
        for item, (verdict, flaw) in judgements:
            self._flaws[item.window.place] = flaw
            said = self.answers.setdefault(item.window.place, {})
            if before := said.pop(self.rater, None):
                self.counts[before] -= 1
            if verdict:
                said[self.rater] = verdict
                self.counts[verdict] += 1
