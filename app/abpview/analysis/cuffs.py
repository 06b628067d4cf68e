"""The cuff readings of an analysis: the record's own, or ones derived as they are needed."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter

import numpy as np

from abpview.agreement.cuff_error import CuffError
from abpview.agreement.derived import SOURCE_S, derive_reading
from abpview.agreement.line import Line, line_states
from abpview.agreement.overrules import overruled, readable_overrules
from abpview.analysis.settings import Settings
from abpview.base.errors import AbpviewError
from abpview.imputation.history import CUFF_EXPIRES_S, MOST_EARLIER, MOST_LATER, REACH_S
from abpview.records.events import CuffReading
from abpview.records.record import Record
from abpview.signals.conditioning import CELL, FS, conditioned

SHORTEST_INTERVAL_S = 30
_TIME = attrgetter("time_s")


class Cuffs:
    """Reads no signal until asked, and then only the seconds that the readings come from."""

    def __init__(self, record: Record, settings: Settings) -> None:
        if not SHORTEST_INTERVAL_S <= settings.derived_interval_s < math.inf:
            raise AbpviewError(f"Derived cuff readings must be at least {SHORTEST_INTERVAL_S} s apart.")
        source = settings.cuff_source
        wanted = source == "derived" or (source == "auto" and not record.cuffs)
        self._abp = record.abp if wanted else None
        self.recorded = () if wanted else tuple(sorted(record.cuffs, key=_TIME))
        self._interval_s = settings.derived_interval_s
        self.overrules, self.overrules_problem = readable_overrules(record)
        self._ecg, self._ppg = record.ecg, record.ppg
        self._error = CuffError(settings.cuff_error_sd, settings.cuff_error_seed, record.identity)
        self._slots = math.ceil(self._abp.duration_s / self._interval_s) if self._abp else 0
        self._derived: dict[int, CuffReading | None] = {}

    @property
    def sources(self) -> tuple[str, ...]:
        """Where the readings come from, in the words of `CuffReading.source`."""
        return ("derived",) if self._abp else tuple(sorted({cuff.source for cuff in self.recorded}))

    def exist(self) -> bool:
        """Whether there is any reading at all. Scans the record if its arterial line never works."""
        return bool(self.recorded) or any(map(self._derive, range(self._slots)))

    def line_fault(self) -> str:
        """In words, what is most often wrong with the arterial line at its start; empty if there is none."""
        if self._abp is None:
            return ""
        length = max(round(min(self._abp.duration_s, self._interval_s) * FS), CELL)
        states = overruled(line_states(conditioned(self._abp, 0, length)), 0, self.overrules)
        faults = np.bincount(states, minlength=len(Line))[1:]
        return Line(1 + int(faults.argmax())).text if faults.any() else "no 4 s of steady arterial beats"

    def for_methods(self, readings: Iterable[CuffReading]) -> tuple[CuffReading, ...]:
        """A derived reading with a simulated error is handed to a method as a real cuff's would be."""
        if self._abp and self._error.sd:
            return tuple(replace(reading, source="measured") for reading in readings)
        return tuple(readings)

    def source_spans(self, readings: Iterable[CuffReading]) -> list[tuple[float, float]]:
        """The seconds that derived readings came from. One found in a file may come from either side."""
        after_s = SOURCE_S if self.recorded else 0
        return [(c.time_s - SOURCE_S, c.time_s + after_s) for c in readings if c.source == "derived"]

    def between(self, start_s: float, stop_s: float) -> tuple[CuffReading, ...]:
        """The readings taken from `start_s` and before `stop_s`."""
        readings = self.recorded
        if self._abp:
            first = max(start_s / self._interval_s - 1, 0)
            slots = range(int(first), math.ceil(min(max(stop_s, 0) / self._interval_s, self._slots)))
            readings = tuple(filter(None, map(self._derive, slots)))
        return readings[bisect_left(readings, start_s, key=_TIME) : bisect_left(readings, stop_s, key=_TIME)]

    def governing(self, start_s: float, stop_s: float) -> tuple[CuffReading, ...]:
        """Every reading that bears on an estimate from `start_s` to `stop_s`, expired or not."""
        since_s = start_s - CUFF_EXPIRES_S
        older = self.recorded[: bisect_left(self.recorded, since_s, key=_TIME)]
        return older[-1:] + self.between(since_s, stop_s)

    def with_history(self, start_s: float, stop_s: float, hindsight: bool) -> tuple[CuffReading, ...]:
        """`governing`, with the earlier readings that a method learns from, and in `hindsight` the later."""
        readings = self.governing(start_s, stop_s)
        if not readings:
            return ()
        in_force = max(bisect_right(readings, start_s, key=_TIME) - 1, 0)
        first_s = readings[in_force].time_s
        earlier = self._nearest(first_s, -1, MOST_EARLIER)
        later = self._nearest(stop_s, 1, MOST_LATER) if hindsight else ()
        return earlier + readings[in_force:] + later

    def _nearest(self, time_s: float, direction: int, count: int) -> tuple[CuffReading, ...]:
        """Up to `count` readings on one side of `time_s`, looking no further off than it must."""
        for reach_s in (min((count + 1) * self._interval_s, REACH_S), REACH_S):
            found = self.between(*sorted((time_s, time_s + direction * reach_s)))
            if len(found) >= count:
                break
        return found[:count] if direction > 0 else found[-count:]

    def at(self, time_s: float) -> CuffReading | None:
        """The latest reading known at `time_s`."""
        readings = self.governing(time_s, time_s + 1)
        known = bisect_right(readings, time_s, key=_TIME)
        return readings[known - 1] if known else None

    def _derive(self, slot: int) -> CuffReading | None:
        if self._abp and slot not in self._derived:
            cell = int(slot * self._interval_s / SOURCE_S)
            retries = int(self._interval_s / SOURCE_S) - 2
            reading = derive_reading(self._abp, cell, retries, self._ecg, self._ppg, self.overrules)
            self._derived[slot] = reading and self._error.added_to(reading, slot)
        return self._derived.get(slot)
