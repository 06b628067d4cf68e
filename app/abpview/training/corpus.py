"""Records with an arterial line, prepared for training: the true pressure put on the PPG's clock."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from abpview.agreement.line import line_states
from abpview.agreement.overrules import load_overrules, overruled
from abpview.base.errors import TrainingError
from abpview.imputation.drawing import levels_of
from abpview.imputation.examined import ExaminedSignals, read_and_examine
from abpview.imputation.inputs import Inputs
from abpview.quality.scoring import load_scorer
from abpview.records.events import CuffReading, Infusion
from abpview.records.record import Record
from abpview.signals.beats import arrival_times, find_pulses
from abpview.signals.conditioning import CELL, FS, WINDOW, conditioned, filled
from abpview.signals.delay import ppg_delay
from abpview.signals.signal import Floats
from abpview.signals.timing import advanced, slow_mean

_PIECE = 20 * 60 * FS
"""A longer record is cut into pieces, each with a delay of its own."""
_UPSTROKE_LAG = 2
"""Samples by which the true upstroke is placed after the PPG's, so that the waves lie on each other."""


class Piece(NamedTuple):
    """What is remembered of an example once its signals are let go."""

    site: int
    name: str
    subject: str
    samples: int


@dataclass(frozen=True, eq=False)
class Example:
    """Up to 20 minutes of one patient. Positions count from the start of the stretch."""

    name: str
    subject: str
    stretch: ExaminedSignals
    abp: Floats
    """The true pressure on the PPG's clock; NaN where the line had failed."""
    readings: Floats
    """Rows of position, systolic, diastolic and mean: a reading derived at every second that allows one."""
    infusions: tuple[Infusion, ...] = ()
    site: int = 0
    """Which of the paths given for training it came from."""
    wander: Floats | None = None
    """At each pulse, how much further than usual `abp` was slid to meet it."""
    cuffs: tuple[CuffReading, ...] = ()
    """The readings that a real cuff took meanwhile."""

    @property
    def piece(self) -> Piece:
        return Piece(self.site, self.name, self.subject, len(self.abp))

    @cached_property
    def levels(self) -> Floats:
        """True systolic, diastolic and mean for each pulse of the PPG; NaN where there is no such beat."""
        own, pulses = find_pulses(self.abp), self.stretch.pulses
        levels = np.full((len(pulses), 3), np.nan, np.float32)
        if len(own) < 2:
            return levels
        nearest = np.searchsorted((own.upstroke[:-1] + own.upstroke[1:]) / 2, pulses.upstroke)
        paired = np.abs(own.upstroke[nearest] - pulses.upstroke) <= 15
        levels[paired] = _plausible_levels(self.abp, own.foot)[nearest[paired]]
        return levels

    def levels_to_draw(self) -> Floats:
        """`levels`, and for a PPG pulse that is no heartbeat, what the true pressure did meanwhile.

        From those a network learns to draw a ripple of noise as a ripple, and not as a full beat.
        """
        meanwhile = levels_of(self.abp, self.stretch.pulses.foot)
        nearest = np.column_stack([filled(column) for column in self.levels.T])
        plausible = (meanwhile[:, :1] < nearest[:, :1] + 20) & (meanwhile[:, 1:2] > nearest[:, 1:2] - 20)
        return np.where(np.isnan(self.levels) & plausible, meanwhile, self.levels)

    def steadied(self) -> "Example":
        """With the true pressure slid by a slowly changing delay only, as it is when it is scored."""
        if self.wander is None:
            return self
        return replace(self, abp=advanced(self.abp, self.stretch.pulses.upstroke, self.wander), wander=None)

    def reading(self, row: int) -> CuffReading:
        """One of `readings` as imputation would get it."""
        position, sys, dia, mean = map(float, self.readings[row])
        return CuffReading((self.stretch.start + position) / FS, sys, dia, mean, "derived")


