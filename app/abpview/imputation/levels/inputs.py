"""What the two kinds of level network have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from abpview.records.events import CuffReading, Infusion
from abpview.signals.signal import Floats


@dataclass(frozen=True)
class Extra:
    """Further inputs to the level network, for a method that builds on `vnet`."""

    channels: tuple[str, ...]
    values: Callable[[Floats, CuffReading, Sequence[Infusion]], Floats]
    """From times in seconds, the reading and the infusions, to a row for each time."""


@dataclass(frozen=True, eq=False)
class Levels:
    """A row for each beat that was asked about."""

    pressures: Floats
    """Systolic, diastolic and mean, in mmHg."""
    errors: Floats
    """The likely size of their errors, in mmHg."""
    lateness: Floats
    p_hypotension: Floats | None = None
    doubted: bool = False
    """Whether the latest reading was doubted."""


Run = Callable[[dict[str, Floats]], list[Floats]]
"""Runs the level network on its inputs."""


def has_cuff_error(reading: CuffReading) -> bool:
    """Derived readings, and the simulated patient's, come from the arterial trace and not from a cuff."""
    return reading.source not in ("derived", "simulated")


def cuff_terms(pressures: ArrayLike) -> Floats:
    """Systolic, diastolic, and the mean's place between them, each scaled to about 0 ± 1."""
    systolic, diastolic, mean = np.moveaxis(np.asarray(pressures, float), -1, 0)
    form = (mean - diastolic) / np.maximum(systolic - diastolic, 1)
    terms = [(systolic - 125) / 25, (diastolic - 62) / 12, (form - 0.36) / 0.06]
    return np.clip(np.stack(terms, axis=-1), -3, 3)
