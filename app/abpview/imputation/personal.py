"""Models that learned from one patient's own arterial line, and hold for that record alone."""

from typing import Any

from abpview.base.errors import ModelError
from abpview.models.card import Card


def personal_parameters(identity: str, until_s: float) -> dict[str, Any]:
    """The entries of a card's `parameters` that tie it to a record."""
    return {"record": identity, "learned_until_s": until_s}


def learned_span(card: Card, identity: str) -> tuple[float, float] | None:
    """The seconds of this record that the model learned from, which may not be scored; None if no such."""
    if "record" not in card.parameters:
        return None
    until_s = card.parameters.get("learned_until_s")
    if not isinstance(until_s, int | float):
        raise ModelError(f"The card of model '{card.name}' is damaged: it lacks 'learned_until_s'.")
    if card.parameters["record"] != identity:
        raise ModelError(f"Model '{card.name}' was trained on one patient's record, and this is another.")
    return 0.0, float(until_s)
