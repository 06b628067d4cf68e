"""The exclusion rules of Hill et al. (2021) that need the true arterial pressure.

They choose windows for training and for the figures that are set beside the paper's. They never
withhold an estimate, and most do not stop a beat from being scored: they would throw out deep
hypotension, a wide pulse and every large change since the cuff, which is where an estimate matters.
"""

from enum import IntFlag

import numpy as np

from abpview.signals.beats import Pulses, beat_values, find_pulses
from abpview.signals.conditioning import FS
from abpview.signals.curves import median
from abpview.signals.signal import Floats, Ints

LARGEST_STEP = 50.0
"""A greater change from one beat to the next, in mmHg, is taken for an artifact."""
_USUAL_MEAN = (62, 143)
"""The 0.01% and 99.9% quantiles of a window's mean pressure in the shipped models' ICU training records."""


class Exclusion(IntFlag):
    """The numbers are stored, so they never change."""

    MISSING = 1
    MEAN = 2
    MAXIMUM = 4
    MINIMUM = 8
    VARIANCE = 16
    NO_BEATS = 32
    STEP = 64
    FLAT = 128
    WIDE_PULSE = 256
    FAR_FROM_CUFF = 512
    SLOW_RISE = 1024
    PULSE_COUNT = 2048
    PULSE_TIMING = 4096
    OUTLIER = 8192

    @property
    def text(self) -> str:
        """The rules that are broken, in words."""
        return "; ".join(_TEXT[rule] for rule in self)


_TEXT = {
    Exclusion.MISSING: "arterial samples missing",
    Exclusion.MEAN: "mean pressure outside 30 to 200 mmHg",
    Exclusion.MAXIMUM: "highest pressure outside 60 to 300 mmHg",
    Exclusion.MINIMUM: "lowest pressure under 20 mmHg",
    Exclusion.VARIANCE: "arterial variance under 80 mmHg²",
    Exclusion.NO_BEATS: "no arterial beats found",
    Exclusion.STEP: "over 50 mmHg from one beat to the next",
    Exclusion.FLAT: "arterial trace flat",
    Exclusion.WIDE_PULSE: "pulse pressure over 70 mmHg",
    Exclusion.FAR_FROM_CUFF: "systolic over 40 mmHg from the cuff reading",
    Exclusion.SLOW_RISE: "over 0.5 s from diastole to systole",
    Exclusion.PULSE_COUNT: "PPG and arterial beats differ in number",
    Exclusion.PULSE_TIMING: "PPG and arterial peaks over 0.15 s apart",
    Exclusion.OUTLIER: "mean pressure outside the training data's 62 to 143 mmHg",
}


def exclusions(abp: Floats, ppg: Floats | None = None, cuff_sys: float = np.nan) -> Exclusion:
    """The rules that one conditioned window breaks. `ppg` must be slid to meet `abp` already."""
    return broken_rules(abp, find_pulses(abp), None if ppg is None else find_pulses(ppg).peak, cuff_sys)


def broken_rules(abp: Floats, pulses: Pulses, ppg_peaks: Ints | None, cuff_sys: float) -> Exclusion:
    """`exclusions`, for a caller that has found the window's pulses already.

    Two rules depart from the paper's wording. Pulse pressure and the distance from the cuff are
    those of the median beat. A trace is flat after a quarter of a second without change, because
    two equal samples in a row are normal at a monitor's resolution.
    """
    if not len(abp) or np.isnan(abp).any():
        return Exclusion.MISSING
    quarters = abp[: len(abp) - len(abp) % (FS // 4)].reshape(-1, FS // 4).T.copy()
    mean = abp.mean()
    centred = abp - mean
    broken = {
        Exclusion.MEAN: not 30 <= mean <= 200,
        Exclusion.MAXIMUM: not 60 <= abp.max() <= 300,
        Exclusion.MINIMUM: abp.min() < 20,
        Exclusion.VARIANCE: centred @ centred < 80 * len(abp),
        Exclusion.OUTLIER: not _USUAL_MEAN[0] <= mean <= _USUAL_MEAN[1],
        Exclusion.FLAT: (quarters.max(axis=0) - quarters.min(axis=0) < 0.01).any(),
    } | _beat_rules(abp, pulses, ppg_peaks, cuff_sys)
    return Exclusion(sum(rule for rule, is_broken in broken.items() if is_broken))


def _beat_rules(
    abp: Floats, pulses: Pulses, ppg_peaks: Ints | None, cuff_sys: float
) -> dict[Exclusion, bool]:
    if len(pulses) < 2:
        return {Exclusion.NO_BEATS: True}
    values = beat_values(abp, pulses.foot)[:, :2]
    broken = {
        Exclusion.STEP: np.abs(values[1:] - values[:-1]).max(initial=0) > LARGEST_STEP,
        Exclusion.WIDE_PULSE: median(values[:, 0] - values[:, 1]) > 70,
        Exclusion.FAR_FROM_CUFF: abs(median(values[:, 0]) - cuff_sys) > 40,
        Exclusion.SLOW_RISE: _usual_rise(abp, pulses.peak) > 0.5 * FS,
    }
    if ppg_peaks is not None:
        # The first and last beat may be whole in one channel and cut short in the other.
        inner = pulses.peak[1:-1]
        first, last = (pulses.peak[0] + pulses.peak[1]) / 2, (pulses.peak[-2] + pulses.peak[-1]) / 2
        peaks = ppg_peaks[(ppg_peaks > first) & (ppg_peaks < last)]
        if len(peaks) != len(inner):
            broken[Exclusion.PULSE_COUNT] = True
        elif len(inner):
            broken[Exclusion.PULSE_TIMING] = np.abs(peaks - inner).mean() > 0.15 * FS
    return broken


def _usual_rise(abp: Floats, peaks: Ints) -> float:
    """Samples from the trough between two peaks to the second. A pulse's foot may be later than that."""
    pairs = zip(peaks.tolist(), peaks[1:].tolist(), strict=False)
    troughs = np.array([a + abp[a:b].argmin() for a, b in pairs if a < b])
    return float(median(peaks[np.searchsorted(peaks, troughs)] - troughs)) if len(troughs) else 0
