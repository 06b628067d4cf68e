"""Everything that a report says, gathered before any of it is laid out."""

from dataclasses import dataclass
from datetime import datetime

from abpview.analysis.pipeline import Analysis
from abpview.analysis.results import Summary
from abpview.base.errors import StoreError
from abpview.base.timetext import time_text
from abpview.evaluation.cohort import Evaluation, pool
from abpview.evaluation.scoring import score_summary
from abpview.records.record import Record
from abpview.review.event import Event, Kind
from abpview.review.events import find_events
from abpview.review.limits import EventLimits, load_limits
from abpview.review.method import reviewed_method
from abpview.review.notes import Note, Notebook
from abpview.review.reviewed import reviewers


@dataclass(frozen=True, eq=False)
class Findings:
    analysis: Analysis
    summary: Summary
    method: str
    limits: EventLimits
    events: list[Event]
    evaluation: Evaluation
    notes: list[Note]
    reviewer: str | None
    store_problem: str
    """Why the notes could not be read, if they could not."""
    clock: datetime | None
    """The clock time at the start; None for elapsed times."""

    @property
    def record(self) -> Record:
        return self.analysis.record

    @property
    def cuff_name(self) -> str:
        return "derived cuff" if self.analysis.derived else "cuff"

    def when(self, time_s: float) -> str:
        return time_text(time_s, self.clock) if time_s >= 0 else "before the start"

    def events_of(self, *kinds: Kind) -> list[Event]:
        return [event for event in self.events if event.kind in kinds]


def gather(analysis: Analysis, summary: Summary, clock_time: bool = True) -> Findings:
    """From the summary of a whole record, with the user's limits and notes."""
    record, method, limits = analysis.record, reviewed_method(analysis.methods), load_limits()
    try:
        notes, reviewer, problem = Notebook(record.identity).notes(), reviewers().get(record.identity), ""
    except StoreError as error:
        notes, reviewer, problem = [], None, str(error)
    return Findings(
        analysis=analysis,
        summary=summary,
        method=method,
        limits=limits,
        events=find_events(record, summary, method, limits),
        evaluation=pool([score_summary(analysis, summary)]),
        notes=notes,
        reviewer=reviewer,
        store_problem=problem,
        clock=record.start if clock_time else None,
    )
