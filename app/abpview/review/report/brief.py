"""What happened, in a sentence for each kind of event. None denies an event without saying over how long."""

from collections.abc import Iterator, Sequence

from abpview.agreement.line import FAILURES
from abpview.base.timetext import duration_text
from abpview.evaluation.text import count_text
from abpview.review.burden import AVERAGE_S
from abpview.review.event import Event, Kind
from abpview.review.report.findings import Findings
from abpview.review.report.strips import OF_THE_HEART
from abpview.signals.rhythm import Rhythm

_MOSTLY = 0.9
"""If less of the record than this is known, the first page says so in words."""


def brief_lines(findings: Findings) -> Iterator[str]:
    yield from _heart(findings, Kind.NO_PULSE)
    yield from _hypotension(findings)
    yield from _line_not_believed(findings)
    yield from _heart(findings, Kind.BRADYCARDIA)
    yield from _heart(findings, Kind.TACHYCARDIA)
    yield from _heartbeat_seen(findings)
    yield from _episodes(findings, Kind.HYPERTENSION)
    yield from _estimate(findings)


def _heart(findings: Findings, kind: Kind) -> Iterator[str]:
    events = findings.events_of(kind)
    if not events:
        return
    in_all = duration_text(sum(event.duration_s for event in events))
    first = findings.when(events[0].start_s)
    text = f"{kind.text}: {count_text(len(events), 'event')} from {first}, {in_all} in all"
    if rates := [event.extreme_rate for event in events if event.extreme_rate is not None]:
        direction, rate = ("down", min(rates)) if kind is Kind.BRADYCARDIA else ("up", max(rates))
        text += f", {direction} to {rate:.0f}/min"
    yield f"{text}."


def _heartbeat_seen(findings: Findings) -> Iterator[str]:
    known_s = findings.seconds_in(findings.summary.cells.rhythm != Rhythm.UNKNOWN)
    share = findings.burden.share_text(known_s)
    if not known_s:
        yield "No channel showed the heartbeat, so nothing can be said of it."
    elif not findings.events_of(*OF_THE_HEART):
        yield f"The heartbeat was seen in {share} of the record, with no pause, bradycardia or tachycardia."
    elif known_s < _MOSTLY * findings.record.duration_s:
        yield f"The heartbeat could be judged in {share} of the record."


def _hypotension(findings: Findings) -> Iterator[str]:
    burden = findings.burden
    if not (burden.line.judged_s or burden.readings or burden.estimate.judged_s):
        yield "No pressure was measured or imputed, so nothing can be said of hypotension."
        return
    yield from _episodes(findings, Kind.HYPOTENSION)
    for source, time in (("line", burden.line), ("imputed", burden.estimate)):
        covered = f"{duration_text(time.judged_s)} ({burden.share_text(time.judged_s)} of the record)"
        if time.under_s:
            by, under = _source_name(findings, source), duration_text(time.under_s)
            # Where there are episodes, they have given the lowest mean.
            in_dips = not any(event.source == source for event in findings.events_of(Kind.HYPOTENSION))
            lowest = f", down to {time.lowest:.0f} mmHg" if in_dips and time.lowest < burden.limit else ""
            yield f"Mean under {burden.limit} mmHg by {by}: {under} in all{lowest}, out of {covered}."
        elif time.judged_s and time.judged_s >= burden.line.judged_s:
            yield _none_under(findings, source, covered)
    if burden.readings and not burden.low_readings and not burden.line.judged_s:
        readings = count_text(burden.readings, "cuff reading")
        yield f"No low mean in {readings}. The pressure between readings was not measured."
    if burden.unjudged_s > (1 - _MOSTLY) * burden.duration_s:
        between = " between readings" if burden.readings else ""
        absent = f"; {duration_text(burden.not_recorded_s)} was not recorded" if burden.not_recorded_s else ""
        share = burden.share_text(burden.unjudged_s)
        yield f"The pressure{between} is not known for {share} of the record{absent}."


def _line_not_believed(findings: Findings) -> Iterator[str]:
    """A heart that ejects next to nothing looks like a failed line, so much of that is news in itself."""
    failed = [state.text for state in FAILURES]
    faults_s = {why: seconds for why, seconds in findings.line_faults_s.items() if why in failed}
    if sum(faults_s.values()) > (1 - _MOSTLY) * findings.recorded_s:
        in_all = duration_text(sum(faults_s.values()))
        yield f"The line was not believed for {in_all}, most often: {next(iter(faults_s))}."


def _none_under(findings: Findings, source: str, covered: str) -> str:
    """Only a working line can deny hypotension, and only where nothing else shows that there was some."""
    by = _source_name(findings, source)
    if findings.events_of(Kind.NO_PULSE):
        return f"The time without a pulse aside, {by} has no low mean in the {covered} that it covers."
    if source == "line" and not any(e.source != "unconfirmed" for e in findings.events_of(Kind.HYPOTENSION)):
        return f"No hypotension by {by} in the {covered} that it covers."
    warning = " An estimate can miss a fall." if source == "imputed" else ""
    return f"No low mean of {AVERAGE_S} s by {by} in the {covered} that it covers.{warning}"


def _episodes(findings: Findings, kind: Kind) -> Iterator[str]:
    furthest, name = (min, "lowest mean") if kind is Kind.HYPOTENSION else (max, "highest systolic")
    for source in ("line", "cuff", "imputed"):
        events = [event for event in findings.events_of(kind) if event.source == source]
        if episodes := [event.episode for event in events if event.episode]:
            episode = furthest(episodes, key=lambda each: each.extreme)
            yield (
                f"{kind.text} by {_source_name(findings, source)}: {count_text(len(events), 'episode')}, "
                f"{name} {episode.extreme:.0f} mmHg at {findings.when(episode.extreme_s)}."
                f"{_seen_without_line(findings, events)}"
            )


def _source_name(findings: Findings, source: str) -> str:
    if source == "imputed":
        return f"the {findings.burden.estimate_name.lower()} without a line"
    return "the arterial line" if source == "line" else "cuff"


def _seen_without_line(findings: Findings, events: Sequence[Event]) -> str:
    seen = [event.detection for event in events if event.detection]
    if not seen or findings.record.ppg is None:
        return ""
    by_estimate = sum(each.imputed in ("caught", "shown_in_hindsight") for each in seen)
    by_cuff = sum(each.cuff != "missed" for each in seen)
    estimate = findings.burden.estimate_name.lower()
    return f" Of these, the {estimate} showed {by_estimate} and the {findings.cuff_name} {by_cuff}."


def _estimate(findings: Findings) -> Iterator[str]:
    evaluation = findings.evaluation.methods[findings.method]
    if evaluation.all.estimate.beats:
        errors = [
            f"{side} {' / '.join(f'{pressure.mae:.1f}' for pressure in figures.pressures)}"
            for side, figures in evaluation.all.sides.items()
        ]
        yield f"Mean absolute error, systolic / diastolic / mean, in mmHg: {'; '.join(errors)}."
    if findings.record.ppg is None:
        yield "There is no PPG, so no pressure is imputed."
    elif withheld_s := findings.withheld_s:
        withheld, commonest = duration_text(sum(withheld_s.values())), next(iter(withheld_s))
        recorded = duration_text(findings.recorded_s)
        yield f"The estimate was withheld for {withheld} of the {recorded} recorded, most often: {commonest}."
