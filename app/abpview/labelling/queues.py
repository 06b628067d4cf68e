"""The order in which a rater meets windows.

A queue is an iterator that reads records only as it is asked for more. Between windows it may give
None, so that a caller in a thread can stop it, or a text that says what was passed over.
"""

import heapq
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from pathlib import Path

import numpy as np

from abpview.base.errors import RecordError
from abpview.labelling.labels import Place, Window, window_of
from abpview.labelling.pulse_size import usual_pulse
from abpview.quality.features import is_flat
from abpview.quality.scoring import Scorer
from abpview.records.opening import find_records, open_record
from abpview.records.record import Record
from abpview.signals.conditioning import CELL, FS, conditioned
from abpview.signals.signal import Floats

CONTEXT = 6 * FS
"""Samples shown on either side of a window."""

_RUN = 32
"""Cells that are read and scored together."""
_RECORDS_PER_DRAW = 20
_FIRST_RUNS, _RUNS_PER_WINDOW = 60, 2


@dataclass(frozen=True, eq=False)
class Item:
    """A window, with `CONTEXT` samples of PPG and ECG on either side if its record is at hand."""

    window: Window
    ppg: Floats | None = None
    ecg: Floats | None = None
    simulated: bool = False
    usual_pulse: float | None = None
    """The size of the record's usual pulse, in `unit`."""
    unit: str = ""


Queue = Iterator[Item | str | None]


@dataclass(eq=False)
class _Entry:
    """What a queue keeps of a record, so that a large folder need not stay open."""

    source: Record | Path
    identity: str
    channel: str
    patient: str
    cells: int
    undrawn: list[int] = field(default_factory=list)

    def place(self, cell: int) -> Place:
        return Place(self.identity, self.channel, cell * CELL)


def item_of(record: Record, window: Window) -> Item:
    """A window of the record, with all that helps to judge it."""
    start, stop = window.place.start - CONTEXT, window.place.start + CELL + CONTEXT
    ppg, ecg = (conditioned(signal, start, stop) if signal else None for signal in (record.ppg, record.ecg))
    unit = record.ppg.unit if record.ppg else ""
    return Item(window, ppg, ecg, record.simulated, usual_pulse(record), unit)


def uncertainty_rank(scores: Floats, threshold: float) -> Floats:
    """0 for a score on the threshold, rising with its distance in log-odds: label the lowest first."""
    odds, limit = (np.log(p / (1 - p)) for p in (np.clip(x, 1e-4, 1 - 1e-4) for x in (scores, threshold)))
    return np.abs(odds - limit)


