"""What the user may choose about an analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

CuffSource = Literal["auto", "recorded", "derived"]
HELD_CUFF = "cuff-hold"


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
