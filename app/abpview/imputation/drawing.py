"""Between a wave and the pressures of its beats. Beat `i` runs from `feet[i]` to the next foot."""

import numpy as np

from abpview.imputation.examined import ExaminedSignals
from abpview.signals.beats import beat_values
from abpview.signals.conditioning import filled
from abpview.signals.signal import Floats, Ints

_RAMP = 6
"""Samples before a foot over which one beat's value gives way to the next."""


def levels_of(wave: Floats, feet: Ints) -> Floats:
    """`beat_values` with a row for every foot: the last beat runs to the end of `wave`."""
    return beat_values(wave, np.r_[feet, len(wave)])


def held(values: Floats, feet: Ints, length: int) -> Floats:
    """Each beat's value held over its samples. `values` has a row for every foot."""
    return np.repeat(values, np.diff(np.r_[0, feet[1:], length]), axis=0)


def eased(values: Floats, feet: Ints, length: int) -> Floats:
    """As `held` for one value a beat, but without a jump at each foot."""
    knots = np.column_stack([feet, np.maximum(np.r_[feet[1:], length + _RAMP] - _RAMP, feet)]).ravel()
    return np.interp(np.arange(length), knots, np.repeat(values, 2)).astype(np.float32)


def unit_beats(wave: Floats, feet: Ints) -> Floats:
    """`wave` rescaled so that every beat rises from 0 at its foot to 1 at its peak."""
    wave = filled(wave)
    above = wave - _through_feet(levels_of(wave, feet)[:, 1], feet, len(wave))
    height = np.maximum.reduceat(above, feet)
    return np.clip(above / eased(np.maximum(height, 1e-12), feet, len(wave)), -0.3, 1.3)


def unit_ppg(stretch: ExaminedSignals) -> Floats:
    """The stretch's PPG as `unit_beats`. Ask for it through `stretch.shared`."""
    return unit_beats(stretch.ppg, stretch.pulses.foot)


def drawn(unit: Floats, feet: Ints, levels: Floats) -> Floats:
    """Unit beats scaled to `levels`: a row for every foot, of systolic, diastolic and perhaps mean.

    The mean is met by making a beat fuller or leaner, as far as that keeps it a pulse.
    """
    base = _through_feet(levels[:, 1], feet, len(unit))
    peak = np.maximum.reduceat(np.where(unit > 0.99, base, -np.inf), feet)
    height = eased(levels[:, 0] - np.where(np.isfinite(peak), peak, levels[:, 1]), feet, len(unit))
    wave = base + height * unit
    if levels.shape[1] < 3:
        return wave
    fullness = height * np.maximum(unit * (1 - unit), 0)
    lacking = levels[:, 2] * np.diff(np.r_[feet, len(unit)]) - np.add.reduceat(wave, feet)
    amount = np.clip(lacking / np.maximum(np.add.reduceat(fullness, feet), 1e-6), -0.95, 0.95)
    return wave + fullness * held(amount.astype(np.float32), feet, len(unit))


def _through_feet(values: Floats, feet: Ints, length: int) -> Floats:
    return np.interp(np.arange(length), feet, values).astype(np.float32)
