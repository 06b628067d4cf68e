"""The finer shape of each PPG pulse: its harmonics, and where it crests, falls and bends."""

import numpy as np

from abpview.imputation.beat_table import sampled
from abpview.imputation.drawing import unit_ppg
from abpview.imputation.examined import ExaminedSignals
from abpview.signals.signal import Floats

_POINTS = 32
"""A cycle is read at this many points, whatever its length."""
_BEFORE = 4
"""So many of them lie before the upstroke."""
_HARMONICS = range(1, 7)
_LATE_POINTS = (18, 22, 26, 30)
_OFFSETS = np.arange(-12, 52)
"""Samples from the upstroke at which the pulse is read on a fixed clock."""
_BEND_OFFSETS = (-7, -4, -1, 2, 5, 8, 11, 14, 17, 20, 24, 28, 32)

SHAPE_COLUMNS = (
    *(f"harmonic_{number}_{part}" for part in ("size", "phase") for number in _HARMONICS),
    *(f"late_height_{point}" for point in _LATE_POINTS),
    *("crest_time", "fall_time", "notch_time", "log_fall_rate", "log_notch_bend"),
    *(f"bend_{offset}" for offset in _BEND_OFFSETS),
)


def shape_columns(stretch: ExaminedSignals) -> Floats:
    """A row of `SHAPE_COLUMNS` for each pulse of a stretch that has at least two."""
    unit, upstroke = stretch.shared(unit_ppg), stretch.pulses.upstroke
    periods = np.clip(np.diff(upstroke), 20, 200)
    periods = np.r_[periods, periods[-1]][:, None]
    cycle = sampled(unit, upstroke[:, None] + periods * (np.arange(_POINTS + 1) - _BEFORE) / _POINTS)
    pulse = sampled(unit, upstroke[:, None] + _OFFSETS).astype(np.float32)
    columns = [_harmonics(cycle), cycle[:, _LATE_POINTS], _landmarks(pulse, periods), _bends(pulse)]
    return np.hstack(columns, dtype=np.float32)


def _harmonics(cycle: Floats) -> Floats:
    """Of the cycle's slope. Phases count from the upstroke, where they are far from wrapping round."""
    turns = (np.arange(_POINTS) + 0.5 - _BEFORE) / _POINTS
    spectrum = np.diff(cycle) @ np.exp(-2j * np.pi * np.outer(turns, _HARMONICS))
    return np.hstack([np.log(np.abs(spectrum) + 0.02), np.angle(spectrum + 0.02)])


def _landmarks(pulse: Floats, periods: Floats) -> Floats:
    """Each time is a centre of weight and not the place of a maximum, so that it never jumps."""
    times = _OFFSETS[2:-2].astype(np.float32)
    before, height, after = pulse[:, :-4], pulse[:, 2:-2], pulse[:, 4:]
    in_this_beat = np.clip((0.75 * periods - times) / 4, 0, 1).astype(np.float32)
    crest = np.exp(25 * (height - 1)) * in_this_beat * (times > 0)
    fall = np.maximum(before - after, 0) * in_this_beat * (times > 6)
    bend = np.maximum(before + after - 2 * height, 0) * in_this_beat * (times > 14)
    weights = (crest + 1e-12, np.square(np.square(fall)) + 1e-12, np.square(bend) * bend + 1e-12)
    centres = [weight @ times / weight.sum(axis=1) for weight in weights]
    return np.column_stack([*centres, np.log(fall.max(axis=1) + 0.01), np.log(bend.max(axis=1) + 0.003)])


def _bends(pulse: Floats) -> Floats:
    """The second derivative, which shows reflected waves that the heights hide."""
    at = np.array(_BEND_OFFSETS) - _OFFSETS[0]
    return pulse[:, at - 3] + pulse[:, at + 3] - 2 * pulse[:, at]
