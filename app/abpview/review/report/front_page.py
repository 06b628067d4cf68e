"""The report's first page: the worst thing that happened, then the rest, then how much is known."""

import math
from collections.abc import Iterator

from abpview.base.notice import RESEARCH_USE
from abpview.base.palette import LIGHT
from abpview.base.timetext import duration_text
from abpview.evaluation.text import count_text
from abpview.review.burden import AVERAGE_S, Burden, TimeUnder
from abpview.review.cuff_events import reading_text, real_readings
from abpview.review.event import Event, Kind
from abpview.review.gravity import is_estimated
from abpview.review.method import method_title
from abpview.review.report.brief import brief_lines
from abpview.review.report.document import PdfDocument
from abpview.review.report.findings import Findings
from abpview.review.report.strips import OF_THE_HEART, add_strip, event_strip

_AT_THE_END_S = 2


def overview(document: PdfDocument, findings: Findings) -> None:
    record = findings.record
    flags = ("SIMULATED: " if record.simulated else "") + ("HINDSIGHT: " if findings.hindsight else "")
    document.begin(record.name[:120], f"{flags}{record.name}")
    if record.simulated:
        document.paragraph("SIMULATED PATIENT. Nothing here says anything about accuracy.", LIGHT.bad, True)
    document.remark(f"{_subtitle(findings)}\n{RESEARCH_USE} Imputed pressures are estimates.")
    _lead(document, findings)
    document.heading("In brief")
    for line in brief_lines(findings):
        document.paragraph(line)
    for caveat in _caveats(findings):
        document.paragraph(caveat, LIGHT.warning)


def time_under_limit(document: PdfDocument, findings: Findings) -> None:
    burden = findings.burden
    document.heading(f"Time with a mean under {burden.limit} mmHg")
    heads = ["", "Time", "Of the record", "Under the limit", "Area, mmHg·min", "Average depth"]
    document.table([heads, *_burden_rows(burden)], (2.8, 1.2, 1.3, 1.45, 1.6, 1.5), " rrrrr")
    remark = (
        f"By the mean of each {AVERAGE_S} s. The average depth, or time-weighted average under the limit, "
        "is the area over the time."
    )
    if math.isfinite(burden.expected_s):
        remark += f" The estimate's chances add up to {duration_text(burden.expected_s)} under the limit."
    document.remark(remark)


def _subtitle(findings: Findings) -> str:
    record = findings.record
    named = record.subject != record.name and not record.simulated
    patient = f"Patient {record.subject[:80]}. " if named else ""
    start = f", from {record.start:%H:%M:%S}" if record.start else ""
    day = f" on {record.start:%Y-%m-%d}" if record.start and record.dated else ""
    times = "clock times" if findings.clock else "h:min:s from the start"
    return f"{patient}{duration_text(record.duration_s)}{start}{day}. Times are {times}."


def _lead(document: PdfDocument, findings: Findings) -> None:
    worst = findings.worst
    if worst is None:
        document.headline(_headline_without_event(findings.burden), LIGHT.text)
        return
    lasted = f", for {duration_text(worst.duration_s)}" if worst.duration_s and worst.source != "cuff" else ""
    if lasted and worst.stop_s >= findings.record.duration_s - _AT_THE_END_S:
        lasted += ", until the record ends"
    when = findings.span_text(worst.start_s, worst.stop_s if worst.source == "cuff" else None)
    colour = LIGHT.accent if is_estimated(worst) else LIGHT.bad
    document.headline(f"{worst.title} at {when}{lasted}", colour)
    document.paragraph(f"{'. '.join(worst.sentences)[:600]}.{_readings_without_pulse(findings, worst)}")
    if worst.kind in OF_THE_HEART:
        add_strip(document, findings, event_strip(worst))


def _readings_without_pulse(findings: Findings, event: Event) -> str:
    """The cuff is evidence that the waveforms lack: of compressions, or of a pulse that they did not show."""
    during = [cuff for cuff in real_readings(findings.summary) if event.start_s < cuff.time_s < event.stop_s]
    if event.kind is not Kind.NO_PULSE or not during:
        return ""
    highest = reading_text(max(during, key=lambda cuff: cuff.map))
    return f" Yet the cuff gave {count_text(len(during), 'reading')} meanwhile, up to {highest} mmHg."


def _headline_without_event(burden: Burden) -> str:
    if burden.line.under_s:
        lowest = f" down to {burden.line.lowest:.0f}" if burden.line.lowest < burden.limit else ""
        return f"Mean under {burden.limit} mmHg for {duration_text(burden.line.under_s)}, in dips{lowest}"
    if burden.line.judged_s:
        return f"No episode; the line covers {burden.share_text(burden.line.judged_s)} of the record"
    if burden.estimate.judged_s:
        share = burden.share_text(burden.estimate.judged_s)
        return f"No episode; no line, and an estimate for {share} of the record"
    if burden.readings:
        return f"The pressure is known only at {count_text(burden.readings, 'cuff reading')}"
    return "The pressure is not known"


def _caveats(findings: Findings) -> Iterator[str]:
    """What changes the meaning of every figure, and so may not wait for a later page."""
    analysis = findings.analysis
    if findings.hindsight:
        yield (
            f"The estimate is {method_title(findings.method)}. It uses later cuff readings too, so it "
            "describes the past and could have warned of nothing."
        )
    if analysis.overrules:
        verdicts = []
        for believed, verb in ((True, "accepted"), (False, "rejected")):
            if chosen := [each for each in analysis.overrules if each.believed == believed]:
                verdicts.append(f"{verb} {duration_text(sum(each.stop_s - each.start_s for each in chosen))}")
        yield (
            f"The reviewer overruled the rules on the arterial line, and {' and '.join(verdicts)} of it. "
            "Every figure follows those verdicts."
        )
    if analysis.cuffs.overrules_problem:
        yield analysis.cuffs.overrules_problem
    if findings.store_problem:
        yield "The reviewer's notes and strips could not be read, and are left out."
    if analysis.derived and findings.summary.cuffs:
        yield "The cuff readings are derived from the arterial line, not measured by a cuff."
    yield from analysis.fallbacks


def _burden_rows(burden: Burden) -> Iterator[list[str]]:
    def row(name: str, seconds: float, *figures: str) -> list[str]:
        blanks = [""] * (3 - len(figures))
        return [name, duration_text(seconds), burden.share_text(seconds), *figures, *blanks]

    def judged(name: str, time: TimeUnder) -> list[str]:
        figures = duration_text(time.under_s), f"{time.area:.1f}", f"{time.average:.2f} mmHg"
        return row(name, time.judged_s, *figures)

    if burden.line.judged_s:
        yield judged("Arterial line", burden.line)
    if burden.readings:
        yield ["Cuff readings", "", "", f"{burden.low_readings} of {burden.readings}", "", ""]
    if burden.estimate.judged_s:
        yield judged(f"{burden.estimate_name}, no line", burden.estimate)
    unusable_s = round(max(burden.unjudged_s - burden.not_recorded_s, 0))
    yield row("Not judged: no usable pressure", unusable_s, "unknown" if unusable_s else "")
    if burden.not_recorded_s:
        yield row("Not judged: not recorded", burden.not_recorded_s, "unknown")
