"""What `import abpview` offers: open a record, impute, measure agreement."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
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
from abpview.imputation.registry import METHOD_WITHOUT_ECG
from abpview.quality.reasons import Reason
from abpview.records import opening
from abpview.records.events import CuffReading
from abpview.records.record import Record
from abpview.records.simulation import demo_record
from abpview.signals.conditioning import FS
from abpview.signals.signal import Bools, Floats, Ints

__all__ = ["Evaluation", "Imputation", "Record", "demo_record", "evaluate", "impute", "open_record"]

AnyPath = str | PathLike[str]

_DECLINED_ECG = (
    'The record was opened with ecg="none" and no method was named, so PPG scaling is used. '
    'Name the method "vnet" for a better estimate: it needs no ECG.'
)


@dataclass(frozen=True, eq=False)
class Imputation:
    """An estimate of arterial pressure, not a measurement, as `impute` returns it.

    The arrays are of one length, and on the PPG's clock, which trails the arterial line's by up to 2 s.

    Example:
        >>> result = abpview.impute(abpview.demo_record(), stop_s=60)
        >>> result.fs, len(result.abp)
        (100, 6000)
        >>> result.reasons[result.withheld[0]]
        'no cuff reading yet'
    """

    method: str
    """The one that ran. Without an ECG it may not be the one asked for, and `notices` says so."""
    fs: int
    """Samples a second."""
    start_s: float
    """Seconds from the record's start to the first sample."""
    abp: Floats
    """The pressure in mmHg; NaN where withheld."""
    low: Floats
    """The lower edge of the 90% band, in mmHg; NaN for a method that has none."""
    high: Floats
    """The upper edge."""
    stale: Bools
    """Where the cuff reading is older than the method was validated for."""
    withheld: Ints
    """0 where there is an estimate, and otherwise a key of `reasons`."""
    reasons: dict[int, str]
    """Why an estimate is withheld, in words."""
    cuffs: tuple[CuffReading, ...]
    """The reading in force at the start and those that follow. Each has a `source`, such as `derived`."""
    notices: tuple[str, ...]
    """What the user should know about the record and the choice of method."""
    p_hypotension: Floats = field(default_factory=lambda: np.empty(0, np.float32))
    """The chance, 0 to 1, that the mean is under 65 mmHg. NaN where withheld, or if the method has none."""

    @property
    def time_s(self) -> Floats:
        """Each sample's time in seconds from the start of the record."""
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
    """Open a record, with the cuff and drug tables that lie beside it.

    Args:
        path: A WFDB, EDF, BDF, Vital or text file. A WFDB header may be named without `.hea`.
        fs: Samples a second, for a table that has no times.
        ecg: The ECG's channel, by name or by number from 1, or "none". A leading minus turns the signal
            over. Without it, the channel is found by its name.
        ppg: The same for the pulse oximeter.
        abp: The same for the arterial line, which is converted to mmHg.
        cuff: A table of cuff readings, in place of the one beside the record.
        drugs: A table of infusions and boluses, likewise.
        columns: What a table's columns are, each as the command line's `--column` takes it.

    Returns:
        The record. Its `notices` say what was assumed or converted.

    Raises:
        AbpviewError: If the file cannot be read with certainty. The message names the cause.

    Example:
        >>> record = abpview.open_record("records/bed7.hea", cuff="bed7-cuff.csv")  # doctest: +SKIP
        >>> record.ppg.fs, record.cuffs[0].sys  # doctest: +SKIP
        (125.0, 118.0)
    """
    cuff_file, drug_file = (None if file is None else Path(file) for file in (cuff, drugs))
    choices = (columns,) if isinstance(columns, str) else tuple(columns)
    options = opening.OpenOptions(fs, ecg, ppg, abp, cuff_file, drug_file, choices)
    record = opening.open_record(Path(path), options)
    return replace(record, ecg_declined=True) if ecg and record.ecg is None else record


def impute(
    record: Record,
    method: str | None = None,
    *,
    model: AnyPath | None = None,
    start_s: float = 0,
    stop_s: float = math.inf,
) -> Imputation:
    """Estimate the arterial pressure of a record, or of a part, which gives the same samples as the whole.

    A record with an arterial line and no cuff readings gets one derived from the line every 5 minutes.
    Nothing else of the line is seen, and only a method in hindsight sees a later reading.

    Args:
        record: From `open_record` or `demo_record`.
        method: Such as "vnet", "vnet-hindsight", "ppg-scaling" or "cuff-hold". Without one it is the method
            of `model`, or else "vnet". The exception is a record opened with `ecg="none"`, which gets
            "ppg-scaling", as programs written for abpview 1.0 expect.
        model: An installed model's name, or an ONNX file, in place of the one in use.
        start_s: Where to begin, in seconds from the record's start.
        stop_s: Where to end.

    Returns:
        The pressure in mmHg at 100 Hz, with its band, and the reason wherever it is withheld.

    Raises:
        AbpviewError: If the method or model is unknown, or the record has no PPG, no reading, or nothing
            between the two times.

    Example:
        >>> result = abpview.impute(abpview.demo_record(), "vnet", start_s=60, stop_s=70)
        >>> bool((result.low < result.abp).all() and (result.abp < result.high).all())
        True
    """
    if not isinstance(record, Record):
        raise AbpviewError(f"impute needs a record, not a {type(record).__name__}: call open_record first.")
    as_first_released = record.ecg_declined and not (method or model)
    method = METHOD_WITHOUT_ECG if as_first_released else method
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
    notices = (*record.notices, *analysis.notices, *[_DECLINED_ECG] * as_first_released)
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
    """Measure how well methods agree with the arterial line, beside the held cuff.

    Args:
        records: Records, their paths, or folders of them.
        methods: As for `impute`; "vnet" if none is named. The held cuff is always scored too, and beside a
            method in hindsight the line between readings.
        model: As for `impute`.

    Returns:
        Errors in mmHg for each method, pooled and by record. A record that cannot be scored is listed in
        `failed`, with the reason.

    Raises:
        AbpviewError: If no record can be scored.

    Example:
        >>> evaluation = abpview.evaluate(abpview.demo_record(), "ppg-scaling")
        >>> sorted(evaluation.methods), evaluation.failed
        (['ppg-scaling'], {})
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
