"""What happens to a PPG: harmless differences between monitors, and artifacts that spoil it."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from abpview.signals.conditioning import CELL, FS, conditioned
from abpview.signals.signal import Floats, Signal

Artifact = Callable[[Floats, Generator], tuple[Floats, float]]
"""Takes a cell, and gives it back spoiled, with the highest score that it can still deserve.

A ceiling of 1 leaves the verdict to the comparison with the arterial line.
"""

_PULSE_BAND = signal.butter(1, [0.5, 6], "bandpass", fs=FS, output="sos")


def as_another_monitor(ppg: Floats, rng: Generator) -> Floats:
    """The same pulses through other filters and a coarser converter, with more or less breathing."""
    wave = (ppg - ppg.mean()) / ppg.std()
    if rng.random() < 0.5:
        wave = signal.lfilter(*signal.butter(1, _log_uniform(rng, 0.05, 0.8), "highpass", fs=FS), wave)
    if rng.random() < 0.4:
        wave = ndimage.gaussian_filter1d(wave, rng.uniform(0.5, 3.5))
    elif rng.random() < 0.4:
        wave = wave + rng.uniform(0, 1.5) * (wave - ndimage.gaussian_filter1d(wave, 6))
    if rng.random() < 0.5:
        phase = 2 * np.pi * rng.uniform(0.1, 0.4) * np.arange(len(wave)) / FS
        wave = wave * (1 + rng.uniform(0, 0.2) * np.sin(phase))
        wave += _log_uniform(rng, 0.05, 1) * np.sin(phase + rng.uniform(0, 2 * np.pi))
    if rng.random() < 0.3:
        step = _log_uniform(rng, 0.02, 0.3)
        wave = _lowpassed(step * np.round(wave / step))
    return wave.astype(np.float32)


def motion(cell: Floats, rng: Generator) -> tuple[Floats, float]:
    """A swing in the band of the pulse itself, from a twitch to the whole cell."""
    swing = ndimage.gaussian_filter1d(rng.normal(size=CELL), _log_uniform(rng, 3, 25), mode="wrap")
    envelope = np.exp(-0.5 * ((np.arange(CELL) - rng.uniform(0, CELL)) / _log_uniform(rng, 20, 300)) ** 2)
    size = _log_uniform(rng, 0.3, 8) * cell.std()
    return cell + size * envelope * swing / swing.std(), 1.0


def noise(cell: Floats, rng: Generator) -> tuple[Floats, float]:
    hiss = _lowpassed(rng.normal(size=CELL))
    return cell + _log_uniform(rng, 0.05, 4) * cell.std() * hiss / hiss.std(), 1.0


def dropout(cell: Floats, rng: Generator) -> tuple[Floats, float]:
    """The sensor holds its last value, or goes to a fixed level, for a second or more."""
    length = int(rng.uniform(FS, CELL - 10))
    start = int(np.clip(rng.uniform(-FS, CELL - length + FS), 0, CELL - length))
    level = cell[start] if rng.random() < 0.4 else cell.mean() + rng.normal(0, 2.5) * cell.std()
    spoiled = cell.copy()
    spoiled[start : start + length] = level
    return _lowpassed(spoiled), 0.0


def clipping(cell: Floats, rng: Generator) -> tuple[Floats, float]:
    """Saturation. A pulse survives the loss of its very tip, and of more of its trough."""
    top, bottom = [
        (rng.uniform(0.03, 0.9), 0.0),
        (0.0, rng.uniform(0.1, 0.9)),
        (rng.uniform(0.1, 0.5), rng.uniform(0.1, 0.45)),
    ][rng.choice(3, p=[0.5, 0.2, 0.3])]
    clipped = np.clip(cell, *np.quantile(cell, [bottom, 1 - top]))
    return _lowpassed(clipped), float(np.interp(top + bottom / 2, [0.08, 0.3], [1, 0]))


def overflow(cell: Floats, rng: Generator) -> tuple[Floats, float]:
    """Peaks beyond the converter's range come back at its bottom."""
    limit = np.quantile(cell, rng.uniform(0.5, 0.9))
    return _lowpassed(np.where(cell > limit, cell - rng.uniform(1, 1.5) * (limit - cell.min()), cell)), 0.0


def no_pulse(cell: Floats, rng: Generator) -> tuple[Floats, float]:
    """What a sensor gives off the finger: hiss, drift, shaking, interference, a test signal or a blip."""
    hiss, time = rng.normal(size=CELL), np.arange(CELL) / FS + rng.uniform(0, 10)
    waves: tuple[np.ndarray, ...] = (
        hiss,
        hiss,
        np.cumsum(hiss),
        signal.sosfiltfilt(_PULSE_BAND, hiss),
        np.convolve(np.arange(CELL) == rng.integers(CELL), np.hanning(41) * np.cumsum(hiss[:41]), "same"),
        ndimage.gaussian_filter1d(hiss, _log_uniform(rng, 2, 60)),
        np.sin(2 * np.pi * rng.uniform(0.02, 0.33) * time) + _log_uniform(rng, 0.001, 0.3) * hiss,
        np.sin(2 * np.pi * rng.uniform(5, 16) * time) + _log_uniform(rng, 0.001, 1) * hiss,
        signal.square(2 * np.pi * rng.uniform(0.3, 3) * time),
        hiss >= np.quantile(hiss, rng.uniform(0.9, 1)),
    )
    return cell.mean() + cell.std() * _lowpassed(waves[rng.integers(len(waves))]), 0.0


ARTIFACTS: dict[Artifact, float] = {
    motion: 0.39,
    noise: 0.12,
    dropout: 0.12,
    clipping: 0.17,
    overflow: 0.03,
    no_pulse: 0.17,
}
"""Each artifact's share of those injected."""


def _lowpassed(x: Floats) -> Floats:
    """`x` as it would come out of conditioning, which rounds every corner."""
    return conditioned(Signal.of("PPG", "", FS, x), 0, len(x))


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
