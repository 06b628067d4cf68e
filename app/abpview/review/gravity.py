"""Which events happened to the patient, and which of them is the worst."""

import math
from collections.abc import Iterable

from abpview.review.event import Event, Kind

CLINICAL = (Kind.NO_PULSE, Kind.HYPOTENSION, Kind.BRADYCARDIA, Kind.TACHYCARDIA, Kind.HYPERTENSION)
"""The gravest kind first."""
SEVERE = {Kind.HYPOTENSION: 50, Kind.BRADYCARDIA: 30, Kind.TACHYCARDIA: 180, Kind.HYPERTENSION: 220}
"""Beyond these, in mmHg or beats a minute, an event comes before any milder one, whatever its kind."""
_STEP = 5
"""Of two events whose extremes lie in the same step of this size, the longer is the worse."""


def is_estimated(event: Event) -> bool:
    """Whether only the estimate shows the event, so that it must never look like a measured one."""
    return event.source in ("imputed", "unconfirmed")


def worst_first(events: Iterable[Event]) -> list[Event]:
    """The clinical events: the severe first; then the measured before the estimated, by kind, and by extent.

    An estimate that a working line denies did not happen to the patient, and is left out.
    """
    clinical = [event for event in events if event.kind in CLINICAL and event.source != "unconfirmed"]
    return sorted(clinical, key=_rank)


def _rank(event: Event) -> tuple[float, ...]:
    """The lower, the worse."""
    extreme = event.episode.extreme if event.episode else event.extreme_rate
    beyond_severe = 0.0
    if extreme is not None:
        sign = -1 if event.kind in (Kind.HYPOTENSION, Kind.BRADYCARDIA) else 1
        beyond_severe = sign * (extreme - SEVERE[event.kind])
    severe = event.kind is Kind.NO_PULSE or beyond_severe > 0
    steps = math.ceil(beyond_severe / _STEP)
    return not severe, is_estimated(event), CLINICAL.index(event.kind), -steps, -event.duration_s
