"""Training samples for the V-Net proper: the PPG's unit beats beside the true pressure's."""

import numpy as np

from abpview.imputation import contour
from abpview.imputation.drawing import held, unit_beats, unit_ppg
from abpview.imputation.levels.inputs import cuff_terms
from abpview.signals.beats import arrival_times
from abpview.signals.conditioning import FS
from abpview.signals.timing import advanced, lateness
from abpview.training.corpus import Example
from abpview.training.vnet.monitors import cuff_errors, shifted
from abpview.training.vnet.reservoir import Rows

CROP = 32 * contour.STRIDE
_PIECE = 2 * CROP
_LEAST_SCORED = 0.5
_OLDEST_S = 300


def contour_rows(example: Example, rng: np.random.Generator, mismeasured: bool = False) -> Rows:
    """The example in pieces, each with a reading from before it. Empty if none is usable.

    `residual` is the true unit beat less the PPG's, and `height` the true pulse pressure that turns
    it into mmHg: zero where there is nothing to score.
    """
    stretch, positions = example.stretch, example.readings[:, 0]
    feet = stretch.pulses.foot
    if len(feet) < 2:
        return {}
    # The method brings each beat forward by its lateness after drawing it, so it must draw it that late.
    upstroke = stretch.pulses.upstroke
    abp = advanced(example.abp, upstroke, -lateness(upstroke, arrival_times(stretch.r_peaks, upstroke)))
    residual = unit_beats(abp, feet) - stretch.shared(unit_ppg)
    levels = example.levels_to_draw()
    height = np.nan_to_num(held(levels[:, 0] - levels[:, 1], feet, len(residual)))
    height[(stretch.faults(with_ecg=False) > 0) | np.isnan(abp)] = 0
    pieces = []
    for start in range(feet[0], feet[-1] - _PIECE, _PIECE):
        part = slice(start, start + _PIECE)
        if np.mean(height[part] > 0) >= _LEAST_SCORED:
            row = int(np.searchsorted(positions[:-1], start - rng.uniform(0, _OLDEST_S * FS)))
            cuff = shifted(example.reading(row), mismeasured * cuff_errors((), rng))
            terms = cuff_terms((cuff.sys, cuff.dia, cuff.map))
            pieces.append((contour.wave_channels(stretch)[part], terms, residual[part], height[part]))
    names = ("waves", "cuff", "residual", "height")
    columns = zip(*pieces, strict=True)
    return {name: np.array(column, np.float16) for name, column in zip(names, columns, strict=False)}


def cropped(rows: Rows, rng: np.random.Generator) -> Rows:
    """A batch of `CROP` samples from somewhere in each piece."""
    count = len(rows["cuff"])
    crop = np.arange(count)[:, None], rng.integers(_PIECE - CROP + 1, size=(count, 1)) + np.arange(CROP)
    cuff = np.repeat(rows["cuff"][:, None], CROP, axis=1)
    return {
        "wave": np.concatenate([rows["waves"][crop], cuff], axis=2, dtype=np.float32),
        "residual": rows["residual"][crop].astype(np.float32),
        "height": rows["height"][crop].astype(np.float32),
    }
