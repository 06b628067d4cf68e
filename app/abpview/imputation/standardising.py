"""The scaling of input channels that a model learned, as its card holds it."""

import numpy as np

from abpview.base.errors import ModelError
from abpview.models.card import Card
from abpview.signals.signal import Floats


def card_numbers(card: Card, name: str, count: int, above: float = -np.inf) -> Floats:
    """One of the card's parameters, which must be `count` finite numbers, each over `above`."""
    try:
        numbers = np.array(card.parameters.get(name), float)
    except (TypeError, ValueError):
        numbers = np.empty(0)
    if numbers.shape != (count,) or not (np.isfinite(numbers) & (numbers > above)).all():
        raise ModelError(
            f"The card of model '{card.name}' is damaged: '{name}' is not {count} usable numbers."
        )
    return numbers


def card_number(card: Card, name: str) -> float:
    """One of the card's parameters, which must be a factor of a sensible size."""
    number = card.parameters.get(name)
    if not (isinstance(number, int | float) and 0 < number < 100):
        raise ModelError(f"The card of model '{card.name}' is damaged: '{name}' is out of range.")
    return number


def mean_and_sd(card: Card, channels: int) -> tuple[Floats, Floats]:
    return card_numbers(card, "mean", channels), card_numbers(card, "sd", channels, above=0)
