"""Evaluating a folder in a worker, with the figures so far whenever they are worth showing."""

import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from abpview.agreement.tally import Pairs
from abpview.analysis.pipeline import Analysis
from abpview.analysis.results import Summary
from abpview.analysis.settings import Settings
from abpview.batch.evaluating import pool_outcomes
from abpview.batch.jobs import Job, Outcome, failure_text, plan_jobs
from abpview.evaluation.cohort import Evaluation
from abpview.evaluation.protocol import with_baselines
from abpview.evaluation.scoring import RecordScore, require_beats, require_reference, score_summary
from abpview.gui.workers import WorkDone
from abpview.records.opening import open_record

_STEPS = 100
"""Of progress, to a record."""
_MOST_DOTS = 3000
_REFRESH_S = 1.0


@dataclass(frozen=True, eq=False)
class CohortFindings:
    folder: Path
    done: int
    total: int
    """Records, with those that failed."""
    evaluation: Evaluation
    samples: dict[str, tuple[Pairs, ...]]
    """By method, a few beats and changes to plot: its own, then each baseline's at the same moments."""
    simulated: bool
    """Whether any record that was scored is."""


def evaluate_folder(folder: Path, settings: Settings) -> Iterator[WorkDone | CohortFindings]:
    """Can be stopped at every block of every record. The last item is the whole cohort."""
    jobs, outcomes, due = plan_jobs([folder]), [], 0.0
    for done, job in enumerate(jobs):
        try:
            outcomes.append(Outcome(job, (yield from _score(job, settings, done, len(jobs)))))
        except Exception as error:
            outcomes.append(Outcome(job, error=failure_text(error)))
        if (began := time.monotonic()) >= due or len(outcomes) == len(jobs):
            yield _findings(folder, outcomes, len(jobs))
            # Pooling slows as the cohort grows, and must stay a small part of the work.
            due = time.monotonic() + max(_REFRESH_S, 10 * (time.monotonic() - began))
        yield WorkDone(len(outcomes) * _STEPS, len(jobs) * _STEPS)


def _score(job: Job, settings: Settings, done: int, total: int) -> Generator[WorkDone, None, RecordScore]:
    analysis, parts = Analysis(open_record(job.path), with_baselines(settings)), []
    require_reference(analysis)
    with closing(analysis.each(analysis.summary)) as summaries:
        for summary in summaries:
            parts.append(summary)
            yield WorkDone(done * _STEPS + len(parts) * _STEPS // analysis.block_count, total * _STEPS)
    return require_beats(score_summary(analysis, Summary.join(parts), job.name))


def _findings(folder: Path, outcomes: Sequence[Outcome[RecordScore]], total: int) -> CohortFindings:
    evaluation, samples = pool_outcomes(outcomes), {}
    for name in evaluation.methods:
        scores = [each.value.methods[name] for each in outcomes if each.value and name in each.value.methods]
        by_side = zip(*(score.samples for score in scores), strict=True)
        samples[name] = tuple(Pairs.join(parts).thinned(_MOST_DOTS) for parts in by_side)
    simulated = any(each.value.simulated for each in outcomes if each.value)
    return CohortFindings(folder, len(outcomes), total, evaluation, samples, simulated)
