"""What a format's reader hands over."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from abpview.records.events import Annotation, CuffReading, Infusion
from abpview.records.tables.clock import Clock
from abpview.records.tables.layout import UnclearTableError
from abpview.signals.signal import Signal

SampleRange = tuple[int, int]
_REPEAT = re.compile(r" \(\d+\)$")


class NeedsRateError(UnclearTableError):
    """A table does not give its sampling rate, so the user must."""


@dataclass(frozen=True)
class Channel:
    """A signal, and the ranges of samples in which the monitor was recording it."""

    signal: Signal
    spans: tuple[SampleRange, ...]

    def __post_init__(self) -> None:
        if self.signal.spans is not self.spans:  # The signal carries them on into the record.
            object.__setattr__(self, "signal", replace(self.signal, spans=self.spans))

    @classmethod
    def whole(cls, signal: Signal) -> "Channel":
        return cls(signal, ((0, signal.length),))


@dataclass(frozen=True)
class Recording:
    """The content of a waveform file, before its channels have roles."""

    channels: tuple[Channel, ...]
    identity: str
    files: tuple[Path, ...]
    """Every file that the samples depend on."""
    start: datetime | None = None
    subject: str | None = None
    cuffs: tuple[CuffReading, ...] = ()
    annotations: tuple[Annotation, ...] = ()
    notices: tuple[str, ...] = ()
    simulated: bool = False
    part_of: str | None = None
    """The name of the record of which this is one segment."""
    utc_offset_s: float | None = None
    origin_s: float = 0.0
    counter: tuple[float, float] | None = None
    """See `Clock` for these three."""
    infusions: tuple[Infusion, ...] = ()
    roles: tuple[tuple[str, str], ...] = ()
    """Roles and their channels, where the user has chosen them among a table's columns."""
    short_gaps: tuple[tuple[str, int], ...] | None = None
    """For each channel by name, how many gaps analysis will bridge; None if the reader has not counted."""

    @property
    def clock(self) -> Clock:
        return Clock(self.duration_s, self.start, self.utc_offset_s, self.origin_s, self.counter)

    @property
    def duration_s(self) -> float:
        return max((channel.signal.duration_s for channel in self.channels), default=0.0)


def distinct_names(names: Iterable[str]) -> list[str]:
    """Names by which channels can be told apart: `II`, `II (2)`, and `signal 3` for one without."""
    distinct: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for number, given in enumerate(names, 1):
        name = base = given or f"signal {number}"
        while name in distinct:
            repeats[base] += 1
            name = f"{base} ({repeats[base] + 1})"
        distinct[name] = None
    return list(distinct)


def are_namesakes(first: str, second: str) -> bool:
    """Whether the two differ only by their device, or by the number that `distinct_names` gave them."""
    return len({_REPEAT.sub("", name).rpartition("/")[2] for name in (first, second)}) == 1
