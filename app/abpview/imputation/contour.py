"""What the V-Net proper sees and gives: the PPG's beats in, the arterial contour of the same beats out.

Both are unit beats, 0 at the foot and 1 at the peak. How high each beat stands is the level
network's business, so that a convincing shape cannot move a pressure.
"""

import math

import numpy as np

from abpview.imputation.drawing import unit_ppg
from abpview.imputation.examined import ExaminedSignals
from abpview.imputation.levels.inputs import cuff_terms
from abpview.records.events import CuffReading
from abpview.signals.conditioning import FS, filled, moving_mean
from abpview.signals.signal import Floats

CHANNELS = ["unit_ppg", "unit_slope", "ppg", "since_upstroke", "cuff_sys", "cuff_dia", "cuff_form"]
STRIDE = 16
"""The network's input is a multiple of this long, and begins at a multiple of it in the record."""
REACH = 8 * FS
"""More than the network's reach and two of the longest beats."""
USUAL_ERROR = 0.05
"""Of a unit beat. The network's second output is the log of its expected error over this."""
_RISE_BEFORE_UPSTROKE = 15
"""Samples by which the arterial rise may begin before the PPG's upstroke."""


def part_for(start: int, stop: int) -> slice:
    """What the network must see of a stretch, to draw samples `start` to `stop` as it would in any other."""
    first = max(start - REACH, 0) // STRIDE * STRIDE
    last = math.ceil((stop + REACH) / STRIDE) * STRIDE
    return slice(first, last)


def contour_inputs(stretch: ExaminedSignals, part: slice, cuff: CuffReading) -> Floats:
    """A row of `CHANNELS` for each sample of a part of a stretch that has pulses."""
    waves = wave_channels(stretch)[part]
    rows = np.empty((len(waves), len(CHANNELS)), np.float32)
    rows[:, : waves.shape[1]] = waves
    rows[:, waves.shape[1] :] = cuff_terms((cuff.sys, cuff.dia, cuff.map))
    return rows


def wave_channels(stretch: ExaminedSignals) -> Floats:
    """The channels that do not depend on the reading."""
    return stretch.shared(_waves)


def _waves(stretch: ExaminedSignals) -> Floats:
    """Each is scaled to about 0 ± 1."""
    unit = stretch.shared(unit_ppg)
    height = 4 * unit - 1.6
    slope = 25 * np.gradient(unit)
    swing = np.clip(_swing(filled(stretch.ppg)), -5, 5)
    since = np.clip(_since_upstroke(stretch.pulses.upstroke, len(unit)), -_RISE_BEFORE_UPSTROKE, 150) / 30
    return np.stack([height, slope, swing, since], axis=1, dtype=np.float32)


def _swing(ppg: Floats) -> Floats:
    """The PPG about its baseline, over its usual size. Unlike unit beats, it shows a weak beat as weak."""
    swing = ppg - moving_mean(ppg, 4 * FS + 1)
    usual_size = moving_mean(np.abs(swing), 8 * FS + 1)
    return swing / np.maximum(usual_size, 1e-12)


def _since_upstroke(upstrokes: Floats, length: int) -> Floats:
    """Samples since the upstroke of the beat that each belongs to. A beat begins with its rise."""
    beginnings = np.clip(upstrokes[1:] - _RISE_BEFORE_UPSTROKE, 0, length).astype(np.intp)
    lengths = np.diff(beginnings, prepend=0, append=length)
    return np.arange(length, dtype=float) - np.repeat(upstrokes, lengths)
