"""What a training function says about itself while it runs."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """`done` of `total` steps of a stage; a `total` of 0 means that its length is unknown."""

    stage: str
    done: int = 0
    total: int = 0
    loss: float | None = None
    validation_loss: float | None = None


Report = Callable[[Progress], None]
