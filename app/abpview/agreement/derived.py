"""Stand-ins for cuff readings, taken from the arterial line as Hill et al. (2021) did."""

from collections.abc import Iterator, Sequence

import numpy as np

from abpview.agreement.exclusions import LARGEST_STEP
from abpview.agreement.line import MEMORY, Line, line_states
from abpview.agreement.line_check import line_train, without_artifacts
from abpview.agreement.overrules import Overrule, overruled
from abpview.records.events import CuffReading
from abpview.signals.arrest import oscillating
from abpview.signals.beats import beat_values, find_pulses, find_r_peaks
from abpview.signals.conditioning import CELL, FS, conditioned
from abpview.signals.curves import median
from abpview.signals.signal import Floats, Ints, Signal
from abpview.signals.trains import BeatTrain, pulse_train, qrs_train

SOURCE_S = CELL / FS
"""A derived reading comes from this many seconds before its time. They are never scored."""
_LARGEST_DEPARTURE = 25
"""Of a reading's mean from that of the working line in the 28 s before it, in mmHg."""


def reading_values(span: Floats) -> Floats | None:
    """Median systolic, diastolic and mean of the beats in 4 s of a working line; None if unsteady."""
    if np.isnan(span).any():
        return None
    values = beat_values(span, find_pulses(span).foot)
    if not len(values) or np.abs(np.diff(values, axis=0)).max(initial=0) > LARGEST_STEP:
        return None
    return median(values)


def derive_reading(
    abp: Signal,
    cell: int,
    retries: int,
    ecg: Signal | None = None,
    ppg: Signal | None = None,
    overrules: Sequence[Overrule] = (),
) -> CuffReading | None:
    """The reading from 4 s cell number `cell`, or from the first usable one of the `retries` after it.

    Nothing that comes after a reading's time bears on it, in any channel.
    """
    # The first try nearly always succeeds, so what follows it is read only when needed.
    for first, count in (cell, 1), (cell + 1, retries):
        wave = conditioned(abp, (first - MEMORY) * CELL, (first + count) * CELL)
        if np.isnan(wave).all():
            continue
        states = overruled(line_states(wave), first - MEMORY, overrules)
        for offset in np.flatnonzero(states[MEMORY:] == Line.OK).tolist():
            recent = wave[offset * CELL : (offset + MEMORY + 1) * CELL]
            values = reading_values(recent[-CELL:])
            if values is None:
                continue
            recent_states = states[offset : offset + MEMORY + 1]
            since = first + offset - MEMORY
            others = _heartbeats(ecg, ppg, since * CELL, len(recent))
            checked = without_artifacts(
                recent_states, line_train(recent, find_pulses(recent), recent_states), others
            )
            if _departs(recent, checked):
                checked[-1] = Line.IMPLAUSIBLE
            if overruled(checked, since, overrules)[-1] == Line.OK:
                sys, dia, mean = (round(float(value), 1) for value in values)
                return CuffReading((first + offset + 1) * SOURCE_S, sys, dia, mean, "derived")
    return None


def _departs(recent: Floats, states: Ints) -> bool:
    """Whether the last cell's mean is far from that of all the working cells before it.

    A real rise or fall, however steep, is borne out by the next cell and delays a reading by 4 s.
    """
    means = recent.reshape(-1, CELL).mean(axis=1)
    neighbours = means[:-1][(states[:-1] == Line.OK) & np.isfinite(means[:-1])]
    return bool(len(neighbours) and np.abs(neighbours - means[-1]).min() > _LARGEST_DEPARTURE)


def _heartbeats(ecg: Signal | None, ppg: Signal | None, start: int, size: int) -> Iterator[BeatTrain]:
    """The beats of the other channels. They are read only if they are asked for."""
    if ecg:
        wave = conditioned(ecg, start, start + size)
        yield qrs_train(wave, find_r_peaks(wave), oscillating(wave))
    if ppg:
        wave = conditioned(ppg, start, start + size)
        upstrokes = find_pulses(wave).upstroke
        yield pulse_train(wave, upstrokes, np.ones(len(upstrokes), bool))
