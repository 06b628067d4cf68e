"""Records with an arterial line, prepared for training: the true pressure put on the PPG's clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import ndimage

from abpview.agreement.line import line_states
from abpview.base.errors import AbpviewError, TrainingError
from abpview.imputation.drawing import levels_of
from abpview.imputation.examined import ExaminedSignals, read_and_examine
from abpview.imputation.inputs import Inputs
from abpview.quality.scoring import load_scorer
from abpview.records.events import CuffReading, Infusion
from abpview.records.opening import find_records, open_record
from abpview.records.record import Record
from abpview.signals.beats import arrival_times, find_pulses
from abpview.signals.conditioning import CELL, FS, WINDOW, conditioned, filled
from abpview.signals.delay import ppg_delay
from abpview.signals.signal import Floats
from abpview.signals.timing import advanced, slow_mean
from abpview.training.progress import Progress, Report

_PIECE = 20 * 60 * FS
"""A longer record is cut into pieces, each with a delay of its own."""
_UPSTROKE_LAG = 2
"""Samples by which the true upstroke is placed after the PPG's, so that the waves lie on each other."""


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

    def steadied(self) -> "Example":
        """With the true pressure slid by a slowly changing delay only, as it is when it is scored."""
        if self.wander is None:
            return self
        return replace(self, abp=advanced(self.abp, self.stretch.pulses.upstroke, self.wander), wander=None)

    def reading(self, row: int) -> CuffReading:
        """One of `readings` as imputation would get it."""
        position, sys, dia, mean = map(float, self.readings[row])
        return CuffReading((self.stretch.start + position) / FS, sys, dia, mean, "derived")


def load_examples(paths: Sequence[Path], report: Report, stage: str = "Reading records") -> list[Example]:
    """Examples from records and folders of records. One that is unusable is reported and left out."""
    found = [(site, one) for site, path in enumerate(paths) for one in record_paths(path)]
    examples: list[Example] = []
    problems = []
    for done, (site, path) in enumerate(found):
        report(Progress(stage, done, len(found)))
        try:
            examples += examples_of(open_record(path), site)
        except AbpviewError as error:
            problems.append(f"{path.name}: {error}")
            report(Progress(f"Left out {problems[-1]}", done, len(found)))
    if not examples:
        cause = problems[0] if problems else "none has a minute of PPG beside a working arterial line"
        raise TrainingError(f"No record in {', '.join(map(str, paths))} can be learned from ({cause}).")
    return examples


def record_paths(path: Path) -> list[Path]:
    return find_records(path) if path.is_dir() else [path]


def examples_of(record: Record, site: int = 0) -> Iterator[Example]:
    """The pieces of `record` that have enough good PPG beside a working arterial line."""
    if record.ecg is None or record.ppg is None or record.abp is None:
        raise TrainingError("training needs an ECG, a PPG and an arterial line")
    inputs, scorer = Inputs(record.ecg, record.ppg), load_scorer()
    for start in range(0, inputs.length - WINDOW, _PIECE):
        stretch = read_and_examine(inputs, start, start + _PIECE, scorer, scorer.threshold)
        abp = conditioned(record.abp, stretch.start, stretch.stop)
        abp[np.repeat(line_states(abp) != 0, CELL)] = np.nan
        if np.isfinite(abp + stretch.ppg).sum() < WINDOW or len(stretch.pulses) < 16:
            continue
        (aligned, wander), readings = _on_ppg_clock(abp, stretch), _readings(abp)
        example = Example(
            record.name, record.subject, stretch, aligned, readings, record.infusions, site, wander
        )
        if len(readings) and np.isfinite(example.levels[:, 0]).sum() >= 16:
            yield example


def split_by_patient(examples: list[Example], share: float, seed: int) -> tuple[list[Example], list[Example]]:
    """The examples of most patients, and those of about `share` of the patients."""
    subjects = sorted({example.subject for example in examples})
    if len(subjects) < 2:
        raise TrainingError("All records are of one patient, so none can be held out. Add other patients.")
    np.random.default_rng(seed).shuffle(subjects)
    held = set(subjects[: max(round(share * len(subjects)), 1)])
    return [e for e in examples if e.subject not in held], [e for e in examples if e.subject in held]


def describe(examples: Sequence[Example]) -> dict[str, float]:
    """How much data this is, for a model's card."""
    return {
        "records": len({(example.site, example.name) for example in examples}),
        "subjects": len({example.subject for example in examples}),
        "hours": round(sum(len(example.abp) for example in examples) / FS / 3600, 1),
    }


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
