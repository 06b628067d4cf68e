"""Rule-made quality labels: a PPG is valid where the simultaneous arterial line explains it.

The arterial line has the same ectopic beats and pauses as the PPG, so an irregular rhythm with a
clean signal is valid. A cell fails if most of it is unexplained, or if a moment of it is far
worse than is usual for that minute. Beside its label, each cell gets a graded target, so that the
network ranks even pulses above uneven ones that are still valid.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from scipy import ndimage, signal

from abpview.quality.features import is_flat
from abpview.signals.beats import Pulses, find_pulses
from abpview.signals.conditioning import CELL, FS, moving_mean
from abpview.signals.delay import ppg_delay
from abpview.signals.signal import Bools, Floats, Ints
from abpview.training.quality.artifacts import ARTIFACTS, as_another_monitor, unclipped

_WORST_MISMATCH = 1.4
"""Invalid beyond this: in the cell's worst 2 s, what is unexplained has twice the power of the pulse."""
_WORST_UNEVENNESS = 0.55
"""Beats more alike than this are valid anyway: the arterial line has artifacts too."""

_MOMENT = 60
"""Samples in which a brief fault is sought: about one beat."""
_LEAST_BRIEF_FAULT = 0.45
"""A moment may always leave this much unexplained, as a share of the pulse's size."""
_WORST_OVERSHOOT = 0.3
"""A moment within the range of the pulses is let pass: a monitor's splice leaves a beat's size intact."""
_HOPELESS_PIECE = 1.2
"""Where the usual moment is this badly explained, a cell that agrees with the line does so by chance."""

_PIECE = 16 * CELL
_HIGHPASS = signal.butter(2, 0.5, "highpass", fs=FS, output="sos")
_TAPS, _TAP_SPACING = 21, 4
_INJECTED_SHARE = 0.3
_RATES = (30, 180)


