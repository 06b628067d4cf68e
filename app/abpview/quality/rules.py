"""The exclusion rules of Hill et al. (2021) on ECG and PPG, which withhold an estimate.

The paper keeps or drops whole 32 s windows. Here each 4 s cell is judged by the 32 s around it,
so that a fault costs no more signal than it must.
"""

import numpy as np

from abpview.quality.reasons import Reason
from abpview.signals.conditioning import CELL, FS, WINDOW, filled
from abpview.signals.curves import windows
from abpview.signals.signal import Floats, Ints

_CELLS = WINDOW // CELL
_LEAST_VARIANCE = 1e-4
_BEATS_A_SECOND = (0.5, 4.0)
_THINNING = 5
"""Quartiles are taken from every fifth sample."""

# The paper drops windows whose scaled mean lies beyond the training data's extreme quantiles.
# The 99.9% quantiles were 0.44 and 0.93. The limits are about twice that, to leave room for other
# monitors, and hold in either direction because a lead may be inverted.
_PPG_MEAN_LIMIT = 1.0
_ECG_MEAN_LIMIT = 2.0


def ppg_faults(ppg: Floats, peaks: Ints) -> Ints:
    """A `Reason` for each cell of a conditioned PPG whose length is a whole number of cells."""
    reasons = (Reason.PPG_MISSING, Reason.PPG_FLAT, Reason.PPG_TOO_SLOW, Reason.PPG_TOO_FAST)
    return _faults(ppg, peaks, reasons, _PPG_MEAN_LIMIT)


def ecg_faults(ecg: Floats, r_peaks: Floats) -> Ints:
    """A `Reason` for each cell of a conditioned ECG whose length is a whole number of cells."""
    reasons = (Reason.ECG_MISSING, Reason.ECG_FLAT, Reason.ECG_TOO_SLOW, Reason.ECG_TOO_FAST)
    return _faults(ecg, r_peaks, reasons, _ECG_MEAN_LIMIT)


def _faults(x: Floats, beats: Floats | Ints, reasons: tuple[Reason, ...], mean_limit: float) -> Ints:
    wave = filled(x)
    cells = wave.reshape(-1, CELL)
    present = np.ones(len(cells)) if wave is x else np.isfinite(x).reshape(-1, CELL).mean(axis=1)
    top, bottom = cells.max(axis=1), cells.min(axis=1)
    moving = top - bottom > 1e-5 * np.maximum(top, -bottom)
    # Missing and flat cells are faults of their own, and do not count against their neighbours.
    live = present * moving
    thinned = cells[:, ::_THINNING].copy()
    thinned[live <= 0.5] = np.inf
    ordered = np.sort(_around(thinned, np.inf), axis=1)
    count = _around(live > 0.5, 0).sum(axis=1) * thinned.shape[1]
    quartiles = ordered[np.arange(len(cells)), count * np.arange(1, 4)[:, None] // 4]
    low, median, high = np.where(count > 0, quartiles, np.nan)
    spread = high - low
    mean = _around(np.where(live > 0.5, thinned.sum(axis=1), 0), 0).sum(axis=1) / np.maximum(count, 1)
    found = np.bincount(beats.astype(np.intp) // CELL, minlength=len(cells))
    rate = _around(found, 0).sum(axis=1) / np.maximum(_around(live, 0).sum(axis=1) * CELL / FS, 1)
    centred = cells - cells.mean(axis=1, keepdims=True)
    variance = np.einsum("ij,ij->i", centred, centred) / CELL
    broken = [
        present < 0.5,
        ~moving | (variance < _LEAST_VARIANCE * spread**2),
        rate < _BEATS_A_SECOND[0],
        rate > _BEATS_A_SECOND[1],
        np.abs(mean - median) > mean_limit * spread,
    ]
    return np.select(broken, [*reasons, Reason.OUTLIER]).astype(np.uint8)


def _around(cells: np.ndarray, outside: float) -> np.ndarray:
    """For each cell, a row of what the cells of the window around it hold."""
    padded = np.full((len(cells) + _CELLS - 1, *cells.shape[1:]), outside, cells.dtype)
    padded[_CELLS // 2 - 1 : -_CELLS // 2] = cells
    return windows(padded.ravel(), _CELLS * cells[0].size, cells[0].size)
