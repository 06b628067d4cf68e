"""The pipeline over one record, a block at a time."""

import hashlib
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import TypeVar

import numpy as np

from abpview.analysis.aligned import align_block, estimate_between
from abpview.analysis.cache import load_arrays, store_arrays
from abpview.analysis.cuffs import Cuffs
from abpview.analysis.results import SUMMARY_VERSION, Block, Summary
from abpview.analysis.settings import Settings
from abpview.analysis.splitting import block_of
from abpview.analysis.summarise import summarise
from abpview.base.errors import ImputationError
from abpview.base.forking import can_fork, map_in_copies
from abpview.base.timetext import duration_text
from abpview.base.version import __version__
from abpview.imputation.estimate import Estimate
from abpview.imputation.history import Measurements
from abpview.imputation.imputer import BLOCK, EDGE, ImputedBlock, Imputer
from abpview.imputation.inputs import Inputs
from abpview.imputation.personal import learned_part
from abpview.imputation.registry import METHODS
from abpview.models.model import Model
from abpview.quality.scoring import load_scorer
from abpview.records.channels.leads import other_leads
from abpview.records.events import VASOPRESSOR_UNITS, CuffReading
from abpview.records.record import Record
from abpview.signals.conditioning import FS
from abpview.signals.signal import Signal

T = TypeVar("T")
_PIECE = 4
"""Blocks imputed at once: the same samples, with less spent on margins."""
_LEAST_SHARE, _LONGEST_SHARE = 2, 36
"""Pieces for one process. Each run first measures the readings before it, and its results take 2 MB each."""


