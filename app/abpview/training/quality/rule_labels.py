"""Rule-made quality labels: a PPG is valid where the simultaneous arterial line explains it.

The arterial line has the same ectopic beats and pauses as the PPG, so an irregular rhythm with a
clean signal is valid. Beside its label, each cell gets a graded target, so that the network ranks
even pulses above uneven ones that are still valid.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from scipy import ndimage, signal

from abpview.quality.features import is_flat
from abpview.signals.beats import find_pulses
from abpview.signals.conditioning import CELL, FS, moving_mean
from abpview.signals.delay import ppg_delay
from abpview.signals.signal import Bools, Floats
from abpview.training.quality.artifacts import ARTIFACTS, as_another_monitor

_WORST_MISMATCH = 1.4
"""Invalid beyond this: in the cell's worst 2 s, what is unexplained has twice the power of the pulse."""
_WORST_UNEVENNESS = 0.55
"""Beats more alike than this are valid anyway: the arterial line has artifacts too."""

_PIECE = 16 * CELL
_HIGHPASS = signal.butter(2, 0.5, "highpass", fs=FS, output="sos")
_TAPS, _TAP_SPACING = 21, 4
_INJECTED_SHARE = 0.3
_RATES = (30, 180)


def rule_labelled(ppg: Floats, abp: Floats, rng: Generator) -> Iterator[tuple[Floats, Bools, Floats]]:
    """Cells, whether each is valid, and their targets, for each piece of about a minute.

    Most pieces are changed to another heart rate or monitor, and some cells get an artifact.
    """
    delay = ppg_delay(ppg, abp)
    ppg, abp = ppg[max(delay, 0) :], abp[max(-delay, 0) :]
    length = min(len(ppg), len(abp))
    edges = np.linspace(rng.integers(CELL), length, max(round(length / _PIECE), 1) + 1).astype(int)
    for start, stop in pairwise(edges):
        pair = np.stack([ppg[start:stop], abp[start:stop]])
        if stop - start < 6 * CELL or not np.isfinite(pair).all() or is_flat(pair).any():
            continue
        rate = len(find_pulses(pair[1])) * 60 * FS / (stop - start)
        if not _RATES[0] <= rate <= _RATES[1]:
            continue
        if rng.random() < 0.5:
            speed = np.clip(np.exp(rng.uniform(-0.7, 0.6)), _RATES[0] / rate, _RATES[1] / rate)
            pair = np.stack([ndimage.zoom(wave, 1 / speed, mode="nearest") for wave in pair])
        wave, pressure = pair[:, : pair.shape[1] // CELL * CELL]
        yield _labelled_piece(as_another_monitor(wave, rng) if rng.random() < 0.6 else wave, pressure, rng)


def _labelled_piece(ppg: Floats, abp: Floats, rng: Generator) -> tuple[Floats, Bools, Floats]:
    expected = _explained_by(abp, ppg)
    errors, unevenness = _mismatch(ppg, expected), _unevenness(ppg, ppg)
    # Where the two disagree and both are uneven, the rule cannot tell which is at fault.
    trusted = (_fault(errors, unevenness) < 0.8) | (_unevenness(abp, abp) < 0.7 * unevenness)
    cells = ppg.reshape(-1, CELL).copy()
    ceiling = np.where(is_flat(cells), 0.0, 1.0)
    kinds, shares = list(ARTIFACTS), list(ARTIFACTS.values())
    injected = np.flatnonzero((rng.random(len(cells)) < _INJECTED_SHARE) & (ceiling > 0))
    for index in injected:
        cells[index], ceiling[index] = kinds[rng.choice(len(kinds), p=shares)](cells[index], rng)
    # Spoiled cells are judged in two passes, so that no artifact leaks into a neighbour's label.
    for turn in (injected[injected % 2 == 0], injected[injected % 2 == 1]):
        spoiled = ppg.reshape(-1, CELL).copy()
        spoiled[turn] = cells[turn]
        errors[turn] = _mismatch(spoiled.ravel(), expected)[turn]
        unevenness[turn] = _unevenness(spoiled.ravel(), ppg)[turn]
    usable = np.minimum(ceiling, 1 / (1 + _fault(errors, unevenness) ** 6))
    target = usable * (0.7 + 0.3 / (1 + (unevenness / 0.3) ** 2 + (_irregularity(ppg) / 0.3) ** 2))
    return cells[trusted], usable[trusted] > 0.5, target[trusted].astype(np.float32)


def _fault(mismatch: Floats, unevenness: Floats) -> Floats:
    """Above 1 for an invalid cell."""
    return np.minimum(mismatch / _WORST_MISMATCH, unevenness / _WORST_UNEVENNESS)


def _explained_by(abp: Floats, ppg: Floats) -> Floats:
    """The pulsatile part of `ppg` as a linear filter of `abp`, which stands for arm, finger and monitor."""
    pressure, wave = signal.sosfiltfilt(_HIGHPASS, [abp, ppg])
    reach = _TAPS // 2 * _TAP_SPACING
    taps = sliding_window_view(np.pad(pressure, reach), 2 * reach + 1)[:, ::_TAP_SPACING]
    weights = np.ones(len(wave))
    for _ in range(3):  # Reweighting keeps artifacts from shaping the filter.
        weighted = taps[::4].T * weights[::4]
        normal = weighted @ taps[::4]
        ridge = 1e-4 * np.trace(normal) / _TAPS * np.eye(_TAPS)
        expected = taps @ np.linalg.solve(normal + ridge, weighted @ wave[::4])
        error = moving_mean((wave - expected) ** 2, FS)
        weights = 1 / (error + np.median(error) + 1e-12)
    return expected


def _mismatch(ppg: Floats, expected: Floats) -> Floats:
    """For each cell, what `expected` leaves unexplained in the worst 2 s, over what it explains."""
    wave = signal.sosfiltfilt(_HIGHPASS, ppg).reshape(-1, CELL)
    shape = expected.reshape(-1, CELL)
    gain = np.maximum((wave * shape).sum(axis=1), 0) / ((shape**2).sum(axis=1) + 1e-12)
    explained = gain[:, None] * shape
    worst = moving_mean((wave - explained) ** 2, 2 * FS)[:, FS:-FS].max(axis=1)
    return np.sqrt((worst + 1e-12) / ((explained**2).mean(axis=1) + 1e-15))


def _unevenness(wave: Floats, clean: Floats) -> Floats:
    """For each cell, how far the beats of `wave` lie from the usual beat of `clean`, over its size."""
    count = len(wave) // CELL
    at = np.round(find_pulses(clean).upstroke).astype(int)
    if len(at) < 4:
        return np.full(count, 2.0)
    period = np.median(np.diff(at))
    wave, clean = signal.sosfiltfilt(_HIGHPASS, [wave, clean])  # Breathing is no fault.
    index = np.clip(at[:, None] + np.arange(-int(0.4 * period), int(0.8 * period)), 0, len(wave) - 1)
    beats, usual = (x[index] - x[index].mean(axis=1, keepdims=True) for x in (wave, clean))
    template = np.median(usual, axis=0)
    # A gain that holds for the whole cell cannot be seen in it.
    cell = np.minimum(at // CELL, count - 1)
    beats_in = np.bincount(cell, minlength=count)
    size = np.sqrt(np.bincount(cell, beats.var(axis=1), count) / np.maximum(beats_in, 1)) + 1e-12
    distance = ((beats / size[cell, None] - template / (template.std() + 1e-12)) ** 2).mean(axis=1)
    return np.where(beats_in > 0, np.sqrt(np.bincount(cell, distance, count) / np.maximum(beats_in, 1)), 2)


def _irregularity(ppg: Floats) -> Floats:
    """For each cell, how far the time between its beats lies from the usual, as a log ratio."""
    feet = find_pulses(ppg).foot
    if len(feet) < 4:
        return np.ones(len(ppg) // CELL)
    intervals = np.diff(feet)
    deviation = np.repeat(np.log(intervals / np.median(intervals)) ** 2, intervals)
    return np.sqrt(np.pad(deviation, (feet[0], len(ppg) - feet[-1])).reshape(-1, CELL).mean(axis=1))
