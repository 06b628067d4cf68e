"""Which events happened to the patient, and which of them is the worst."""

from collections.abc import Iterable

from abpview.review.event import Event, Kind

CLINICAL = (Kind.NO_PULSE, Kind.HYPOTENSION, Kind.BRADYCARDIA, Kind.TACHYCARDIA, Kind.HYPERTENSION)
"""The gravest kind first."""


def is_estimated(event: Event) -> bool:
    """Whether only the estimate shows the event, so that it must never look like a measured one."""
    return event.source in ("imputed", "unconfirmed")


def worst_first(events: Iterable[Event]) -> list[Event]:
    """The clinical events: the measured before the estimated, then by kind, then by how far each went.

    An estimate that a working line denies did not happen to the patient, and is left out.
    """
    clinical = [event for event in events if event.kind in CLINICAL and event.source != "unconfirmed"]
    return sorted(clinical, key=lambda e: (is_estimated(e), CLINICAL.index(e.kind), -_severity(e)))


def _severity(event: Event) -> float:
    """Comparable within a kind: the greater, the worse."""
    extreme = event.episode.extreme if event.episode else event.extreme_rate
    if event.kind is Kind.NO_PULSE or extreme is None:
        return event.duration_s
    return -extreme if event.kind in (Kind.HYPOTENSION, Kind.BRADYCARDIA) else extreme
