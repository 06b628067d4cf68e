"""How a model does on examples that it did not learn from, beside the held cuff: the figures of its card."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from abpview.imputation.drawing import levels_of
from abpview.imputation.method import MethodInfo, ReadingInterval
from abpview.models.model import Model
from abpview.quality.reasons import Reason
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
    method: MethodInfo, model: Model, examples: Sequence[Example], interval_s: int = 300, since: int = 0
) -> Errors:
    """Run the method as imputation does, with a reading derived every `interval_s`.

    What comes before the record's sample `since` is not scored.
    """
    assert method.with_model
    estimator = method.with_model(model)
    beats, squares = [np.empty((0, 7))], [np.empty(0)]
    for example in examples:
        stretch = example.stretch
        wave, cuff = np.full(len(example.abp), np.nan), np.full((len(stretch.pulses), 4), np.nan)
        for span in spans_of(example, interval_s):
            if not isinstance(answer := estimator(span), Reason):
                wave[span.part] = answer.abp
                later = stretch.pulses.foot >= span.start
                cuff[later, :3] = span.cuff.sys, span.cuff.dia, span.cuff.map
                cuff[later, 3] = span.age_s(stretch.pulses.foot[later])
        wave[stretch.faults("ecg" in method.needs) > 0] = np.nan
        wave[: max(since - stretch.start, 0)] = np.nan
        estimated = levels_of(wave, stretch.pulses.foot)
        rows = np.column_stack([estimated - example.levels, cuff[:, :3] - example.levels, cuff[:, 3]])
        beats.append(rows[np.isfinite(rows).all(axis=1)])
        squares.append((wave - example.abp)[np.isfinite(wave + example.abp)] ** 2)
    table, square = np.vstack(beats), np.concatenate(squares)
    rmse = float(np.sqrt(square.mean())) if len(square) else np.nan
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


def spans_of(example: Example, interval_s: int) -> Iterator[ReadingInterval]:
    """Each ends 4 s early, so that the beats which the next reading came from are not scored."""
    measured = cache(lambda measure, time_s: measure(example.stretch, time_s))
    positions = example.readings[:, 0]
    _, rows = np.unique((positions - positions[0]) // (interval_s * FS), return_index=True)
    stops = [*(positions[rows[1:]] - CELL), len(example.abp)]
    for count, stop in enumerate(stops, 1):
        start = int(positions[rows[count - 1]])
        if start < stop:
            cuffs = tuple(map(example.reading, rows[:count]))
            yield ReadingInterval(
                example.stretch,
                start,
                int(stop),
                cuffs,
                example.infusions,
                lambda _: example.stretch,
                measured,
            )
