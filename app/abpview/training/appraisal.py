"""How a model does on examples that it did not learn from, beside the held cuff: the figures of its card."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from abpview.imputation.drawing import levels_of
from abpview.imputation.examined import ExaminedSignals
from abpview.imputation.history import MOST_EARLIER, earlier_readings
from abpview.imputation.method import Measure, MethodInfo, ReadingInterval
from abpview.models.model import Model
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading
from abpview.signals.conditioning import CELL, FS
from abpview.signals.signal import Floats
from abpview.training.corpus import Example

PRESSURES = ("systolic", "diastolic", "mean")


@dataclass(frozen=True, eq=False)
class Errors:
    """Estimate less truth in mmHg. Each row is a beat, with its systolic, diastolic and mean."""

    model: Floats
    held_cuff: Floats
    age_s: Floats
    """Of the cuff reading, at each beat."""
    wave_rmse: float


def errors_of(
    method: MethodInfo, model: Model, examples: Iterable[Example], interval_s: int = 300, since: int = 0
) -> Errors:
    """Run the method as imputation does, with a reading derived every `interval_s`.

    What comes before the record's sample `since` is not scored.
    """
    estimator = method.estimator_with(model)
    beats, squares, samples = [np.empty((0, 7))], 0.0, 0
    for example, intervals in intervals_of(examples, interval_s):
        stretch = example.stretch
        wave, cuff = np.full(len(example.abp), np.nan), np.full((len(stretch.pulses), 4), np.nan)
        for span in intervals:
            if not isinstance(answer := estimator(span), Reason):
                wave[span.part] = answer.abp
                later = stretch.pulses.foot >= span.start
                cuff[later, :3] = span.cuff.sys, span.cuff.dia, span.cuff.map
                cuff[later, 3] = span.age_s(stretch.pulses.foot[later])
        wave[stretch.faults("ecg" in method.needs_with(model)) > 0] = np.nan
        wave[: max(since - stretch.start, 0)] = np.nan
        estimated = levels_of(wave, stretch.pulses.foot)
        rows = np.column_stack([estimated - example.levels, cuff[:, :3] - example.levels, cuff[:, 3]])
        beats.append(rows[np.isfinite(rows).all(axis=1)])
        squares += float(np.nansum((wave - example.abp) ** 2))
        samples += int(np.isfinite(wave + example.abp).sum())
    table, rmse = np.vstack(beats), (squares / samples) ** 0.5 if samples else np.nan
    return Errors(table[:, :3], table[:, 3:6], table[:, 6], rmse)


def figures_of(errors: Errors) -> dict[str, Any]:
    """Mean absolute errors in mmHg, for a card. If no beat could be scored there is only that count."""
    if not len(errors.model):
        return {"beats": 0}
    return {
        "beats": len(errors.model),
        "mae": mean_absolute(errors.model),
        "held_cuff_mae": mean_absolute(errors.held_cuff),
        "wave_rmse": round(errors.wave_rmse, 2),
    }


def mean_absolute(errors: Floats) -> dict[str, float]:
    """The mean absolute value of each column, by the name of its pressure."""
    return by_pressure(np.abs(errors).mean(axis=0))


def by_pressure(values: Floats) -> dict[str, float]:
    """Systolic, diastolic and perhaps mean, by name and rounded."""
    return {name: round(float(value), 2) for name, value in zip(PRESSURES, values, strict=False)}


def intervals_of(
    examples: Iterable[Example], interval_s: int
) -> Iterator[tuple[Example, list[ReadingInterval]]]:
    """Each example, and its intervals. They know the readings of the record's earlier pieces too.

    An interval ends 4 s early, so that the beats which the next reading came from are not scored.
    """
    record = None
    history: deque[tuple[CuffReading, ExaminedSignals]] = deque(maxlen=MOST_EARLIER)
    for example in examples:
        if record != (example.site, example.name):
            record = example.site, example.name
            history.clear()
        positions = example.readings[:, 0]
        _, rows = np.unique((positions - positions[0]) // (interval_s * FS), return_index=True)
        stops = [*(positions[rows[1:]] - CELL), len(example.abp)]
        intervals = []
        for row, stop in zip(rows, stops, strict=True):
            history.append((example.reading(row), example.stretch))
            if positions[row] < stop:
                intervals.append(_interval(example, int(positions[row]), int(stop), tuple(history)))
        yield example, intervals


def _interval(
    example: Example, start: int, stop: int, history: Sequence[tuple[CuffReading, ExaminedSignals]]
) -> ReadingInterval:
    stretches = {cuff.time_s: stretch for cuff, stretch in history}

    def around(time_s: float) -> ExaminedSignals:
        return stretches.get(time_s, example.stretch)

    def measured(measure: Measure, time_s: float) -> Any:
        return around(time_s).shared(measure, time_s)

    cuffs = earlier_readings([cuff for cuff, _ in history], len(history) - 1)
    return ReadingInterval(example.stretch, start, stop, cuffs, example.infusions, around, measured)
