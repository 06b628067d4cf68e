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
    yield from _heart(findings)
    yield from _hypotension(findings)
    yield from _episodes(findings, Kind.HYPERTENSION)
    yield from _estimate(findings)


def _heart(findings: Findings) -> Iterator[str]:
    for kind in OF_THE_HEART:
        if events := worst_first(findings.events_of(kind)):
            worst = events[0]
            in_all = duration_text(sum(event.duration_s for event in events))
            extreme = "the longest" if worst.extreme_rate is None else f"down to {worst.extreme_rate:.0f}/min"
            if kind is Kind.TACHYCARDIA:
                extreme = extreme.replace("down", "up")
            when = findings.when(worst.start_s)
            yield f"{kind.text}: {count_text(len(events), 'event')}, {in_all} in all; {extreme} from {when}."
    known = findings.summary.cells.rhythm != Rhythm.UNKNOWN
    known_s = min(CELL_S * int(np.count_nonzero(known)), findings.record.duration_s)
    if not known_s:
        yield "No channel showed the heartbeat, so nothing can be said of it."
    elif not findings.events_of(*OF_THE_HEART):
        share = findings.burden.share_text(known_s)
        yield f"No loss of pulse, bradycardia or tachycardia where the heartbeat was seen: {share} of the record."


def _hypotension(findings: Findings) -> Iterator[str]:
    burden = findings.burden
    if not (burden.line.judged_s or burden.readings or burden.estimate.judged_s):
        yield "No pressure was measured or imputed, so nothing can be said of hypotension."
        return
    yield from _episodes(findings, Kind.HYPOTENSION)
    sources = {event.source for event in findings.events_of(Kind.HYPOTENSION)}
    for source, time in (("line", burden.line), ("imputed", burden.estimate)):
        if time.judged_s and source not in sources:
            covered = f"{duration_text(time.judged_s)}, {burden.share_text(time.judged_s)} of the record"
            by = _source_name(findings, source)
            if time.under_s:
                yield (
                    f"The mean was under {burden.limit} mmHg for {duration_text(time.under_s)} by {by}, never for "
                    f"{duration_text(findings.limits.least_s)} on end. That covers {covered}."
                )
            else:
                yield f"No hypotension by {by}. That covers {covered}."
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
        return f"the {findings.burden.estimate_name.lower()}, with no line to confirm it"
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
