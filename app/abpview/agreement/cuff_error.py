"""A simulated error for derived readings, to try a method on readings as wrong as a real cuff's."""

import math
import zlib
from dataclasses import dataclass, replace

import numpy as np

from abpview.base.errors import AbpviewError
from abpview.records.events import CuffReading

LARGEST_SD = 30


@dataclass(frozen=True)
class CuffError:
    """One normal error a reading, the same for its three pressures.

    It depends only on the seed, the record and the reading's number, so blocks may run in any order.
    """

    sd: float
    """In mmHg."""
    seed: int
    record_identity: str

    def __post_init__(self) -> None:
        if not (math.isfinite(self.sd) and 0 <= self.sd <= LARGEST_SD):
            raise AbpviewError(f"The SD of a simulated cuff error must be from 0 to {LARGEST_SD} mmHg.")

    def added_to(self, reading: CuffReading, number: int) -> CuffReading:
        """The record's reading `number` with its error. It still says that it is derived."""
        if not self.sd:
            return reading
        random = np.random.default_rng([self.seed, zlib.crc32(self.record_identity.encode()), number])
        error = round(random.normal(0, self.sd), 1)
        return replace(reading, sys=reading.sys + error, dia=reading.dia + error, map=reading.map + error)
