"""What the rater asked to label, and the queue that serves it."""

import zlib
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from abpview.labelling.labels import DECIDED, SETTLED
from abpview.labelling.queues import Queue, Queues
from abpview.labelling.raters import agreement
from abpview.labelling.store import LabelStore
from abpview.quality.scoring import load_scorer
from abpview.records.record import Record


class Order(Enum):
    RANDOM = "Random across patients"
    IN_ORDER = "In order"
    LEAST_CERTAIN = "Least certain first"
    UNDECIDED = "My unsure and skipped"
    MINE = "My labels, latest first"
    OTHER_RATER = "Windows of {}"
    DISAGREEMENTS = "Settle {} and {}"


OVER_RECORDS = (Order.RANDOM, Order.IN_ORDER, Order.LEAST_CERTAIN)
"""The orders that draw new windows from records. The others go through stored ones."""


@dataclass(frozen=True)
class LabellingPlan:
    rater: str
    source: Record | Path | None
    order: Order
    others: tuple[str, ...] = ()
    """The other rater, or the two who disagree."""

    @property
    def settling(self) -> bool:
        return self.order is Order.DISAGREEMENTS

    @property
    def blind(self) -> bool:
        """A second opinion is worth having only if nothing sways it."""
        return self.order is Order.OTHER_RATER

    @property
    def signed(self) -> str:
        """The name under which the answers are stored."""
        return SETTLED if self.settling else self.rater


def queue_for(plan: LabellingPlan, store: LabelStore) -> Queue:
    answers = store.answers()
    answered = {place for place, said in answers.items() if plan.signed in said}
    queues = Queues(plan.source, answered)
    match plan.order:
        case Order.RANDOM:
            yield from queues.at_random()
        case Order.IN_ORDER:
            yield from queues.in_order()
        case Order.LEAST_CERTAIN:
            yield from queues.least_certain(load_scorer())
        case Order.MINE:
            yield from queues.stored(label.window for label in reversed(store.labels(plan.rater)))
        case Order.UNDECIDED:
            yield from queues.stored(x.window for x in store.labels(plan.rater) if x.verdict not in DECIDED)
        case Order.OTHER_RATER:
            theirs = [x.window for x in store.labels(plan.others[0]) if x.verdict in DECIDED]
            # In the first rater's order, a grid's invalid windows would come in a run.
            theirs.sort(key=lambda window: zlib.crc32(repr(tuple(window.place)).encode()))
            yield from queues.stored(window for window in theirs if window.place not in answered)
        case Order.DISAGREEMENTS:
            disputed = set(agreement(answers, *plan.others).unsettled)
            yield from queues.stored(
                x.window for x in store.labels(plan.others[0]) if x.window.place in disputed
            )
