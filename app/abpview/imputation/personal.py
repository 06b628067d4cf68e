"""Models that learned from one patient's own arterial line, and hold for that patient alone."""

import hashlib
from datetime import datetime
from typing import Any

from abpview.base.errors import ModelError
from abpview.models.card import Card
from abpview.records.record import Record


def personal_parameters(record: Record, until_s: float) -> dict[str, Any]:
    """The entries of a card's `parameters` that tie it to the record whose first `until_s` it learned."""
    parameters = {"record": record.identity, "learned_until_s": until_s}
    if record.start and (patient := _patient(record)):
        parameters |= {"patient": patient, "record_start": record.start.isoformat()}
    return parameters


def is_personal(card: Card) -> bool:
    return "record" in card.parameters


def learned_part(card: Card, record: Record) -> tuple[float, float] | None:
    """The seconds of `record` that the model learned from, which may not be scored; None if there are none.

    Another record of the same patient, such as a segment of the same stay, is placed by its clock.
    Any other record is refused.
    """
    if not is_personal(card):
        return None
    parameters = card.parameters
    try:
        if parameters["record"] == record.identity:
            began_s = 0.0
        elif record.start and parameters.get("patient", "") == _patient(record):
            began_s = (datetime.fromisoformat(parameters["record_start"]) - record.start).total_seconds()
        else:
            raise ModelError(f"Model '{card.name}' was trained on one patient's record, and this is another.")
        until_s = began_s + parameters["learned_until_s"]
    except (KeyError, TypeError, ValueError):
        raise ModelError(
            f"The card of model '{card.name}' is damaged: it does not say what the model learned from."
        ) from None
    return (0.0, min(until_s, record.duration_s)) if until_s > 0 and began_s < record.duration_s else None


def _patient(record: Record) -> str | None:
    """None unless the record names its patient and has a date."""
    named = record.dated and record.subject != record.name
    return hashlib.sha256(record.subject.encode()).hexdigest()[:16] if named else None
