"""A rater's verdict on 4 s of PPG."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from abpview.base.errors import RecordError, StoreError
from abpview.records.record import Record
from abpview.signals.conditioning import CELL, FS, conditioned
from abpview.signals.signal import Floats

SETTLED = "(settled)"
"""The rater under whose name a disagreement is settled. Its verdict overrules all others."""

LONGEST_NAME = 60


class Verdict(StrEnum):
    VALID = "valid"
    INVALID = "invalid"
    UNSURE = "unsure"
    SKIPPED = "skipped"


DECIDED = (Verdict.VALID, Verdict.INVALID)
"""The verdicts that training and agreement use."""


class Flaw(StrEnum):
    """Why a window is invalid. A rater need not say."""

    MOTION = "motion"
    FLAT = "flat"
    CLIPPED = "clipped"
    WEAK = "weak"
    OTHER = "other"


class Judgement(NamedTuple):
    """What a rater says of a window. No verdict means that there is no label."""

    verdict: Verdict | None
    flaw: Flaw | None = None

    def __str__(self) -> str:
        return f"{self.verdict} ({self.flaw})" if self.flaw else str(self.verdict)


class Place(NamedTuple):
    """Where a window lies: the record's identity, its PPG channel, and the first sample at 100 Hz."""

    record: str
    channel: str
    start: int


@dataclass(frozen=True, eq=False)
class Window:
    """What a rater judged, with the samples, so that it outlives the record's files."""

    place: Place
    record_name: str
    record_path: str | None
    patient: str
    samples: Floats = field(repr=False)

    @property
    def start_s(self) -> float:
        return self.place.start / FS

    @property
    def end_s(self) -> float:
        return (self.place.start + CELL) / FS


@dataclass(frozen=True, eq=False)
class Label:
    window: Window
    rater: str
    verdict: Verdict
    labelled_at: str | None = None
    """As `userdata.database.timestamp` writes it; None for an imported label that gives no time."""
    flaw: Flaw | None = None


def window_of(record: Record, start: int) -> Window:
    """The 4 s of the record's PPG from sample `start` (at 100 Hz), which must all be there."""
    if record.ppg is None:
        raise RecordError(f"{record.name} has no PPG.")
    samples = conditioned(record.ppg, start, start + CELL)
    if not np.isfinite(samples).all():
        raise RecordError(f"The PPG of {record.name} is missing in the 4 s from {start / FS:g} s.")
    path = str(record.path.absolute()) if record.path else None
    return Window(Place(record.identity, record.ppg.name, start), record.name, path, record.subject, samples)


def rater_name(typed: str) -> str:
    """A name as it is stored: on one line, without stray spaces."""
    name = " ".join(typed.split())
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
        raise StoreError(f"A rater needs a name of 1 to {LONGEST_NAME} printable characters.")
    return name
