"""What the V-Net proper sees and gives: the PPG's beats in, the arterial contour of the same beats out.

Both are unit beats, 0 at the foot and 1 at the peak. How high each beat stands is the level
network's business, so that a convincing shape cannot move a pressure.
"""

import numpy as np

from abpview.imputation.change import cuff_terms
from abpview.imputation.drawing import unit_ppg
from abpview.imputation.examined import ExaminedSignals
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


def contour_inputs(stretch: ExaminedSignals, part: slice, cuff: CuffReading) -> Floats:
    """A row of `CHANNELS` for each sample of a part of a stretch that has pulses."""
    waves = wave_channels(stretch)[part]
    rows = np.empty((len(waves), len(CHANNELS)), np.float32)
    rows[:, : waves.shape[1]], rows[:, waves.shape[1] :] = waves, cuff_terms(cuff)
    return rows


def wave_channels(stretch: ExaminedSignals) -> Floats:
    """The channels that do not depend on the reading."""
    return stretch.shared(_waves)


def _waves(stretch: ExaminedSignals) -> Floats:
    unit, ppg, upstroke = stretch.shared(unit_ppg), filled(stretch.ppg), stretch.pulses.upstroke
    swing = ppg - moving_mean(ppg, 4 * FS + 1)
    size = np.maximum(moving_mean(np.abs(swing), 8 * FS + 1), 1e-12)
    # The clock restarts a little before each upstroke, where the arterial rise begins.
    restarts = np.clip(upstroke[1:] - 15, 0, len(ppg)).astype(np.intp)
    since = np.arange(len(ppg)) - np.repeat(upstroke, np.diff(np.r_[0, restarts, len(ppg)]))
    columns = (
        4 * unit - 1.6,
        25 * np.gradient(unit),
        np.clip(swing / size, -5, 5),
        np.clip(since, -15, 150) / 30,
    )
    return np.stack(columns, axis=1, dtype=np.float32)
