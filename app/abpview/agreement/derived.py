"""Stand-ins for cuff readings, taken from the arterial line as Hill et al. (2021) did."""

import numpy as np

from abpview.agreement.exclusions import LARGEST_STEP
from abpview.agreement.line import MEMORY, Line, line_states
from abpview.records.events import CuffReading
from abpview.signals.beats import beat_values, find_pulses
from abpview.signals.conditioning import CELL, FS, conditioned
from abpview.signals.signal import Floats, Signal

SOURCE_S = CELL / FS
"""A derived reading comes from this many seconds before its time. They are never scored."""


def reading_values(span: Floats) -> Floats | None:
    """Median systolic, diastolic and mean of the beats in 4 s of a working line; None if unsteady."""
    if np.isnan(span).any():
        return None
    values = beat_values(span, find_pulses(span).foot)
    if not len(values) or np.abs(np.diff(values, axis=0)).max(initial=0) > LARGEST_STEP:
        return None
    return np.median(values, axis=0)


def derive_reading(abp: Signal, cell: int, retries: int) -> CuffReading | None:
    """The reading from 4 s cell number `cell`, or from the first usable one of the `retries` after it."""
    # The first try nearly always succeeds, so what follows it is read only when needed.
    for first, count in (cell, 1), (cell + 1, retries):
        wave = conditioned(abp, (first - MEMORY) * CELL, (first + count) * CELL)
        if np.isnan(wave).all():
            continue
        cells = wave.reshape(-1, CELL)[MEMORY:]
        for offset in np.flatnonzero(line_states(wave)[MEMORY:] == Line.OK).tolist():
            values = reading_values(cells[offset])
            if values is not None:
                sys, dia, mean = (round(float(value), 1) for value in values)
                return CuffReading((first + offset + 1) * SOURCE_S, sys, dia, mean, "derived")
    return None
