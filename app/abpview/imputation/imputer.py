"""Runs methods over a record, a block at a time."""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from abpview.imputation.choosing import choose_methods
from abpview.imputation.estimate import Estimate
from abpview.imputation.examined import ExaminedSignals, read_and_examine
from abpview.imputation.history import CUFF_EXPIRES_S, Measurements, earlier_readings, later_readings
from abpview.imputation.inputs import BLOCK_S, Inputs
from abpview.imputation.method import Answer, Measure, MethodInfo, ReadingInterval
from abpview.imputation.registry import METHODS
from abpview.models.model import Model
from abpview.quality.reasons import Reason
from abpview.quality.scoring import load_scorer
from abpview.signals.conditioning import CELL, FS
from abpview.signals.signal import Floats

BLOCK = BLOCK_S * FS
EDGE = 8 * FS
"""An estimate runs this far past its block, for whoever slides it or measures a beat on the border."""

MARGIN = 64 * FS
"""Signal read on either side of a block: more than the reach of any filter, rule or network."""
_CALIBRATION = (-72 * FS, 72 * FS)
_HANDOVER = FS // 2
"""After a new reading, the estimate from the one before fades out over this many samples."""
_POSSIBLE_MMHG = (5, 330)


@dataclass(frozen=True, eq=False)
class ImputedBlock:
    """Samples `start` to `stop` at 100 Hz. The stretch and the estimates reach beyond them."""

    start: int
    stop: int
    stretch: ExaminedSignals
    quality: Floats
    """The score of each 4 s cell of the block."""
    estimates: dict[str, Estimate]


