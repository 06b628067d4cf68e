"""A block's estimates and the arterial line, laid on one clock so that they can be compared."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from abpview.agreement.alignment import cut, slid, window_shifts
from abpview.agreement.line import Line
from abpview.agreement.overrules import Overrule
from abpview.analysis.watching import watch
from abpview.imputation.estimate import Estimate
from abpview.imputation.examined import ExaminedSignals
from abpview.imputation.imputer import CUFF_EXPIRES_S, ImputedBlock
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading
from abpview.signals.beats import Pulses
from abpview.signals.conditioning import CELL, FS, WINDOW, conditioned
from abpview.signals.delay import ppg_delay
from abpview.signals.heart import Heart
from abpview.signals.signal import Bools, Floats, Ints, Signal


@dataclass(frozen=True, eq=False)
class AlignedBlock:
    """Waves as long as `stretch`, which reaches beyond the block. Positions count from its start."""

    stretch: ExaminedSignals
    start: int
    stop: int
    """The block itself."""
    cuffs: Sequence[CuffReading]
    abp: Floats
    arterial: Pulses
    line: Ints
    """A `Line` for each cell of the stretch."""
    heart: Heart
    usable: Bools
    """Where the line works and neither a derived reading nor a model's training has seen it."""
    window_starts: Ints
    ppg_shifts: Ints
    shifts: dict[str, Ints]
    estimates: dict[str, Estimate]
    """Slid by their `shifts`, a window at a time."""

    def seconds(self, at: np.ndarray) -> Floats:
        return (self.stretch.start + at) / FS

    def held(self, at: np.ndarray) -> tuple[Floats, Floats]:
        """The pressures of the reading in force at each position, and its age; NaN without one."""
        table = np.array([(-np.inf, *[np.nan] * 3), *((c.time_s, c.sys, c.dia, c.map) for c in self.cuffs)])
        rows = table[np.searchsorted(table[:, 0], self.seconds(at), "right") - 1]
        rows[:, 0] = self.seconds(at) - rows[:, 0]
        rows[rows[:, 0] > CUFF_EXPIRES_S] = np.nan
        return rows[:, 1:].astype(np.float32), rows[:, 0].astype(np.float32)


def align_block(
    block: ImputedBlock,
    abp: Signal | None,
    cuffs: Sequence[CuffReading],
    length: int,
    seen: Iterable[tuple[float, float]],
    leads: Sequence[Signal],
    overrules: Sequence[Overrule],
) -> AlignedBlock:
    """`length` is the record's, in samples at 100 Hz. `seen` are seconds of the line that fed an estimate."""
    stretch = block.stretch
    start, stop, size = block.start - stretch.start, block.stop - stretch.start, len(stretch.ppg)
    trace = conditioned(abp, stretch.start, stretch.stop) if abp else np.full(size, np.nan, np.float32)
    watched = watch(stretch, trace[: length - stretch.start], leads, overrules)
    line = watched.line
    working = np.where(np.repeat(line == Line.OK, CELL), trace, np.nan)
    usable = np.isfinite(working)
    for span in seen:
        usable[slice(*(max(round(time_s * FS) - stretch.start, 0) for time_s in span))] = False
    delay = ppg_delay(stretch.ppg, working) if np.isfinite(working).any() else 0
    starts = np.arange(start, stop, WINDOW)
    shifts, estimates = {}, {}
    for name, estimate in block.estimates.items():
        placed = estimate_between(estimate, stretch.start, stretch.stop)
        shifts[name] = window_shifts(placed.abp, working, starts, delay)
        estimates[name] = _slid_estimate(placed, starts, shifts[name])
    ppg_shifts = window_shifts(stretch.ppg, working, starts, delay)
    return AlignedBlock(
        stretch,
        start,
        stop,
        cuffs,
        trace,
        watched.arterial,
        line,
        watched.heart,
        usable,
        starts,
        ppg_shifts,
        shifts,
        estimates,
    )


# What each array of an estimate holds beyond the estimate's ends.
_OUTSIDE = {
    "abp": np.nan,
    "withheld": Reason.PPG_MISSING,
    "stale": False,
    "low": np.nan,
    "high": np.nan,
    "steps": np.nan,
    "p_hypotension": np.nan,
}


def _arrays(estimate: Estimate) -> dict[str, np.ndarray]:
    return {name: x for name in _OUTSIDE if (x := getattr(estimate, name)) is not None}


def estimate_between(estimate: Estimate, start: int, stop: int) -> Estimate:
    """The record's samples `start` to `stop` of an estimate."""
    first, last = start - estimate.start, stop - estimate.start
    arrays: dict[str, Any] = {
        name: cut(x, first, last, _OUTSIDE[name]) for name, x in _arrays(estimate).items()
    }
    return replace(estimate, start=start, **arrays)


def _slid_estimate(estimate: Estimate, starts: Ints, shifts: Ints) -> Estimate:
    arrays: dict[str, Any] = {
        name: slid(x, starts, shifts, _OUTSIDE[name]) for name, x in _arrays(estimate).items()
    }
    return replace(estimate, **arrays)
