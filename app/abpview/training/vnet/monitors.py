"""The same patient as another monitor, or a real cuff, would have recorded them."""

import zlib
from dataclasses import replace

import numpy as np
from scipy import signal

from abpview.imputation.examined import examine
from abpview.imputation.levels.process import CUFF_BIAS_MMHG, CUFF_SD_MMHG
from abpview.quality.scoring import Scorer
from abpview.records.events import CuffReading
from abpview.signals.conditioning import FS, filled, moving_mean
from abpview.signals.signal import Floats
from abpview.training.corpus import Example


def on_another_monitor(example: Example, scorer: Scorer, rng: np.random.Generator) -> Example:
    """`example` with other filters and gain control on its PPG, and its ECG up to 1.5 s further ahead.

    Generators with the same seed give the same monitor, whatever the example's length.
    Lead polarity and a constant gain are not varied, because no feature depends on them.
    """
    stretch = example.stretch
    lead = int(rng.integers(3 * FS // 2)) if stretch.ecg is not None and rng.random() < 0.5 else 0
    ppg = np.where(np.isnan(stretch.ppg), np.nan, _refiltered(filled(stretch.ppg), rng)).astype(np.float32)
    ecg = None if stretch.ecg is None else np.r_[stretch.ecg[lead:], np.full(lead, np.nan, np.float32)]
    return replace(
        example,
        stretch=examine(stretch.start, ecg, ppg, scorer, scorer.threshold),
        readings=example.readings - np.array([lead, 0, 0, 0], np.float32),
    )


def cuff_errors(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Errors of a real cuff in systolic, diastolic and mean. Most is common to the three."""
    mixed = rng.standard_normal((*shape, 1)) + rng.standard_normal((*shape, 3)) / 2
    return (CUFF_SD_MMHG * mixed / np.hypot(1, 0.5)).astype(np.float32)


def as_a_real_cuff(reading: CuffReading, record_name: str) -> CuffReading:
    """A derived reading with an error of its own, and one that it shares with all those of its record."""
    record = zlib.crc32(record_name.encode(errors="replace"))
    lasting = CUFF_BIAS_MMHG * np.random.default_rng(record).choice([-1, 1])
    own = cuff_errors((), np.random.default_rng([record, round(reading.time_s * FS)]))
    return replace(shifted(reading, lasting + own), source="measured")


def shifted(cuff: CuffReading, by: Floats) -> CuffReading:
    return replace(cuff, sys=cuff.sys + by[0], dia=cuff.dia + by[1], map=cuff.map + by[2])


def _refiltered(ppg: Floats, rng: np.random.Generator) -> Floats:
    x = ppg - np.median(ppg)
    if rng.random() < 0.6:
        x = signal.lfilter(*signal.butter(1, rng.uniform(0.1, 0.9), "highpass", fs=FS), x)
    if rng.random() < 0.5:
        x = signal.filtfilt(*signal.butter(2, rng.uniform(5, 12), fs=FS), x)
    elif rng.random() < 0.6:
        x = x + rng.uniform(0.3, 1.5) * (x - moving_mean(x, 9))
    if rng.random() < 0.3:
        x = x / np.sqrt(moving_mean(x**2, int(rng.uniform(5, 30) * FS)) + 0.01 * x.var() + 1e-20)
    steps, noise = rng.random() < 0.4, rng.uniform(0, 0.15) * (rng.random() < 0.3)
    if steps:
        for at in rng.integers(len(x), size=1 + len(x) // (200 * FS)):
            x[at:] *= np.exp(rng.normal(0, 0.4))
    if noise:
        x = x + noise * x.std() * moving_mean(rng.standard_normal(len(x)), 7)
    return x