def examples_of(record: Record, site: int = 0, needs_ecg: bool = True) -> Iterator[Example]:
    """The pieces of `record` that have enough good PPG beside a working arterial line."""
    if record.ppg is None or record.abp is None or (needs_ecg and record.ecg is None):
        raise TrainingError(f"training needs {'an ECG, ' * needs_ecg}a PPG and an arterial line")
    inputs, scorer, overrules = Inputs(record.ecg, record.ppg), load_scorer(), load_overrules(record)
    real = [cuff for cuff in record.cuffs if cuff.source != "derived"]
    for start in range(0, inputs.length - WINDOW, _PIECE):
        stretch = read_and_examine(inputs, start, start + _PIECE, scorer, scorer.threshold)
        abp = conditioned(record.abp, stretch.start, stretch.stop)
        abp[np.repeat(overruled(line_states(abp), start // CELL, overrules) != 0, CELL)] = np.nan
        if np.isfinite(abp + stretch.ppg).sum() < WINDOW or len(stretch.pulses) < 16:
            continue
        (aligned, wander), readings = _on_ppg_clock(abp, stretch), _readings(abp)
        cuffs = tuple(cuff for cuff in real if stretch.start <= cuff.time_s * FS < stretch.stop)
        example = Example(
            record.name, record.subject, stretch, aligned, readings, record.infusions, site, wander, cuffs
        )
        if len(readings) and np.isfinite(example.levels[:, 0]).sum() >= 16:
            yield example


def _on_ppg_clock(abp: Floats, stretch: ExaminedSignals) -> tuple[Floats, Floats | None]:
    """`abp` slid to meet the PPG, and `Example.wander`. The delay drifts, so it is followed over 30 beats."""
    own = find_pulses(abp).upstroke
    delays = arrival_times(own, stretch.pulses.upstroke, ppg_delay(stretch.ppg, abp))
    known = np.isfinite(delays)
    if known.sum() < 16:
        return np.full_like(abp, np.nan), None
    smooth = ndimage.uniform_filter1d(ndimage.median_filter(delays[known], 31, mode="reflect"), 15)
    at = np.arange(len(abp))
    source = at - np.interp(at, stretch.pulses.upstroke[known], smooth) - _UPSTROKE_LAG
    upstroke = stretch.pulses.upstroke
    delays = np.interp(upstroke, upstroke[known], smooth)
    aligned = np.interp(source, at, abp, left=np.nan, right=np.nan).astype(np.float32)
    return aligned, delays - slow_mean(upstroke, delays)


def _plausible_levels(abp: Floats, feet: np.ndarray) -> Floats:
    levels = levels_of(abp, feet)
    usual = ndimage.median_filter(filled(levels.ravel()).reshape(-1, 3), (9, 1), mode="reflect")
    wrong = (np.abs(levels - usual) > 50).any(axis=1) | (levels[:, 1] < 15) | (levels[:, 0] > 300)
    levels[wrong | (np.diff(feet, append=np.inf) > 3 * FS)] = np.nan
    return levels


def _readings(abp: Floats) -> Floats:
    """The median of the beats that lie, with their neighbours' peaks, within the 4 s before each second."""
    pulses = find_pulses(abp)
    if len(pulses) < 3:
        return np.empty((0, 4), np.float32)
    ends = np.arange(CELL, len(abp), FS)
    first, last = (
        np.searchsorted(pulses.peak, ends - CELL + 10) + 1,
        np.searchsorted(pulses.peak, ends - 10) - 1,
    )
    index = first[:, None] + np.arange(16)
    beats = _plausible_levels(abp, pulses.foot)[np.minimum(index, len(pulses) - 1)]
    inside = index < last[:, None]
    whole = (last > first) & ~(np.isnan(beats[..., 0]) & inside).any(axis=1)
    values = np.nanmedian(np.where(inside[..., None], beats, np.nan)[whole], axis=1)
    return np.column_stack([ends[whole], values])[values[:, 0] - values[:, 1] > 10].astype(np.float32)