class Queues:
    """Queues over a record or a folder. They leave out `answered` windows, and flat or broken ones.

    The random order is the same every time, so a rater resumes it and two raters meet the same windows.
    """

    def __init__(self, source: Record | Path | None, answered: Container[Place]) -> None:
        self._source = source
        self._answered = answered
        self._open = lru_cache(maxsize=8)(open_record)

    def in_order(self) -> Queue:
        for entry in self._entries(self._sources()):
            if isinstance(entry, str):
                yield entry
                continue
            for run in range(0, entry.cells, _RUN):
                yield None
                for cell, _ in self._usable(entry, run):
                    yield self._item(entry, cell)

    def at_random(self) -> Queue:
        """A patient at random, then one of that patient's windows, as Hill et al. drew theirs."""
        for draw in self._draws(step=1):
            yield self._item(*draw) if isinstance(draw, tuple) else draw

    def least_certain(self, scorer: Scorer) -> Queue:
        """Those nearest to the threshold first, from a random pool that grows as it is drawn on."""
        pool: list[tuple[float, int, int, _Entry]] = []
        for count, draw in enumerate(self._draws(step=_RUN)):
            if not isinstance(draw, tuple):
                yield draw
                continue
            entry, run = draw
            if usable := self._usable(entry, run):
                scores = scorer.score(np.concatenate([samples for _, samples in usable]))
                for (cell, _), rank in zip(usable, uncertainty_rank(scores, scorer.threshold), strict=True):
                    heapq.heappush(pool, (float(rank), count, cell, entry))
            due = pool and count >= _FIRST_RUNS and count % _RUNS_PER_WINDOW == 0
            yield self._popped(pool) if due else None
        while pool:
            yield self._popped(pool)

    def stored(self, windows: Iterable[Window]) -> Queue:
        """Windows that are already in the store, with their context if the record can be found."""
        records: dict[str, Record | Path] = {}
        unseen = self._entries(self._sources())
        for window in windows:
            identity = window.place.record
            if identity not in records and window.record_path:
                entry = next(self._entries([Path(window.record_path)]))
                records |= {entry.identity: entry.source} if isinstance(entry, _Entry) else {}
            while identity not in records and (found := next(unseen, None)):
                records |= {found.identity: found.source} if isinstance(found, _Entry) else {}
                yield None
            yield self._with_context(window, records.get(identity))

    def _with_context(self, window: Window, source: Record | Path | None) -> Item:
        try:
            record = source and self._record(source)
            if record and record.ppg and record.ppg.name == window.place.channel:
                return item_of(record, window)
        except RecordError:
            pass  # The stored samples are enough to judge it by.
        return Item(window)

    def _sources(self) -> list[Record | Path]:
        if isinstance(self._source, Path) and self._source.is_dir():
            return list(find_records(self._source))
        return [self._source] if self._source else []

    def _record(self, source: Record | Path) -> Record:
        return source if isinstance(source, Record) else self._open(source)

    def _entries(self, sources: Iterable[Record | Path]) -> Iterator[_Entry | str]:
        for source in sources:
            try:
                record = self._record(source)
            except RecordError as error:
                yield str(error)
                continue
            if record.ppg is None:
                yield f"{record.name} has no PPG."
            else:
                cells = int(record.ppg.duration_s * FS) // CELL
                yield _Entry(source, record.identity, record.ppg.name, record.subject, cells)

    def _draws(self, step: int) -> Iterator[tuple[_Entry, int] | str | None]:
        """Every `step`th cell once, by random patient. Records join a few at a time, for a quick start."""
        rng = np.random.default_rng(0)
        sources = self._sources()
        unseen = self._entries(sources[index] for index in rng.permutation(len(sources)))
        patients: dict[str, list[_Entry]] = defaultdict(list)
        while True:
            joined = 0
            for entry in islice(unseen, _RECORDS_PER_DRAW):
                joined += 1
                yield entry if isinstance(entry, str) else None
                if isinstance(entry, _Entry) and entry.cells:
                    patients[entry.patient].append(entry)
            if patients:
                yield _draw(patients, step, rng)
            elif not joined:
                return

    def _usable(self, entry: _Entry, run: int) -> list[tuple[int, Floats]]:
        wanted = [c for c in range(run, min(run + _RUN, entry.cells)) if entry.place(c) not in self._answered]
        try:
            ppg = self._record(entry.source).ppg if wanted else None
            if ppg is None:
                return []
            cells = conditioned(ppg, run * CELL, (run + _RUN) * CELL).reshape(-1, CELL)
        except RecordError:
            return []
        usable = np.isfinite(cells).all(axis=1) & ~is_flat(cells)
        return [(cell, cells[cell - run]) for cell in wanted if usable[cell - run]]

    def _popped(self, pool: list[tuple[float, int, int, _Entry]]) -> Item | None:
        *_, cell, entry = heapq.heappop(pool)
        return self._item(entry, cell)

    def _item(self, entry: _Entry, cell: int) -> Item | None:
        if entry.place(cell) in self._answered:
            return None
        try:
            record = self._record(entry.source)
            window = window_of(record, cell * CELL)
            return None if is_flat(window.samples[None])[0] else item_of(record, window)
        except RecordError:
            return None


def _draw(patients: dict[str, list[_Entry]], step: int, rng: np.random.Generator) -> tuple[_Entry, int]:
    patient = list(patients)[rng.integers(len(patients))]
    entries = patients[patient]
    lengths = np.array([entry.cells for entry in entries])
    entry = entries[rng.choice(len(entries), p=lengths / lengths.sum())]
    entry.undrawn = entry.undrawn or (step * rng.permutation(-(-entry.cells // step))).tolist()
    cell = entry.undrawn.pop()
    if not entry.undrawn:
        entries.remove(entry)
    if not entries:
        del patients[patient]
    return entry, cell