class _Evidence(NamedTuple):
    """What is known of each cell of a piece."""

    lasting: Floats
    """What the line leaves unexplained in the worst 2 s, over what it explains."""
    brief: Floats
    """The same for the worst moment."""
    overshoot: Floats
    """How far the wave leaves the range of the explained pulses, as a share of that range."""
    usual: Floats
    """The median of `brief` over the piece, before any artifact was injected."""
    unevenness: Floats
    line_unevenness: Floats

    def fault(self) -> Floats:
        """Above 1 for an invalid cell."""
        lasting = np.minimum(self.lasting / _WORST_MISMATCH, self.unevenness / _WORST_UNEVENNESS)
        # A finger follows an ectopic beat less faithfully than an even one, and that is no fault.
        allowed = _LEAST_BRIEF_FAULT + 1.5 * self.usual + 2 * self.line_unevenness
        brief = np.minimum(self.brief / allowed, self.overshoot / _WORST_OVERSHOOT)
        return np.maximum(lasting, brief)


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
        whole = pair[:, : pair.shape[1] // CELL * CELL]
        ceiling = unclipped(whole[0].reshape(-1, CELL))
        if ceiling.min() < 0.5:  # Another monitor's filters would hide the clipping.
            yield _labelled_piece(whole[0], whole[1], ceiling, rng)
            continue
        if rng.random() < 0.5:
            speed = np.clip(np.exp(rng.uniform(-0.7, 0.6)), _RATES[0] / rate, _RATES[1] / rate)
            pair = np.stack([ndimage.zoom(wave, 1 / speed, mode="nearest") for wave in pair])
        wave, pressure = pair[:, : pair.shape[1] // CELL * CELL]
        if rng.random() < 0.6:
            wave = as_another_monitor(wave, rng)
        yield _labelled_piece(wave, pressure, np.ones(len(wave) // CELL), rng)


def _labelled_piece(
    ppg: Floats, abp: Floats, ceiling: Floats, rng: Generator
) -> tuple[Floats, Bools, Floats]:
    """`ceiling` is the highest score that each cell can deserve, whatever the line says."""
    # Breathing and drift are no fault, so all comparisons are made without them.
    wave, pressure = signal.sosfiltfilt(_HIGHPASS, [ppg, abp])
    pulses, expected = find_pulses(ppg), _explained_by(pressure, wave)
    lasting, brief, overshoot = _mismatch(wave, expected)
    usual = np.full(len(brief), np.median(brief))
    unevenness = _unevenness(wave, wave, pulses), _unevenness(pressure, pressure, find_pulses(abp))
    found = _Evidence(lasting, brief, overshoot, usual, *unevenness)
    # Where the two disagree and both are uneven, the rule cannot tell which is at fault.
    trusted = (found.fault() < 0.8) | (found.line_unevenness < 0.7 * found.unevenness)
    trusted &= (usual < _HOPELESS_PIECE) | (found.fault() > 1)
    cells = ppg.reshape(-1, CELL).copy()
    ceiling = np.where(is_flat(cells), 0.0, ceiling)
    kinds, shares = list(ARTIFACTS), list(ARTIFACTS.values())
    injected = np.flatnonzero((rng.random(len(cells)) < _INJECTED_SHARE) & (ceiling == 1))
    for index in injected:
        cells[index], ceiling[index] = kinds[rng.choice(len(kinds), p=shares)](cells[index], rng)
    # Spoiled cells are judged in two passes, so that no artifact leaks into a neighbour's label.
    for turn in (injected[injected % 2 == 0], injected[injected % 2 == 1]):
        spoiled = ppg.reshape(-1, CELL).copy()
        spoiled[turn] = cells[turn]
        spoiled_wave = signal.sosfiltfilt(_HIGHPASS, spoiled.ravel())
        lasting, brief, overshoot = _mismatch(spoiled_wave, expected)
        found.lasting[turn], found.brief[turn] = lasting[turn], brief[turn]
        found.overshoot[turn] = overshoot[turn]
        found.unevenness[turn] = _unevenness(spoiled_wave, wave, pulses)[turn]
    usable = np.minimum(ceiling, 1 / (1 + found.fault() ** 6))
    evenness = 1 / (1 + (found.unevenness / 0.3) ** 2 + (_irregularity(pulses.foot, len(ppg)) / 0.3) ** 2)
    target = usable * (0.8 + 0.2 * evenness)
    return cells[trusted], usable[trusted] > 0.5, target[trusted].astype(np.float32)


def _explained_by(pressure: Floats, wave: Floats) -> Floats:
    """`wave` as a linear filter of `pressure`, which stands for arm, finger and monitor."""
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


def _mismatch(wave: Floats, expected: Floats) -> tuple[Floats, Floats, Floats]:
    """The `lasting`, `brief` and `overshoot` of each cell."""
    wave = wave.reshape(-1, CELL)
    shape = expected.reshape(-1, CELL)
    gain = np.maximum((wave * shape).sum(axis=1), 0) / ((shape**2).sum(axis=1) + 1e-12)
    explained = gain[:, None] * shape
    power = (explained**2).mean(axis=1) + 1e-15

    def worst(width: int) -> Floats:
        unexplained = moving_mean((wave - explained) ** 2, width)[:, width // 2 : -width // 2]
        return np.sqrt((unexplained.max(axis=1) + 1e-12) / power)

    above = wave.max(axis=1) - explained.max(axis=1)
    below = explained.min(axis=1) - wave.min(axis=1)
    overshoot = np.maximum(above, below).clip(0) / (np.ptp(explained, axis=1) + 1e-9)
    return worst(2 * FS), worst(_MOMENT), overshoot


def _unevenness(wave: Floats, clean: Floats, pulses: Pulses) -> Floats:
    """For each cell, how far the beats of `wave` lie from the usual beat of `clean`, over its size."""
    count = len(wave) // CELL
    at = np.round(pulses.upstroke).astype(int)
    if len(at) < 4:
        return np.full(count, 2.0)
    period = np.median(np.diff(at))
    index = np.clip(at[:, None] + np.arange(-int(0.4 * period), int(0.8 * period)), 0, len(wave) - 1)
    beats, usual = (x[index] - x[index].mean(axis=1, keepdims=True) for x in (wave, clean))
    template = np.median(usual, axis=0)
    # A gain that holds for the whole cell cannot be seen in it.
    cell = np.minimum(at // CELL, count - 1)
    beats_in = np.bincount(cell, minlength=count)
    size = np.sqrt(np.bincount(cell, beats.var(axis=1), count) / np.maximum(beats_in, 1)) + 1e-12
    distance = ((beats / size[cell, None] - template / (template.std() + 1e-12)) ** 2).mean(axis=1)
    return np.where(beats_in > 0, np.sqrt(np.bincount(cell, distance, count) / np.maximum(beats_in, 1)), 2)


def _irregularity(feet: Ints, length: int) -> Floats:
    """For each cell, how far the time between its beats lies from the usual, as a log ratio."""
    if len(feet) < 4:
        return np.ones(length // CELL)
    intervals = np.diff(feet)
    deviation = np.repeat(np.log(intervals / np.median(intervals)) ** 2, intervals)
    return np.sqrt(np.pad(deviation, (feet[0], length - feet[-1])).reshape(-1, CELL).mean(axis=1))