class Imputer:
    """Cheap to make. A block depends on nothing but the inputs: ask in any order, from any thread.

    `models` gives a method, or `quality`, another model than the one in use: a name, a path or a `Model`.
    Imputers of the same signals and quality model may share their `measurements`.
    """

    def __init__(
        self,
        inputs: Inputs,
        methods: Sequence[str],
        models: Mapping[str, str | Model] | None = None,
        quality_threshold: float | None = None,
        measurements: Measurements | None = None,
    ) -> None:
        models = models or {}
        self._inputs = inputs
        self._measurements = measurements or Measurements()
        self._cuffs = tuple(sorted(inputs.cuffs, key=lambda cuff: cuff.time_s))
        self._scorer = load_scorer(models.get("quality"))
        self.quality_threshold = self._scorer.threshold if quality_threshold is None else quality_threshold
        chosen = choose_methods(methods, models, has_ecg=inputs.ecg is not None)
        self.methods, self.notices, self.models = chosen.names, chosen.notices, chosen.models
        """The methods that really run, what the user should know about the choice, and their models."""
        self._estimators = {
            name: METHODS[name].estimator_with(self.models.get(name)) for name in self.methods
        }
        parts = [
            self.methods,
            self._scorer.key,
            self.quality_threshold,
            [m.key for m in self.models.values()],
        ]
        self.key = hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
        """Differs between imputers whose methods, models or threshold differ."""

    @property
    def block_count(self) -> int:
        return -(-self._inputs.length // BLOCK)

    def block(self, index: int, count: int = 1) -> ImputedBlock:
        """Several blocks as one give the same samples for less work."""
        start = index * BLOCK
        stop = max(min(start + count * BLOCK, self._inputs.length), start)
        stretch = self._read(start - MARGIN, stop + MARGIN)
        first, last = max(start - EDGE, 0), max(min(stop + EDGE, self._inputs.length), start)
        estimates = {name: self._estimate(METHODS[name], stretch, first, last) for name in self.methods}
        cells = slice((start - stretch.start) // CELL, -(-(stop - stretch.start) // CELL))
        return ImputedBlock(start, stop, stretch, stretch.quality[cells], estimates)

    def valid_for_s(self, method: str) -> float:
        """The age beyond which a reading is stale for `method`."""
        parameters = self.models[method].card.parameters if method in self.models else {}
        return parameters.get("valid_for_s", METHODS[method].valid_for_s)

    def _read(self, start: int, stop: int) -> ExaminedSignals:
        return read_and_examine(self._inputs, start, stop, self._scorer, self.quality_threshold)

    def _around(self, time_s: float, at_hand: ExaminedSignals) -> ExaminedSignals:
        start, stop = (round(time_s * FS) + offset for offset in _CALIBRATION)
        if at_hand.start <= max(start, 0) and min(stop, self._inputs.length) <= at_hand.stop:
            return at_hand
        return self._read(start, stop)

    def _governed(self, first: int, last: int) -> Iterator[tuple[int, int, int | None]]:
        """The part of `first` to `last` that each reading governs, and that reading's number."""
        begins = [math.ceil(round(cuff.time_s * FS, 6)) for cuff in self._cuffs]
        for latest, (begin, end) in enumerate(zip(begins, [*begins[1:], last], strict=False)):
            start, stop = max(begin, first), min(end + _HANDOVER, last)
            if start < stop and begin < end:
                yield start, stop, latest

    def _interval(
        self, method: MethodInfo, stretch: ExaminedSignals, start: int, stop: int, latest: int | None
    ) -> ReadingInterval:
        """This is the one place where a method is handed readings, and so kept from later ones."""

        def around(time_s: float) -> ExaminedSignals:
            return self._around(time_s, stretch)

        def measured(measure: Measure, time_s: float) -> Any:
            return self._measurements.get((measure, time_s), lambda: measure(around(time_s), time_s))

        cuffs = () if latest is None else earlier_readings(self._cuffs, latest)
        later = later_readings(self._cuffs, latest) if method.hindsight and latest is not None else ()
        start, stop = start - stretch.start, stop - stretch.start
        return ReadingInterval(stretch, start, stop, cuffs, self._inputs.infusions, around, measured, later)

    def _estimate(self, method: MethodInfo, stretch: ExaminedSignals, first: int, last: int) -> Estimate:
        with_ecg = "ecg" in method.needs_with(self.models.get(method.name))
        faults = stretch.faults(with_ecg)[first - stretch.start : last - stretch.start]
        # One row for the wave, three for the band's edges and the chance, and three for the steps.
        rows = np.full((1 + 3 * method.band + 3 * method.per_beat, last - first), np.nan, np.float32)
        why = np.full(last - first, Reason.NO_CUFF, np.uint8)
        stale = np.zeros(last - first, bool)
        doubted = []
        parts = self._governed(first, last) if "cuff" in method.needs else [(first, last, None)]
        for start, stop, latest in parts:
            part = slice(start - first, stop - first)
            interval = self._interval(method, stretch, start, stop, latest)
            age_s = np.zeros(stop - start)
            if interval.cuffs:
                age_s = np.arange(start, stop) / FS - interval.cuff.time_s
            expired = age_s > CUFF_EXPIRES_S
            answer: Answer | Reason = Reason.CUFF_EXPIRED
            if not (expired.all() or faults[part].all()):
                answer = self._estimators[method.name](interval)
            if isinstance(answer, Reason):
                rows[:, part], why[part] = np.nan, answer
            else:
                rows[:, part] = _handed_over(rows[:, part], _rows_of(answer, method), age_s)
                why[part] = _impossible(rows[0, part])
                if answer.doubted:
                    doubted.append(interval.cuff.time_s)
            why[part][expired] = Reason.CUFF_EXPIRED
            stale[part] = age_s > self.valid_for_s(method.name)
        why = np.where((faults > 0) & (why != Reason.NO_CUFF), faults, why)
        rows[:, why > 0] = np.nan
        low, high, chance = rows[1:4] if method.band else (None, None, None)
        steps = rows[-3:] if method.per_beat else None
        stale &= why == 0
        return Estimate(method.name, first, rows[0], why, stale, low, high, steps, chance, tuple(doubted))


def _rows_of(answer: Answer, method: MethodInfo) -> Floats:
    """A model that has a band but states no chance of hypotension has NaN for that."""
    unknown = np.full_like(answer.abp, np.nan)
    band = [answer.low, answer.high, answer.p_hypotension] if method.band else []
    steps = [answer.steps] if method.per_beat else []
    return np.vstack([unknown if row is None else row for row in (answer.abp, *band, *steps)])


def _handed_over(old: Floats, new: Floats, age_s: Floats) -> Floats:
    weight = age_s[:_HANDOVER] * FS / _HANDOVER
    old, head = old[:, :_HANDOVER], new[:, :_HANDOVER]
    head[:] = np.where(np.isnan(old) | (weight >= 1), head, old + weight * (head - old))
    return new


def _impossible(abp: Floats) -> np.ndarray:
    outside = (abp < _POSSIBLE_MMHG[0]) | (abp > _POSSIBLE_MMHG[1])
    return np.select([np.isnan(abp), outside], [Reason.NO_PULSE, Reason.IMPLAUSIBLE])
