"""What the level network is shown: how a beat, or a reading's beats, differ from those at one reading."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from abpview.imputation.levels.evidence import (
    BESIDE,
    BRISK,
    BRISK_COLUMNS,
    COLUMNS,
    ECG_COLUMNS,
    FIRST_SHAPE,
    LEVEL_COLUMNS,
    NEAR,
    NEIGHBOURS,
    PAIRED,
    SCATTER,
    SLOW,
    STEADY_TRUST,
    TRUST,
    USUAL_ARRIVAL,
)
from abpview.imputation.levels.inputs import cuff_terms
from abpview.imputation.standardising import card_numbers
from abpview.models.card import Card
from abpview.signals.signal import Bools, Floats

SHAPES = COLUMNS[FIRST_SHAPE:]
CHANNELS = [
    *(f"{name}:{part}" for part in ("own", "near", "slow") for name in COLUMNS),
    *(f"{name}:beat{step:+}" for step in NEIGHBOURS for name in BRISK_COLUMNS),
    *(f"{name}:scatter" for name in BRISK_COLUMNS),
    *("trust", "steady_trust", "has_ecg", "is_reading", "time"),
    *(f"{name}:usual" for name in SHAPES),
    *("cuff_sys", "cuff_dia", "cuff_form", "cuff_is_real"),
]
"""They begin with the parts of a row of evidence, in the same places."""
CONTEXT = slice(CHANNELS.index(f"{SHAPES[0]}:usual"), CHANNELS.index("cuff_is_real"))
"""These describe the patient at the reading rather than a change since."""

COLUMN_OF = np.r_[np.tile(np.arange(len(COLUMNS)), 3), np.tile(BRISK, len(NEIGHBOURS) + 1)]
"""The column that each of the first channels comes from."""
_ECG = slice(len(ECG_COLUMNS))
_LEVELS = [COLUMNS.index(name) for name in LEVEL_COLUMNS]
_AMPLITUDE = COLUMNS.index("log_amplitude")
_SAME_PAIRING = 15
"""Arrival times further apart than this, in samples, count from different R peaks."""
_KNEE = 3
"""Changes of more than this many usual ones are compressed."""


@dataclass(frozen=True, eq=False)
class Scales:
    """What a model saw in training. Its card keeps them."""

    gain: Floats
    """For each column, 1 over its usual change in a few minutes. 0 if training never saw it change."""
    shape_centre: Floats
    shape_spread: Floats

    @classmethod
    def of(cls, card: Card) -> "Scales":
        sizes = {"gain": len(COLUMNS), "shape_centre": len(SHAPES), "shape_spread": len(SHAPES)}
        return cls(*(np.array(card_numbers(card, name, size), np.float32) for name, size in sizes.items()))

    def parameters(self) -> dict[str, Any]:
        return {name: [float(f"{value:.4g}") for value in values] for name, values in vars(self).items()}

    def shape(self, rows: Floats) -> Floats:
        """The pulse's slow shape in each row, in standard deviations of the training patients'."""
        return (rows[..., SLOW][..., FIRST_SHAPE:] - self.shape_centre) / self.shape_spread

    def strangeness(self, rows: Floats) -> Floats:
        """How far the pulse's shape is from the usual one of training: about 1 for most patients."""
        return np.sqrt(np.square(self.shape(rows)).mean(axis=-1))


def channels_of(
    rows: Floats, since_s: Floats, readings: int, cuff: Floats, real: Floats, scales: Scales
) -> Floats:
    """`CHANNELS` for sets of rows, shaped (sets, rows, width).

    In each set the first `readings` rows are those of readings, and the very first is the one that all are
    compared with. `cuff` is its systolic, diastolic and mean, and `real` says if a real cuff took it.
    """
    first = rows[:, :1]
    out = np.empty((*rows.shape[:2], len(CHANNELS)), np.float32)
    changes = out[..., : SCATTER.stop]
    changes[:] = rows[..., : SCATTER.stop]
    changes[..., NEAR] -= first[..., SLOW]
    changes[..., SLOW] -= first[..., SLOW]
    changes *= (scales.gain * per_amplitude(first))[..., COLUMN_OF] / _KNEE
    changes[..., SCATTER] = np.log(np.abs(changes[..., SCATTER]) * _KNEE + 0.1) / 2
    steps = changes[..., : BESIDE.stop]
    steps[:] = np.arcsinh(np.clip(steps, -10, 10)) * _KNEE**0.5
    has_ecg = comparable_ecg(rows, first) & scales.gain[_ECG].any()
    changes[..., _ECG.stop > COLUMN_OF] *= has_ecg[..., None]

    state = out[..., SCATTER.stop : CONTEXT.start]
    state[..., 0] = 2 * (rows[..., TRUST] - 1)
    state[..., 1] = 2 * (rows[..., STEADY_TRUST] - 1)
    state[..., 2] = has_ecg
    state[..., 3] = np.arange(rows.shape[1]) < readings
    state[..., 4] = np.arcsinh(np.clip(since_s, -900, 900) / 100) / 2
    context = [np.arcsinh(scales.shape(first[:, 0])) / 2, cuff_terms(cuff), real[:, None]]
    out[..., CONTEXT.start :] = np.hstack(context)[:, None]
    return out


def per_amplitude(rows: Floats) -> Floats:
    """A factor for each column that frees it of the monitor's gain."""
    factors = np.ones((*rows.shape[:-1], len(COLUMNS)), np.float32)
    factors[..., _LEVELS] = np.exp(-rows[..., SLOW][..., _AMPLITUDE, None])
    return factors


def comparable_ecg(rows: Floats, others: Floats) -> Bools:
    """Whether both have an ECG, and pair pulses with R peaks in the same way."""
    alike = np.abs(rows[..., USUAL_ARRIVAL] - others[..., USUAL_ARRIVAL]) <= _SAME_PAIRING
    return alike & (rows[..., PAIRED] > 0.5) & (others[..., PAIRED] > 0.5)
