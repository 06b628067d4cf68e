"""One record of `abpview evaluate`, and the outcomes of many pooled."""

from collections.abc import Sequence
from dataclasses import replace

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.batch.jobs import Job, Outcome
from abpview.evaluation.cohort import Evaluation, pool
from abpview.evaluation.protocol import with_baselines
from abpview.evaluation.scoring import RecordScore, score_record
from abpview.records.opening import OpenOptions, open_record


def score_job(options: OpenOptions, settings: Settings, job: Job) -> RecordScore:
    """Score one record of a batch."""
    analysis = Analysis(open_record(job.path, options), with_baselines(settings))
    for notice in analysis.record.notices:
        job.notify(notice)
    score = score_record(analysis, job.name, job.progress, job.threads)
    channels = {"ECG": options.ecg, "PPG": options.ppg, "arterial line": options.abp}
    chosen = [f"{name} as the {role}" for role, name in channels.items() if name]
    protocol = replace(score.protocol, departures=(*score.protocol.departures, *chosen))
    return replace(score, protocol=protocol)


def pool_outcomes(outcomes: Sequence[Outcome[RecordScore]]) -> Evaluation:
    failed = {str(outcome.job.path): outcome.error for outcome in outcomes if outcome.error}
    return pool([outcome.value for outcome in outcomes if outcome.value], failed)
