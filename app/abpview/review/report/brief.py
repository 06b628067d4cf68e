"""What happened, in a sentence for each kind of event. None denies an event without saying over how long."""

from collections.abc import Iterator, Sequence

import numpy as np

from abpview.analysis.results import CELL_S
from abpview.base.timetext import duration_text
from abpview.evaluation.text import count_text
from abpview.review.event import Event, Kind
from abpview.review.gravity import worst_first
from abpview.review.report.findings import Findings
from abpview.review.report.strips import OF_THE_HEART
from abpview.signals.rhythm import Rhythm


def brief_lines(findings: Findings) -> Iterator[str]:
    yield from _heart(findings, Kind.NO_PULSE)
    yield from _hypotension(findings)
    yield from _heart(findings, Kind.BRADYCARDIA)
    yield from _heart(findings, Kind.TACHYCARDIA)
    yield from _heartbeat_seen(findings)
    yield from _episodes(findings, Kind.HYPERTENSION)
    yield from _estimate(findings)


def _heart(findings: Findings, kind: Kind) -> Iterator[str]:
    events = findings.events_of(kind)
    if not events:
        return
    worst = worst_first(events)[0]
    in_all = duration_text(sum(event.duration_s for event in events))
    first = findings.when(events[0].start_s)
    text = f"{kind.text}: {count_text(len(events), 'event')} from {first}, {in_all} in all"
    if worst.extreme_rate is not None:
        direction = "down" if kind is Kind.BRADYCARDIA else "up"
        text += f", {direction} to {worst.extreme_rate:.0f}/min"
    yield f"{text}."


def _heartbeat_seen(findings: Findings) -> Iterator[str]:
    known = findings.summary.cells.rhythm != Rhythm.UNKNOWN
    known_s = min(CELL_S * int(np.count_nonzero(known)), findings.record.duration_s)
    if not known_s:
        yield "No channel showed the heartbeat, so nothing can be said of it."
    elif not findings.events_of(*OF_THE_HEART):
        share = findings.burden.share_text(known_s)
        yield f"The heartbeat was seen in {share} of the record, with no pause, bradycardia or tachycardia."


def _hypotension(findings: Findings) -> Iterator[str]:
    burden = findings.burden
    if not (burden.line.judged_s or burden.readings or burden.estimate.judged_s):
        yield "No pressure was measured or imputed, so nothing can be said of hypotension."
        return
    sources = {event.source for event in findings.events_of(Kind.HYPOTENSION)}
    yield from _episodes(findings, Kind.HYPOTENSION)
    for source, time in (("line", burden.line), ("imputed", burden.estimate)):
        by = _source_name(findings, source)
        covered = f"{duration_text(time.judged_s)} ({burden.share_text(time.judged_s)} of the record)"
        if time.under_s:
            under = duration_text(time.under_s)
            yield f"Mean under {burden.limit} mmHg by {by}: {under} in all, out of {covered}."
        elif source not in sources and time.judged_s and time.judged_s >= burden.line.judged_s:
            yield f"No hypotension by {by} in the {covered} that it covers."
    if burden.readings and not burden.low_readings and not burden.line.judged_s:
        readings = count_text(burden.readings, "cuff reading")
        yield f"No low mean in {readings}. The pressure between readings was not measured."


def _episodes(findings: Findings, kind: Kind) -> Iterator[str]:
    for source in ("line", "cuff", "imputed"):
        events = worst_first(event for event in findings.events_of(kind) if event.source == source)
        if events and (episode := events[0].episode):
            extreme = "lowest mean" if kind is Kind.HYPOTENSION else "highest systolic"
            yield (
                f"{kind.text} by {_source_name(findings, source)}: {count_text(len(events), 'episode')}, "
                f"{extreme} {episode.extreme:.0f} mmHg at {findings.when(episode.extreme_s)}."
                f"{_seen_without_line(findings, events)}"
            )


def _source_name(findings: Findings, source: str) -> str:
    if source == "imputed":
        return f"the {findings.burden.estimate_name.lower()} without a line"
    return "the arterial line" if source == "line" else "cuff"


def _seen_without_line(findings: Findings, events: Sequence[Event]) -> str:
    seen = [event.detection for event in events if event.detection]
    if not seen:
        return ""
    by_estimate = sum(each.imputed in ("caught", "shown_in_hindsight") for each in seen)
    by_cuff = sum(each.cuff != "missed" for each in seen)
    estimate = findings.burden.estimate_name.lower()
    return f" The {estimate} showed {by_estimate}, the {findings.cuff_name} {by_cuff}."


def _estimate(findings: Findings) -> Iterator[str]:
    evaluation = findings.evaluation.methods[findings.method]
    if evaluation.all.estimate.beats:
        errors = [
            f"{side} {' / '.join(f'{pressure.mae:.1f}' for pressure in figures.pressures)}"
            for side, figures in evaluation.all.sides.items()
        ]
        yield f"Mean absolute error, systolic / diastolic / mean, in mmHg: {'; '.join(errors)}."
    if evaluation.withheld_s:
        share = findings.burden.share_text(sum(evaluation.withheld_s.values()))
        commonest = next(iter(evaluation.withheld_s))
        yield f"The estimate was withheld for {share} of the record, most often: {commonest}."
