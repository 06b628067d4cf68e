"""One record of `abpview impute`, from its path to its files. Runs alike here, in a process or on Dask."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.base.notice import RESEARCH_USE
from abpview.base.timetext import duration_text
from abpview.base.version import __version__
from abpview.batch.jobs import Job
from abpview.imputation.estimate import HYPOTENSION_MMHG
from abpview.imputation.registry import METHODS
from abpview.quality.reasons import Reason
from abpview.records.opening import OpenOptions, open_record
from abpview.records.writing import Notes, OutputChannel, is_finished, pressure_channel, write_csv, write_wfdb

CHANNELS = (
    *map(pressure_channel, ("ABP_imputed", "ABP_low", "ABP_high")),
    OutputChannel("stale", "NU", 1),
    OutputChannel("withheld", "NU", 1),
    OutputChannel("p_hypotension", "NU", 1000),
)
"""The same for every method: one without a band, or a chance, has NaN there."""
_SOURCES = {"derived": "derived from the arterial line, not measured by a cuff"}


@dataclass(frozen=True)
class ImputeRecord:
    """Call it with a job. It answers whether it wrote anything: a finished record is skipped."""

    out: Path
    format: str
    options: OpenOptions
    settings: Settings

    def __call__(self, job: Job) -> bool:
        analysis = Analysis(open_record(job.path, self.options), self.settings)
        target = self.out / f"{job.name}_imputed{'.csv' if self.format == 'csv' else '.hea'}"
        if is_finished(target, analysis.key):
            return False
        analysis.require_estimates()
        for notice in (*analysis.record.notices, *analysis.notices):
            job.notify(notice)
        if self.format == "csv":
            write_csv(target, CHANNELS, _pieces(analysis, job), _notes(analysis))
        else:
            write_wfdb(target, CHANNELS, _pieces(analysis, job), _notes(analysis), analysis.record.start)
        return True


def _pieces(analysis: Analysis, job: Job) -> Iterator[list[np.ndarray]]:
    reasons, stale_samples = np.zeros(max(Reason) + 1, int), 0
    for piece in analysis.output(job.progress, job.threads):
        _, _, _, stale, withheld, _ = piece
        reasons += np.bincount(withheld[withheld > 0], minlength=len(reasons))
        reasons[Reason.NONE] += len(withheld) - np.count_nonzero(withheld)
        stale_samples += int(np.count_nonzero(stale))
        yield piece
    if (share := 1 - reasons[Reason.NONE] / reasons.sum()) > 0.5:
        commonest = Reason(1 + int(reasons[1:].argmax()))
        job.notify(f"The estimate is withheld for {share:.0%} of the record, mostly: {commonest.text}.")
    if (share := stale_samples / reasons.sum()) > 0.1:
        limit = duration_text(analysis.valid_for_s(analysis.methods[0]))
        job.notify(f"For {share:.0%} of the record the cuff reading is over {limit} old: marked as stale.")


def _notes(analysis: Analysis) -> Notes:
    record, method = analysis.record, analysis.methods[0]
    model = analysis.models.get(method)
    cuff = ", ".join(_SOURCES.get(source, source) for source in analysis.cuffs.sources)
    return {
        "imputed": f"an estimate of arterial pressure, not a measurement. {RESEARCH_USE}",
        "record": record.name,
        "method": method,
        "model": f"{model.card.name} {model.key}" if model else "none",
        "cuff": cuff if "cuff" in METHODS[method].needs else "not used: this method is uncalibrated",
        "band": "ABP_low to ABP_high is the 90% band" if METHODS[method].band else "this method has none",
        "stale": f"1 where the cuff reading is over {analysis.valid_for_s(method):g} s old",
        "withheld": "; ".join(f"{reason.value} {reason.text or 'not withheld'}" for reason in Reason),
        "p_hypotension": f"the chance, 0 to 1, that the mean pressure is under {HYPOTENSION_MMHG} mmHg",
        **({"hindsight": "later cuff readings were used too"} if METHODS[method].hindsight else {}),
        **({"simulated": "yes"} if record.simulated else {}),
        "abpview": __version__,
        "key": analysis.key,
    }