class Analysis:
    """Making one reads no signal. Blocks may be asked for in any order and from any thread."""

    def __init__(self, record: Record, settings: Settings | None = None) -> None:
        self.record = record
        self.settings = settings or Settings()
        self.cuffs = Cuffs(record, self.settings)
        self.overrules = self.cuffs.overrules
        """The reviewer's verdicts on stretches of the arterial line."""
        self._inputs = inputs_of(record)
        # The models are loaded once, so that adopting another cannot change a record halfway.
        quality = {"quality": load_scorer(self.settings.models.get("quality")).model}
        chosen: dict[str, str | Model] = {**self.settings.models, **quality}
        imputer = Imputer(self._inputs, self.settings.methods, chosen, self.settings.quality_threshold)
        if not imputer.methods:
            raise ImputationError("Choose at least one method.")
        self.methods = imputer.methods
        """Those that really run: without an ECG, a method that needs one gives way to another."""
        self.hindsight = any(METHODS[name].hindsight for name in self.methods)
        """Whether any of them uses later cuff readings."""
        self._measurements = Measurements()
        self.models = imputer.models | quality
        self.quality_threshold = imputer.quality_threshold
        self.valid_for_s = imputer.valid_for_s
        self.length = self._inputs.length
        """Samples at 100 Hz."""
        self.block_count = imputer.block_count
        self.derived = "derived" in self.cuffs.sources
        """Whether cuff readings were taken from the arterial line."""
        spans = {name: learned_part(model.card, record) for name, model in imputer.models.items()}
        self.learned = {name: span for name, span in spans.items() if span}
        """By method, the seconds of this very record that its model learned from. They are never scored."""
        self.fallbacks = imputer.notices
        """The notices that say why a method gave way."""
        self.method_notices = (*self.fallbacks, *self._method_notices())
        self.notices = (*self.method_notices, *self._record_notices())
        self.key = self._digest(imputer.key)
        """Changes with anything that could change a result: signals, readings, settings, models."""

    def cuffs_between(self, start_s: float, stop_s: float) -> tuple[CuffReading, ...]:
        return self.cuffs.between(start_s, stop_s)

    def cuff_at(self, time_s: float) -> CuffReading | None:
        return self.cuffs.at(time_s)

    def block(self, index: int) -> Block:
        """The waves and the summary of samples `index * BLOCK` onward."""
        return self._summarise(self._impute(index))

    def summary(self, index: int) -> Summary:
        """`block(index).summary`, from the cache where possible."""
        return self.summaries(range(index, index + 1))[0]

    def cached_summary(self, index: int) -> Summary | None:
        arrays = load_arrays(f"{self.key}-{index}") if self.record.path else None
        return Summary.from_arrays(arrays) if arrays else None

    def summaries(self, blocks: range) -> list[Summary]:
        """Of neighbouring blocks. Those not in the cache are imputed together, which spares their margins."""
        found = {index: cached for index in blocks if (cached := self.cached_summary(index))}
        if missing := [index for index in blocks if index not in found]:
            together = self._impute(missing[0], missing[-1] + 1 - missing[0])
            for index in missing:
                found[index] = self._summarise(block_of(together, index)).summary
                if self.record.path:
                    store_arrays(f"{self.key}-{index}", found[index].to_arrays())
        return [found[index] for index in blocks]

    def whole(self, progress: Callable[[float], None] | None = None, threads: int = 1) -> Summary:
        """The summary of the whole record. `progress` hears the share done."""
        blocks = range(self.block_count)

        def piece(index: int) -> list[Summary]:
            return self.summaries(blocks[index : index + _PIECE])

        pieces = self.each(piece, progress, threads, blocks[::_PIECE])
        return Summary.join([summary for summaries in pieces for summary in summaries])

    def estimates(self, index: int, count: int = 1) -> dict[str, Estimate]:
        """The estimates of `count` blocks on the PPG's own clock, untouched by the arterial line."""
        block = self._impute(index, count)
        return {name: estimate_between(e, block.start, block.stop) for name, e in block.estimates.items()}

    def output(
        self, progress: Callable[[float], None] | None = None, threads: int = 1, blocks: range | None = None
    ) -> Generator[list[np.ndarray], None, None]:
        """The first method over `blocks`, or the whole, in pieces.

        A piece holds the wave, low, high, stale, withheld and the chance of hypotension.
        """
        wanted = range(self.block_count)[slice(blocks.start, blocks.stop) if blocks else slice(None)]

        def piece(index: int) -> list[np.ndarray]:
            estimate = self.estimates(index, min(_PIECE, wanted.stop - index))[self.methods[0]]
            columns = (estimate.abp, estimate.low, estimate.high, estimate.stale, estimate.withheld)
            unknown = np.full(len(estimate.abp), np.nan, np.float32)
            return [unknown if column is None else column for column in (*columns, estimate.p_hypotension)]

        return self.each(piece, progress, threads, wanted[::_PIECE])

    def each(
        self,
        work: Callable[[int], T],
        progress: Callable[[float], None] | None = None,
        threads: int = 1,
        blocks: range | None = None,
    ) -> Generator[T, None, None]:
        """`work` of `blocks`, or of every block, in order, on as many cores as `threads`."""
        indices = range(self.block_count) if blocks is None else blocks
        if threads > 1 and len(indices) >= _LEAST_SHARE * threads and can_fork():
            results = map_in_copies(work, indices, threads, _LONGEST_SHARE)
        else:
            results = _map_in_threads(work, indices, threads)
        with closing(results):
            for done, result in enumerate(results, 1):
                yield result
                if progress:
                    progress(done / len(indices))

    def require_estimates(self) -> None:
        """Raise `ImputationError` if the record lacks what any estimate would need."""
        if self.record.ppg is None:
            raise ImputationError("There is no PPG channel, so there is nothing to impute from.")
        if any("cuff" in METHODS[name].needs for name in self.methods) and not self.cuffs.exist():
            fault = self.cuffs.line_fault()
            line = f"none can be derived ({fault})" if fault else "no arterial line to derive one from"
            raise ImputationError(
                f"A cuff reading is needed: the record has none, and {line}. "
                f"Put readings (time,sys,dia,map) in {self.record.name}.cuff.csv, or give them with --cuff."
            )

    def _impute(self, index: int, count: int = 1) -> ImputedBlock:
        start_s, stop_s = (index * BLOCK - EDGE) / FS, ((index + count) * BLOCK + EDGE) / FS
        cuffs = self.cuffs.with_history(start_s, stop_s, self.hindsight)
        inputs = replace(self._inputs, cuffs=self.cuffs.for_methods(cuffs))
        imputer = Imputer(inputs, self.methods, self.models, self.quality_threshold, self._measurements)
        return imputer.block(index, count)

    def _summarise(self, imputed: ImputedBlock) -> Block:
        cuffs = self.cuffs.governing((imputed.start - EDGE) / FS, (imputed.stop + EDGE) / FS)
        seen = [*self.cuffs.source_spans(cuffs), *self.learned.values()]
        leads = other_leads(self.record)
        return summarise(
            align_block(imputed, self.record.abp, cuffs, self.length, seen, leads, self.overrules)
        )

    def _method_notices(self) -> Iterator[str]:
        for method in (METHODS[name] for name in self.methods):
            if "cuff" not in method.needs:
                yield f"{method.title} is uncalibrated: it uses no cuff reading."
            if method.hindsight:
                yield f"{method.title} uses later cuff readings: it describes the past, and warns of nothing."
            if "drugs" in method.needs and not any(
                i.drug in VASOPRESSOR_UNITS for i in self.record.infusions
            ):
                yield (
                    f"{method.title} found no vasopressor rates for this record, and assumes that none is "
                    "given. Give a table with --drugs."
                )
            if span := self.learned.get(method.name):
                until = duration_text(span[1])
                yield f"{method.title} learned from this record's first {until}, which are not scored."

    def _record_notices(self) -> Iterator[str]:
        if self.record.ppg is None:
            yield "There is no PPG, so no pressure can be imputed."
        if self.cuffs.overrules_problem:
            yield self.cuffs.overrules_problem
        if self.overrules:
            yield "The reviewer has overruled the verdict on part of the arterial line. Every figure follows."
        if self.derived:
            every = (
                "" if self.cuffs.recorded else f", every {duration_text(self.settings.derived_interval_s)}"
            )
            yield f"Cuff readings are derived from the arterial line{every}; they are not a cuff's."

    def _digest(self, imputer_key: str) -> str:
        record = self.record
        channels = [signal and signal.name for signal in (record.ecg, record.ppg, record.abp)]
        cuffs = self.cuffs.recorded or (self.derived, self.settings.derived_interval_s)
        versions = __version__, SUMMARY_VERSION, imputer_key
        choices = self.overrules, self.settings.cuff_error_sd, self.settings.cuff_error_seed
        parts = versions, record.identity, record.revision, channels, cuffs, record.infusions, choices
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _map_in_threads(work: Callable[[int], T], indices: range, threads: int) -> Generator[T, None, None]:
    """A few ahead of the caller, and never more."""
    pool = ThreadPoolExecutor(threads, "abpview-block")
    waiting, ahead = iter(indices), deque[Future[T]]()
    try:
        for _ in indices:
            ahead.extend(pool.submit(work, i) for i in islice(waiting, 2 * threads - len(ahead)))
            yield ahead.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def inputs_of(record: Record) -> Inputs:
    """What imputation may see, without the readings. The PPG is NaN wherever the record lacks it."""
    ppg = record.ppg or Signal.of("PPG", "", FS, np.empty(0))
    length = round(max(record.duration_s, 1 / FS) * ppg.fs)
    if length > ppg.length:
        ppg = replace(ppg, length=length, fetch=ppg.read)
    return Inputs(record.ecg, ppg, (), record.infusions)
