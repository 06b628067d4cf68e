"""Frames of pulse transit time with their true pressures, and IEEE 1708's measure of a model on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from abpview.agreement.standards import ieee_1708_grade
from abpview.base.errors import TrainingError
from abpview.imputation.standardising import mean_and_sd
from abpview.imputation.transit import CHANNELS, FRAME, calibrate, frame_inputs, frame_medians, frames_of
from abpview.models.model import Model
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats
from abpview.training.appraisal import mean_absolute
from abpview.training.corpus import Example

SCALING = (
    "Transit times in seconds and pressures in mmHg, less `mean`, over `sd`. "
    "The outputs are added to the cuff's systolic and diastolic pressure."
)
DEPARTURES = [
    "Signals are at 100 Hz and low-passed at 16 Hz, and the ECG is whichever lead the record has.",
    "The PPG's foot is where the tangent to its upstroke meets the level of the trough, between samples.",
    "A pulse is paired with the R peak that it follows most steadily, which need not be the last before it.",
    "Every cuff reading calibrates afresh; the paper calibrates once, on the first frame.",
    "The paper does not say how the calibration enters. Here a model gives the change from the reading.",
    "The paper gives no mean. Here it keeps the reading's place between diastolic and systolic pressure.",
    "Held-out frames are of other patients, and are not rebalanced to IEEE 1708's ranges of pressure.",
]

_READINGS_A_RECORD = 4
_LEAST_READINGS = 200
_OLDEST_S = 420
_SINCE_S = {"at_calibration": (0, 5), **{f"after_{m}_min": (60 * m - 30, 60 * m + 30) for m in range(1, 7)}}


@dataclass(frozen=True, eq=False)
class Frames:
    """A row for each 5 s frame that begins after its calibration."""

    inputs: Floats
    moved: Floats
    """The frame's median systolic and diastolic pressure, less the reading's."""
    age_s: Floats
    """From the reading to the frame's start."""


def training_frames(examples: Sequence[Example], rng: np.random.Generator) -> Frames:
    """Frames after a few readings of each example, drawn at random; after more, if the examples are few."""
    count = max(_READINGS_A_RECORD, _LEAST_READINGS // len(examples))
    return _frames([(e, row) for e in examples for row in rng.integers(len(e.readings), size=count)])


def scoring_frames(examples: Sequence[Example]) -> Frames:
    """The paper's protocol: one calibration, at the start."""
    return _frames([(example, 0) for example in examples])


def ieee_figures(model: Model, frames: Frames) -> dict[str, Any]:
    """Mean absolute difference and its grades, in the frame after calibration and minutes later."""
    mean, sd = mean_and_sd(model.card, len(CHANNELS))
    errors = model.run({"frame": (frames.inputs - mean) / sd})[0] - frames.moved
    figures = {}
    for name, (youngest, oldest) in _SINCE_S.items():
        rows = (frames.age_s >= youngest) & (frames.age_s < oldest)
        if rows.any():
            own, held = mean_absolute(errors[rows]), mean_absolute(frames.moved[rows])
            figures[name] = {
                "frames": int(rows.sum()),
                **own,
                "grades": "/".join(map(ieee_1708_grade, own.values())),
                **{f"held_cuff_{pressure}": value for pressure, value in held.items()},
            }
    return {"ieee_1708": figures}


def _frames(readings: Sequence[tuple[Example, int]]) -> Frames:
    table = np.vstack([np.empty((0, len(CHANNELS) + 3)), *_tables(readings)]).astype(np.float32)
    if not len(table):
        raise TrainingError("No pulse transit time can be measured: the PPG does not follow the R peaks.")
    return Frames(table[:, :-3], table[:, -3:-1], table[:, -1])


def _tables(readings: Sequence[tuple[Example, int]]) -> Iterator[Floats]:
    for example, row in readings:
        cuff = example.reading(row)
        if calibration := calibrate(example.stretch, cuff):
            frames = frames_of(example.stretch)
            true = np.column_stack([frame_medians(column, frames) for column in example.levels.T[:2]])
            age_s = frames * FRAME / FS - cuff.time_s
            table = np.column_stack(
                [frame_inputs(example.stretch, calibration), true - (cuff.sys, cuff.dia), age_s]
            )
            wanted = (np.diff(frames, prepend=-1) > 0) & (age_s >= 0) & (age_s < _OLDEST_S)
            yield table[wanted & np.isfinite(table).all(axis=1)]
