"""What `import abpview` offers: open a record, impute, measure agreement."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np

from abpview.analysis.choices import settings_for
from abpview.analysis.pipeline import Analysis
from abpview.base.errors import AbpviewError, ImputationError
from abpview.batch.jobs import plan_jobs
from abpview.batch.parallel import spare_threads
from abpview.evaluation.cohort import Evaluation, pool
from abpview.evaluation.protocol import with_baselines
from abpview.evaluation.scoring import score_record
from abpview.imputation.imputer import BLOCK
from abpview.quality.reasons import Reason
from abpview.records import opening
from abpview.records.events import CuffReading
from abpview.records.record import Record
from abpview.records.simulation import demo_record
from abpview.signals.conditioning import FS
from abpview.signals.signal import Bools, Floats, Ints

__all__ = ["Evaluation", "Imputation", "Record", "demo_record", "evaluate", "impute", "open_record"]

AnyPath = str | PathLike[str]


@dataclass(frozen=True, eq=False)
class Imputation:
    """An estimate of arterial pressure, not a measurement: in mmHg at `fs` Hz, on the PPG's clock."""

    method: str
    """The one that ran. Without an ECG it may not be the one asked for, and `notices` says so."""
    fs: int
    start_s: float
    abp: Floats
    """NaN where withheld."""
    low: Floats
    high: Floats
    """Edges of the 90% band; NaN for a method that has none."""
    stale: Bools
    """Where the cuff reading is older than the method was validated for."""
    withheld: Ints
    """0 where there is an estimate, and otherwise a key of `reasons`."""
    reasons: dict[int, str]
    cuffs: tuple[CuffReading, ...]
    """The reading in force at the start and those that follow. Each has a `source`, such as `derived`."""
    notices: tuple[str, ...]
    p_hypotension: Floats = field(default_factory=lambda: np.empty(0, np.float32))
    """The chance, 0 to 1, that the mean is under 65 mmHg. NaN where withheld, or if the method has none."""

    @property
    def time_s(self) -> Floats:
        """Each sample's time from the start of the record."""
        return self.start_s + np.arange(len(self.abp)) / self.fs


def open_record(
    path: AnyPath,
    *,
    fs: float | None = None,
    ecg: str | None = None,
    ppg: str | None = None,
    abp: str | None = None,
    cuff: AnyPath | None = None,
    drugs: AnyPath | None = None,
    columns: Iterable[str] = (),
) -> Record:
    """Open a record in any supported format. The keywords are the command line's options."""
    cuff_file, drug_file = (None if file is None else Path(file) for file in (cuff, drugs))
    choices = (columns,) if isinstance(columns, str) else tuple(columns)
    options = opening.OpenOptions(fs, ecg, ppg, abp, cuff_file, drug_file, choices)
    return opening.open_record(Path(path), options)


def impute(
    record: Record,
    method: str | None = None,
    *,
    model: AnyPath | None = None,
    start_s: float = 0,
    stop_s: float = math.inf,
) -> Imputation:
    """Impute a record, or a part of it, which gives the same samples as the whole."""
    if not isinstance(record, Record):
        raise AbpviewError(f"impute needs a record, not a {type(record).__name__}: call open_record first.")
    analysis = Analysis(record, settings_for([method] if method else [], model))
    analysis.require_estimates()
    if not (0 <= start_s < stop_s and start_s * FS < analysis.length):
        raise ImputationError(f"The record has nothing from {start_s:g} s to {stop_s:g} s.")
    start, stop = round(start_s * FS), round(min(stop_s * FS, analysis.length))
    blocks = range(start // BLOCK, stop // BLOCK + 1)
    pieces = list(analysis.output(threads=spare_threads(), blocks=blocks))
    part = slice(start % BLOCK, stop - blocks.start * BLOCK)
    abp, low, high, stale, withheld, chance = (
        np.concatenate(column)[part] for column in zip(*pieces, strict=True)
    )
    in_force = analysis.cuff_at(start / FS)
    cuffs = dict.fromkeys([*filter(None, [in_force]), *analysis.cuffs_between(start / FS, stop / FS)])
    reasons = {reason.value: reason.text for reason in Reason if reason}
    notices = (*record.notices, *analysis.notices)
    return Imputation(
        analysis.methods[0],
        FS,
        start / FS,
        abp,
        low,
        high,
        stale,
        withheld,
        reasons,
        tuple(cuffs),
        notices,
        chance,
    )


def evaluate(
    records: Record | AnyPath | Iterable[Record | AnyPath],
    methods: str | Sequence[str] = (),
    *,
    model: AnyPath | None = None,
) -> Evaluation:
    """Agreement with the arterial line of records, paths or folders, beside the held cuff's.

    A record that cannot be scored is listed in `failed`. If none can be, that is an `AbpviewError`.
    """
    settings = with_baselines(settings_for([methods] if isinstance(methods, str) else methods, model))
    given = [records] if isinstance(records, Record | str | PathLike) else list(records)
    opened = [(each.name, each) for each in given if isinstance(each, Record)]
    jobs = plan_jobs(Path(each) for each in given if not isinstance(each, Record))
    named: list[tuple[str, Record | Path]] = [*opened, *((job.name, job.path) for job in jobs)]
    scores, failed = [], {}
    for name, each in named:
        try:
            record = each if isinstance(each, Record) else opening.open_record(each)
            scores.append(score_record(Analysis(record, settings), name, threads=spare_threads()))
        except AbpviewError as error:
            failed[str((each.path or name) if isinstance(each, Record) else each)] = str(error)
    if not scores:
        first = next((f"{name}: {why}" for name, why in failed.items()), "None was given.")
        raise AbpviewError(f"No record could be scored. {first}")
    return pool(scores, failed)
