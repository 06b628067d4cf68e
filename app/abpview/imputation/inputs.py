"""All that imputation may know. There is no arterial channel here, and there must never be."""

from dataclasses import dataclass

from abpview.records.events import CuffReading, Infusion
from abpview.signals.conditioning import FS
from abpview.signals.signal import Signal

BLOCK_S = 320
"""A record is analysed in blocks of this many seconds."""


@dataclass(frozen=True, eq=False)
class Inputs:
    ecg: Signal | None
    ppg: Signal
    cuffs: tuple[CuffReading, ...] = ()
    infusions: tuple[Infusion, ...] = ()

    @property
    def length(self) -> int:
        """Samples at 100 Hz."""
        return round(self.ppg.duration_s * FS)
