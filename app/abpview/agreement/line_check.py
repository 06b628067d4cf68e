"""The arterial line, checked against the heartbeats of the ECG or the PPG.

The trace alone cannot tell small real beats from a damped line, nor always an artifact from a pulse.
Only cells that the trace leaves in doubt are checked.
"""

from collections.abc import Iterable

import numpy as np

from abpview.agreement.line import FAILURES, MEMORY, Line
from abpview.signals.arrest import ARREST_MMHG, LEAST_PULSE_MMHG
from abpview.signals.beats import Pulses
from abpview.signals.conditioning import CELL, FS
from abpview.signals.signal import Bools, Floats, Ints
from abpview.signals.trains import BeatTrain, pulse_train

_LAG = 2 * FS
"""The most by which a monitor's channels are out of step."""
_IN_STEP = 6
"""Samples by which a pulse's delay from its heartbeat may vary."""
_STEADY_MMHG = 10
_LEAST_SMALL_PULSE = 0.13
"""Of the mean pressure. A narrower pulse is not believed even when it is crisp and in step."""


def line_train(abp: Floats, pulses: Pulses, states: Ints) -> BeatTrain:
    """The line's beats. A damped line still counts them rightly."""
    tall = abp[pulses.peak] - abp[pulses.foot] >= LEAST_PULSE_MMHG
    counted = np.isin(states[pulses.peak[tall] // CELL], (Line.OK, Line.DAMPED))
    return pulse_train(abp, pulses.upstroke[tall], counted)


def without_artifacts(states: Ints, line: BeatTrain, others: Iterable[BeatTrain]) -> Ints:
    """`states`, with a cell that passed for working failed if its pulses are not the heart's.

    A cell is suspect if few of its pulses resemble another, or if it comes amid failures. It fails if
    it is suspect both ways, or out of step with the heart.
    """
    cells = (line.at // CELL).astype(np.intp)
    found = np.bincount(cells, minlength=len(states))
    ragged = 2 * np.bincount(cells[line.sound], minlength=len(states)) <= found
    failed = np.isin(states, FAILURES)
    amid_failures = 2 * np.convolve(failed, np.ones(MEMORY + 1))[: len(states)] > MEMORY
    suspects = np.flatnonzero((states == Line.OK) & (ragged | amid_failures))
    trains = list(others) if len(suspects) else []
    result = states.copy()
    for cell in suspects.tolist():
        if (ragged[cell] and amid_failures[cell]) or _in_step(line.at[cells == cell], cell, trains) is False:
            result[cell] = Line.IMPLAUSIBLE
    return result


def with_small_beats(states: Ints, abp: Floats, pulses: Pulses, others: Iterable[BeatTrain]) -> Ints:
    """`states`, with a cell that seemed damped working if its beats are crisp and in step with the heart.

    Damping slows the upstroke, and a small stroke volume does not.
    """
    trains = list(others)
    real = np.zeros(len(states), bool)
    for cell in np.flatnonzero(states == Line.DAMPED).tolist():
        own = pulses.foot // CELL == cell
        beats = Pulses(pulses.foot[own], pulses.upstroke[own], pulses.peak[own])
        real[cell] = _crisp(abp, beats) and _in_step(beats.upstroke, cell, trains)
    # A line that is recovering from a fault also has small beats, and is left to settle.
    after_working = np.r_[True, (real | (states == Line.OK))[:-1]]
    return np.where(real & after_working, Line.OK, states).astype(states.dtype)


def _crisp(abp: Floats, beats: Pulses) -> bool:
    """Whether a cell's beats rise fast, from a steady level, and by more than a trifle."""
    if len(beats) < 3:
        return False
    heights = abp[beats.peak] - abp[beats.foot]
    steepest = beats.upstroke.astype(np.intp)
    rises = abp.take(steepest + 4, mode="clip") - abp.take(steepest - 3, mode="clip")
    mean = abp[beats.foot[0] : beats.foot[-1]].mean()
    fast = np.median(rises) >= 0.65 * np.median(heights)
    tall = heights.mean() >= max(_LEAST_SMALL_PULSE * mean, 2 * LEAST_PULSE_MMHG)
    return bool(fast and tall and np.ptp(abp[beats.foot]) <= _STEADY_MMHG)


def with_arrests(states: Ints, abp: Floats, arrested: Bools) -> Ints:
    """`states`, with no failure in the `arrested` cells whose pressure is that of an arrest."""
    cells = abp[: len(states) * CELL].reshape(-1, CELL)
    settling = np.r_[False, arrested[:-1]]
    pulseless = np.isin(states, (Line.DEAD, Line.DAMPED, Line.IMPLAUSIBLE))
    result = states.copy()
    for cell in np.flatnonzero((arrested | settling) & pulseless):
        samples = cells[cell][np.isfinite(cells[cell])]
        if samples.min() > 0 and samples.mean() > ARREST_MMHG[0] and samples.min() < ARREST_MMHG[1]:
            result[cell] = Line.NO_PULSE if arrested[cell] else Line.OK
    return result


def _in_step(upstrokes: Floats, cell: int, trains: Iterable[BeatTrain]) -> bool | None:
    """Whether a cell's pulses follow the heartbeats at one delay; None if no channel shows those."""
    verdict = None
    for train in trains:
        beats = train.believed_between(cell * CELL - _LAG, (cell + 1) * CELL + _LAG)
        if beats is None:
            continue
        delays = upstrokes[:, None] - beats
        tried = delays[np.abs(delays) <= _LAG]
        following = (np.abs(delays - tried[:, None, None]) <= _IN_STEP).any(axis=2).sum(axis=1)
        expected = CELL / np.diff(beats).mean()
        # An early beat may give no pulse, but few pulses may come without a beat.
        if following.max(initial=0) >= max(0.7 * len(upstrokes), 0.4 * expected, 2):
            return True
        verdict = False
    return verdict
