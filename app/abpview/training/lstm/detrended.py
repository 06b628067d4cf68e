"""The data of Sideris et al. (2016), detrended PPG and pressure, and their measure of a model on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from abpview.base.errors import TrainingError
from abpview.imputation.methods import lstm
from abpview.imputation.methods.ppg_scaling import usable_ppg
from abpview.models.model import Model
from abpview.signals.beats import beat_values, find_pulses
from abpview.signals.conditioning import FS, WINDOW
from abpview.signals.signal import Floats
from abpview.training.corpus import Example

HISTORY = FS
"""Samples of PPG that an output must have before it, to count. Linear regression sees this many."""

_STEP = 4 * FS


@dataclass(frozen=True, eq=False)
class Detrended:
    """A row for each 32 s window, in float16."""

    ppg: Floats
    """As the network takes it."""
    abp: Floats

    def __len__(self) -> int:
        return len(self.abp)


def detrended_windows(
    examples: Sequence[Example], what: str, first: int = 0, last: float = np.inf, apart: int = WINDOW
) -> Detrended:
    """The faultless windows, at least `apart` from each other, between two samples of their record."""
    ppg, abp = [], []
    for example in examples:
        stretch = example.stretch
        usable = usable_ppg(stretch)
        broken = np.r_[0, np.cumsum(np.isnan(usable + example.abp))]
        start = max(first - stretch.start, 0)
        while start + WINDOW <= min(len(usable), last - stretch.start):
            if broken[start] != broken[start + WINDOW]:
                start += min(_STEP, apart)
                continue
            ppg.append(lstm.network_input(usable[start : start + WINDOW]).astype(np.float16))
            abp.append(lstm.detrended(example.abp[start : start + WINDOW]).astype(np.float16))
            start += apart
    if not ppg:
        raise TrainingError(f"There are no 32 s of good PPG beside a working arterial line in {what}.")
    return Detrended(np.array(ppg), np.array(abp))


def paper_figures(model: Model, windows: Detrended) -> dict[str, Any]:
    """RMSE of the detrended wave and of its peaks and troughs, and the mean correlation of a window."""
    beats, squares, correlations = [np.empty((0, 2))], [], []
    waves = lstm.waves_of(model, windows.ppg)[:, HISTORY:]
    for wave, true in zip(waves, windows.abp[:, HISTORY:].astype(np.float32), strict=True):
        feet = find_pulses(true).foot
        beats.append((beat_values(wave, feet) - beat_values(true, feet))[:, :2])
        squares.append(np.mean((wave - true) ** 2))
        correlations.append(np.corrcoef(wave, true)[0, 1] if np.ptp(wave) else 0.0)
    systolic, diastolic = np.sqrt(np.mean(np.vstack(beats) ** 2, axis=0))
    rmse = {"wave": np.sqrt(np.mean(squares)), "systolic": systolic, "diastolic": diastolic}
    figures = {f"{name}_rmse": round(float(value), 2) for name, value in rmse.items()}
    return figures | {"correlation": round(float(np.mean(correlations)), 3)}
