"""The event list: everything in a record that a reviewer may want to go to."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abpview.agreement.line import FAILURES, Line
from abpview.agreement.overrules import readable_overrules
from abpview.analysis.results import CELL_S, Cells, Summary
from abpview.base.timetext import duration_text
from abpview.quality.reasons import Reason
from abpview.records.record import Record
from abpview.review.drugs import bolus_events, drug_changes
from abpview.review.event import Event, Kind
from abpview.review.heart_events import heart_events
from abpview.review.limits import EventLimits
from abpview.review.pressure_events import disagreement, hypertension, hypotension
from abpview.signals.rhythm import NO_PULSE
from abpview.signals.signal import Bools, Ints

POOR_SIGNAL_S = 20
LINE_FAILURE_S = 8
_BRIDGE_S = 12
"""Faulty cells no further apart than this are one fault."""
_POOR_AGAIN_S = 60
"""A signal that is poor again within this time adds to its event, or it would crowd out all others."""
_PULSELESS = (Line.DEAD, Line.DAMPED, Line.IMPLAUSIBLE)
_NOT_THE_SIGNAL = (Reason.NO_CUFF, Reason.CUFF_EXPIRED, Reason.NOT_CALIBRATED)


def find_events(
    record: Record, summary: Summary | None, method: str, limits: EventLimits, line_until_s: float = math.inf
) -> list[Event]:
    """Events in time order; with no `summary`, only those that came with the record.

    From `line_until_s` on, the record is reviewed as if it had no arterial line.
    """
    drugs = drug_changes(record.infusions, record.duration_s) + bolus_events(
        record.boluses, record.duration_s
    )
    events = drugs + [
        Event(Kind.ANNOTATION, mark.time_s, mark.time_s, mark.text, ("annotation in the record",))
        for mark in record.annotations
    ]
    if summary:
        summary = hide_line(summary, line_until_s)
        episodes = hypotension(summary, method, limits) + hypertension(summary, method, limits)
        episodes += heart_events(summary, limits)
        events += [_with_drugs(event, drugs) for event in episodes]
        events += disagreement(summary, method, limits)
        events += _poor_signal(summary.cells, method) if record.ppg else []
        events += _not_recorded(summary.cells, Line.NOT_RECORDED, "no ECG, PPG or arterial line")
        if record.abp:
            cells = summary.cells.between(0, line_until_s)
            events += _line_failures(cells, [event for event in episodes if event.kind is Kind.NO_PULSE])
            events += _not_recorded(cells, Line.MISSING, "no arterial line; other channels go on")
            events += [event for event in _overrules(record) if event.start_s < line_until_s]
    events = [
        replace(e, stop_s=record.duration_s) if e.stop_s > record.duration_s > e.start_s else e
        for e in events
    ]
    return sorted(events, key=lambda event: event.start_s)


def hide_line(summary: Summary, from_s: float) -> Summary:
    """`summary` with no true pressure from `from_s` on."""
    if math.isinf(from_s):
        return summary
    beats, cells = summary.beats, summary.cells
    true = np.where(beats.time_s[:, None] < from_s, beats.true, np.nan)
    line_mean = np.where(cells.time_s < from_s, cells.line_mean, np.nan)
    return replace(summary, beats=replace(beats, true=true), cells=replace(cells, line_mean=line_mean))


def _with_drugs(event: Event, drugs: Sequence[Event]) -> Event:
    during = dict.fromkeys(drug.title for drug in drugs if event.start_s <= drug.start_s <= event.stop_s)
    return replace(event, details=(*event.details, f"Meanwhile: {', '.join(during)}")) if during else event


def _poor_signal(cells: Cells, method: str) -> list[Event]:
    blameless = np.isin(cells.withheld[method], _NOT_THE_SIGNAL)
    blameless |= (cells.line == Line.NOT_RECORDED) | np.isin(cells.rhythm, NO_PULSE)
    reasons = np.where(blameless, 0, cells.withheld[method])
    lasting = np.zeros_like(reasons)
    for run in _runs(cells, reasons, _BRIDGE_S, POOR_SIGNAL_S):
        lasting[run] = reasons[run]
    events = []
    for run in _runs(cells, lasting, _POOR_AGAIN_S, POOR_SIGNAL_S):
        withheld = duration_text(CELL_S * int(np.count_nonzero(reasons[run[0] : run[-1] + 1])))
        why = Reason(int(np.bincount(reasons[run]).argmax())).text
        events.append(_fault(Kind.POOR_SIGNAL, cells, run, why, f"estimate withheld for {withheld}"))
    return events


def _line_failures(cells: Cells, arrests: Sequence[Event]) -> list[Event]:
    """A heart may go on giving complexes and eject nothing, so a pulseless line beside an arrest may work."""
    failed = np.isin(cells.line, FAILURES) & (cells.line != Line.REJECTED)
    events = []
    for run in _runs(cells, failed, _BRIDGE_S, LINE_FAILURE_S):
        state = Line(int(np.bincount(cells.line[run]).argmax()))
        event = _fault(Kind.LINE_FAILURE, cells, run, state.text)
        from_s, to_s = event.start_s - _BRIDGE_S, event.stop_s + _BRIDGE_S
        if state in _PULSELESS and any(from_s < each.stop_s and each.start_s < to_s for each in arrests):
            doubt = "it adjoins a time without a pulse, so the line may be right"
            event = replace(event, title="Line failure, or no output", details=(*event.details, doubt))
        events.append(event)
    return events


def _not_recorded(cells: Cells, state: Line, what: str) -> list[Event]:
    absent = _runs(cells, cells.line == state, 0, LINE_FAILURE_S)
    return [_fault(Kind.NOT_RECORDED, cells, run, what) for run in absent]


def _overrules(record: Record) -> list[Event]:
    kind = Kind.LINE_OVERRULED
    overrules, _ = readable_overrules(record)
    return [Event(kind, o.start_s, o.stop_s, kind.text, (o.text,)) for o in overrules]


def _runs(cells: Cells, codes: Ints | Bools, bridge_s: float, least_s: float) -> list[Ints]:
    """The rows with a code other than 0, in groups that hold at least `least_s` of them."""
    faulty = np.flatnonzero(codes)
    breaks = np.flatnonzero(np.diff(cells.time_s[faulty]) > CELL_S + bridge_s) + 1
    return [run for run in np.split(faulty, breaks) if len(run) * CELL_S >= least_s]


def _fault(kind: Kind, cells: Cells, run: Ints, *details: str) -> Event:
    return Event(kind, float(cells.time_s[run[0]]), float(cells.time_s[run[-1]] + CELL_S), kind.text, details)
