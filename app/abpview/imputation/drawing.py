"""Between a wave and the pressures of its beats. Beat `i` runs from `feet[i]` to the next foot."""

import numpy as np

from abpview.imputation.examined import ExaminedSignals
from abpview.signals.beats import beat_values, foot_values
from abpview.signals.conditioning import filled
from abpview.signals.curves import through_points
from abpview.signals.signal import Floats, Ints

_RAMP = 6
"""Samples before a foot over which one beat's value gives way to the next."""


def levels_of(wave: Floats, feet: Ints) -> Floats:
    """`beat_values` with a row for every foot: the last beat runs to the end of `wave`."""
    return beat_values(wave, np.append(feet, len(wave)))


def held(values: Floats, feet: Ints, length: int) -> Floats:
    """Each beat's value held over its samples. `values` has a row for every foot."""
    edges = np.concatenate([[0], feet[1:], [length]])
    return values.T.repeat(edges[1:] - edges[:-1], axis=-1).T


def eased(values: Floats, feet: Ints, length: int) -> Floats:
    """As `held` for one value a beat, but without a jump at each foot."""
    values = values.astype(np.float32, copy=False)
    wave = held(values, feet, length)
    ramps = np.minimum(feet[1:] - feet[:-1], _RAMP).astype(np.float32)
    before = np.minimum(np.arange(1, _RAMP, dtype=np.float32)[:, None], ramps)
    slopes = (values[:-1] - values[1:]) / np.maximum(ramps, 1)
    wave[feet[1:] - before.astype(np.intp)] = values[1:] + slopes * before
    return wave


def unit_beats(wave: Floats, feet: Ints) -> Floats:
    """`wave` rescaled so that every beat rises from 0 at its foot to 1 at its peak."""
    wave = filled(wave)
    above = wave - through_points(feet, foot_values(wave, feet), len(wave))
    above /= eased(np.maximum(np.maximum.reduceat(above, feet), 1e-12), feet, len(wave))
    return above.clip(-0.3, 1.3, out=above)


def unit_ppg(stretch: ExaminedSignals) -> Floats:
    """The stretch's PPG as `unit_beats`. Ask for it through `stretch.shared`."""
    return unit_beats(stretch.ppg, stretch.pulses.foot)


def drawn(unit: Floats, feet: Ints, levels: Floats) -> Floats:
    """Unit beats scaled to `levels`: a row for every foot, of systolic, diastolic and perhaps mean.

    The mean is met by making a beat fuller or leaner, as far as that keeps it a pulse.
    """
    base = through_points(feet, levels[:, 1], len(unit))
    height = eased(levels[:, 0] - _under_peaks(base, unit, feet, levels[:, 1]), feet, len(unit))
    wave = base + height * unit
    if levels.shape[1] < 3:
        return wave
    fullness = height * (unit * (1 - unit)).clip(0, 1)
    lacking = levels[:, 2] * (np.append(feet[1:], len(unit)) - feet) - np.add.reduceat(wave, feet)
    amount = (lacking / np.maximum(np.add.reduceat(fullness, feet), 1e-6)).clip(-0.95, 0.95)
    fullness *= held(amount.astype(np.float32), feet, len(unit))
    return wave + fullness


def _under_peaks(base: Floats, unit: Floats, feet: Ints, otherwise: Floats) -> Floats:
    """The highest that `base` is under each beat's peak; `otherwise` for a beat that does not reach 1."""
    tops = (unit > 0.99).nonzero()[0]
    firsts = np.searchsorted(tops, np.append(feet, len(unit)))
    highest = np.maximum.reduceat(np.append(base[tops], -np.inf), firsts[:-1])
    return np.where(firsts[1:] > firsts[:-1], highest, otherwise)
