"""What the user may choose about an analysis."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

CuffSource = Literal["auto", "recorded", "derived"]
HELD_CUFF = "cuff-hold"
CUFF_LINE = "cuff-line"


@dataclass(frozen=True)
class Settings:
    methods: tuple[str, ...] = ("vnet", "ppg-scaling", HELD_CUFF)
    models: Mapping[str, str] = field(default_factory=dict)
    """Method to the name or file of a model, where it is not the one in use."""
    cuff_source: CuffSource = "auto"
    """`auto` takes the record's own readings if it has any, and otherwise derives them."""
    derived_interval_s: float = 300.0
    quality_threshold: float | None = None
    """Least PPG quality that gets an estimate; None for the quality model's own."""
    cuff_error_sd: float = 0.0
    """SD in mmHg of a random error added to each derived reading, to try a method as a real cuff would."""
    cuff_error_seed: int = 0


def baselines_of(methods: Iterable[str]) -> tuple[str, ...]:
    """What `methods` must stand beside: the held cuff, and in hindsight the line between readings too."""
    in_hindsight = any(name == CUFF_LINE or name.endswith("-hindsight") for name in methods)
    return (HELD_CUFF, CUFF_LINE) if in_hindsight else (HELD_CUFF,)
