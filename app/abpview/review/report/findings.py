"""Everything that a report says, gathered before any of it is laid out."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from abpview.agreement.line import Line
from abpview.analysis.pipeline import Analysis
from abpview.analysis.results import CELL_S, Beats, Summary
from abpview.analysis.settings import CUFF_LINE, HELD_CUFF, baselines_of
from abpview.base.errors import StoreError
from abpview.base.timetext import time_text
from abpview.evaluation.cohort import Evaluation, pool
from abpview.evaluation.scoring import score_summary
from abpview.quality.reasons import Reason
from abpview.records.record import Record
from abpview.review.burden import Burden, hypotension_burden
from abpview.review.event import Event, Kind
from abpview.review.events import find_events
from abpview.review.gravity import worst_first
from abpview.review.limits import EventLimits, load_limits
from abpview.review.method import is_hindsight, method_title, reviewed_method
from abpview.review.notes import Note, Notebook
from abpview.review.reviewed import reviewers
from abpview.signals.signal import Bools, Ints


@dataclass(frozen=True, eq=False)
class Findings:
    analysis: Analysis
    summary: Summary
    method: str
    limits: EventLimits
    events: list[Event]
    burden: Burden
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

    @property
    def hindsight(self) -> bool:
        return is_hindsight(self.method)

    @property
    def baselines(self) -> list[str]:
        """What the method stands beside, in every table and plot."""
        return [name for name in baselines_of([self.method]) if name != self.method]

    @property
    def scored_beats(self) -> Beats:
        """Those that the agreement rests on. Hindsight is not judged after the last reading."""
        beats = self.summary.beats
        if self.hindsight:
            beats = beats.between(0, max((cuff.time_s for cuff in self.summary.cuffs), default=0))
        return beats.take(beats.paired([self.method, *self.baselines]))

    @property
    def worst(self) -> Event | None:
        return next(iter(worst_first(self.events)), None)

    @property
    def recorded_s(self) -> float:
        return self.record.duration_s - self.burden.not_recorded_s

    @property
    def withheld_s(self) -> dict[str, float]:
        """By reason, the commonest first. Time that was not recorded is no part of it."""
        reasons = self._recorded_s(self.summary.cells.withheld[self.method])
        return {Reason(code).text: seconds for code, seconds in reasons.items() if code != Reason.NONE}

    @property
    def line_faults_s(self) -> dict[str, float]:
        """Likewise, the time in which the arterial line cannot judge the estimate."""
        states = self._recorded_s(self.summary.cells.line) if self.record.abp else {}
        return {Line(code).text: seconds for code, seconds in states.items() if code != Line.OK}

    def seconds_in(self, chosen: Bools) -> float:
        """The time that the chosen cells cover. The last ends with the record."""
        return float(np.clip(self.record.duration_s - self.summary.cells.time_s[chosen], 0, CELL_S).sum())

    def _recorded_s(self, codes: Ints) -> dict[int, float]:
        recorded = self.summary.cells.line != Line.NOT_RECORDED
        seconds = {
            int(code): self.seconds_in(recorded & (codes == code)) for code in np.unique(codes[recorded])
        }
        return dict(sorted(seconds.items(), key=lambda item: -item[1]))

    def name_of(self, method: str) -> str:
        """For a legend. The title of a method that uses hindsight says so."""
        names = {HELD_CUFF: f"Held {self.cuff_name}", CUFF_LINE: "Cuff line"}
        return names[method] if method in self.baselines else f"Estimate: {method_title(method)}"

    def span_text(self, start_s: float, stop_s: float | None) -> str:
        if stop_s is None or stop_s == start_s:
            return self.when(start_s)
        return f"{self.when(start_s)} to {self.when(stop_s)}"

    def when(self, time_s: float) -> str:
        return time_text(time_s, self.clock) if time_s >= 0 else "before the start"

    def events_of(self, *kinds: Kind) -> list[Event]:
        return [event for event in self.events if event.kind in kinds]


def gather(analysis: Analysis, summary: Summary, clock_time: bool = True) -> Findings:
    """From the summary of a whole record, with the user's limits and notes.

    The analysis must run the method's baselines: see `evaluation.protocol.with_baselines`.
    """
    record, method, limits = analysis.record, reviewed_method(analysis.methods), load_limits()
    try:
        notes, reviewer, problem = Notebook.of(record).notes(), reviewers().get(record.identity), ""
    except StoreError as error:
        notes, reviewer, problem = [], None, str(error)
    return Findings(
        analysis=analysis,
        summary=summary,
        method=method,
        limits=limits,
        events=find_events(record, summary, method, limits),
        burden=hypotension_burden(summary, method, limits.low_mean, record.duration_s),
        evaluation=pool([score_summary(analysis, summary)]),
        notes=notes,
        reviewer=reviewer,
        store_problem=problem,
        clock=record.start if clock_time else None,
    )
