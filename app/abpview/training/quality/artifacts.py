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
_CLIPPED_S = (0.10, 0.16)
"""A round top stays at its height no longer than the first; one that stays for the second is cut off."""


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


def jolt(cell: Floats, rng: Generator) -> tuple[Floats, float]:
    """A knock or a monitor's adjustment: a bump, a step that fades, a change of gain, or a lost beat."""
    since_s = (np.arange(CELL) - rng.uniform(0, CELL)) / FS
    size = rng.choice([-1, 1]) * _log_uniform(rng, 0.7, 6) * cell.std()
    after = ndimage.gaussian_filter1d((since_s > 0).astype(float), _log_uniform(rng, 0.5, 8))
    during = after * (since_s < rng.uniform(0.3, 1))
    held = cell[np.argmax(since_s > 0)]
    changes = (
        size * np.exp(-0.5 * (since_s / _log_uniform(rng, 0.04, 0.4)) ** 2),
        size * after * np.exp(-np.abs(since_s) / _log_uniform(rng, 0.2, 3)),
        after * (cell - cell.mean()) * (_log_uniform(rng, 0.2, 5) - 1),
        during * (held - cell),
    )
    return _lowpassed(cell + changes[rng.choice(len(changes), p=[0.4, 0.35, 0.1, 0.15])]), 1.0


def noise(cell: Floats, rng: Generator) -> tuple[Floats, float]:
    hiss = _lowpassed(rng.normal(size=CELL))
    return cell + _log_uniform(rng, 0.05, 4) * cell.std() * hiss / hiss.std(), 1.0


def dropout(cell: Floats, rng: Generator) -> tuple[Floats, float]:
    """The sensor holds its last value for a second or more, or goes to a fixed level for half of one."""
    holds = rng.random() < 0.3
    length = int(_log_uniform(rng, FS if holds else FS / 2, CELL - 10))
    start = int(np.clip(rng.uniform(-FS, CELL - length + FS), 0, CELL - length))
    spoiled = cell.copy()
    spoiled[start : start + length] = cell[start] if holds else cell.mean() + rng.normal(0, 2.5) * cell.std()
    return _lowpassed(spoiled), 0.0


def clipping(cell: Floats, rng: Generator) -> tuple[Floats, float]:
    """Saturation, of one tall pulse or of all. A pulse survives the loss of its very tip, or its trough."""
    if rng.random() < 0.5:
        swell = np.exp(-0.5 * ((np.arange(CELL) - rng.uniform(0, CELL)) / _log_uniform(rng, 30, 100)) ** 2)
        cell = cell + rng.uniform(0.2, 1) * swell * (cell - cell.min())
    top, bottom = [
        (_log_uniform(rng, 0.025, 0.12), 0.0),
        (rng.uniform(0.12, 0.9), 0.0),
        (0.0, rng.uniform(0.1, 0.9)),
        (rng.uniform(0.1, 0.5), rng.uniform(0.1, 0.45)),
    ][rng.choice(4, p=[0.45, 0.2, 0.15, 0.2])]
    clipped = _lowpassed(np.clip(cell, *np.quantile(cell, [bottom, 1 - top])))
    ceiling = np.interp(top + bottom / 2, [0.08, 0.3], [1, 0])
    return clipped, float(min(ceiling, unclipped(clipped[None])[0]))


def unclipped(cells: Floats) -> Floats:
    """From 1 for a row whose pulses all have a round top, to 0 for one with a top that is cut off."""
    at_top = cells >= cells.max(axis=1, keepdims=True) - 0.015 * np.ptp(cells, axis=1, keepdims=True)
    so_far = np.cumsum(at_top, axis=1)
    longest = (so_far - np.maximum.accumulate(np.where(at_top, 0, so_far), axis=1)).max(axis=1)
    return np.interp(longest / FS, _CLIPPED_S, [1, 0])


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
    motion: 0.3,
    jolt: 0.2,
    noise: 0.08,
    dropout: 0.09,
    clipping: 0.18,
    overflow: 0.03,
    no_pulse: 0.12,
}
"""Each artifact's share of those injected."""


def _lowpassed(x: Floats) -> Floats:
    """`x` as it would come out of conditioning, which rounds every corner."""
    return conditioned(Signal.of("PPG", "", FS, x), 0, len(x))


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
