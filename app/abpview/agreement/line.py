"""The state of the arterial line, so that a failed line is never taken for the truth.

A low pressure is no sign of failure. What marks one is the loss of the pulse, or a pulse out of all
proportion to the mean, so a patient at 45/25 mmHg still has a working line.
"""

from enum import IntEnum

import numpy as np

from abpview.signals.conditioning import CELL, FS, filled
from abpview.signals.curves import median
from abpview.signals.signal import Bools, Floats, Ints

HYPOTENSION = 65.0
"""A mean pressure under this, in mmHg, is hypotension."""
MEMORY = 7
"""A cell's state depends on this many cells before it, and never on what comes later."""


class Line(IntEnum):
    """What the arterial line shows in one 4 s cell. The numbers are stored, so they never change."""

    OK = 0
    MISSING = 1
    DEAD = 2
    ZEROED = 3
    DAMPED = 4
    FLUSHED = 5
    IMPLAUSIBLE = 6
    NOT_RECORDED = 7
    """No channel has samples, whereas `MISSING` is said of the arterial channel alone."""
    NO_PULSE = 8
    """Flat because the heart has stopped or fibrillates. The line works, and its pressure is real."""
    REJECTED = 9

    @property
    def text(self) -> str:
        """A few words for the screen and for reports."""
        return _TEXT[self]


FAILURES = (Line.DEAD, Line.ZEROED, Line.DAMPED, Line.FLUSHED, Line.IMPLAUSIBLE, Line.REJECTED)
"""The states in which the line gives a trace that is not to be believed."""

_TEXT = {
    Line.OK: "",
    Line.MISSING: "arterial line not recorded",
    Line.DEAD: "arterial line dead, or no pulse",
    Line.ZEROED: "arterial line zeroed",
    Line.DAMPED: "arterial line damped, or pulse very narrow",
    Line.FLUSHED: "arterial line flushed",
    Line.IMPLAUSIBLE: "arterial line noisy or out of range",
    Line.NOT_RECORDED: "not recorded",
    Line.NO_PULSE: "no pulse",
    Line.REJECTED: "arterial line rejected by the reviewer",
}


def line_states(abp: Floats) -> Ints:
    """A `Line` for each 4 s of conditioned arterial pressure; a last, shorter cell counts.

    A fault lasts one cell longer than it is seen, while the line settles. A damped line must show
    a clearly wider pulse before it is believed again, so that one near the limit does not flicker.
    """
    padded = np.pad(abp, (0, -len(abp) % CELL), mode="reflect") if len(abp) % CELL else abp
    seen = _seen_states(filled(padded).reshape(-1, CELL))
    seen[np.isnan(padded).reshape(-1, CELL).sum(axis=1, dtype=np.int16) > CELL // 4] = Line.MISSING
    before = np.append(Line.OK, seen)[:-1]
    return np.where((seen == Line.OK) & (before != Line.MISSING), before, seen).astype(np.uint8)


def _seen_states(cells: Floats) -> Ints:
    # By sample, quarter of a second and cell: NumPy is slow along a short last axis.
    quarters = cells.reshape(len(cells), CELL // (FS // 4), FS // 4).T.copy()
    tops, bottoms = quarters.max(axis=0), quarters.min(axis=0)
    # 1.5 s holds a whole beat at 40 a minute, and most of its height at 30.
    heights = _sliding(tops, 6).max(axis=0) - _sliding(bottoms, 6).min(axis=0)
    pulse, mean = median(heights), cells.mean(axis=1)
    top, bottom = tops.max(axis=0), bottoms.min(axis=0)
    travel = np.abs(cells[:, 1:] - cells[:, :-1]).mean(axis=1) * FS
    rise = (cells[:, 15:] - cells[:, :-15]).max(axis=1)
    open_to_air = _sliding(np.maximum(tops, -bottoms) < 10, 3).all(axis=0).any(axis=0)
    on_the_bag = _sliding(bottoms > 200, 3).all(axis=0).any(axis=0)
    # In shock the pulse narrows too, so under the hypotension limit only a vanishing one is damped.
    least_pulse = np.where(mean < HYPOTENSION, 8, 0.22 * mean)
    damped = (pulse < least_pulse) & (pulse >= 3) & (bottom > 10)
    lately_damped = np.convolve(damped, np.ones(MEMORY))[: len(cells)] >= 2
    rules = {
        Line.ZEROED: open_to_air,
        Line.FLUSHED: on_the_bag | (top > 300),
        Line.DEAD: (pulse < 3) | (rise < 0.25 * pulse) | _climbs(quarters),
        Line.DAMPED: damped | (lately_damped & (pulse < 1.3 * least_pulse)) | (rise < 0.4 * pulse),
        Line.IMPLAUSIBLE: (bottom <= 10) | ((bottom <= 20) & (pulse > 1.2 * mean)) | (travel > 11 * pulse),
    }
    states = np.zeros(len(cells), np.uint8)
    for state, seen in reversed(rules.items()):  # The first rule that holds decides.
        states[seen] = state
    return states


def _climbs(quarters: Floats) -> Bools:
    """Whether pressure creeps up for 1.5 s without a pulse, as it does when a tap shuts the patient off."""
    steps = _sliding(np.diff(quarters.mean(axis=0), axis=0), 5)
    travel = _sliding(np.abs(quarters[1:] - quarters[:-1]).sum(axis=0), 6).sum(axis=0)
    return ((steps > 0).all(axis=0) & (steps.sum(axis=0) > np.maximum(0.5 * travel, 5))).any(axis=0)


def _sliding(x: np.ndarray, width: int) -> np.ndarray:
    """Each run of `width` quarters, along a new first axis."""
    return x[np.arange(width)[:, None] + np.arange(len(x) - width + 1)]
