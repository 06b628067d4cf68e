"""The report's first page: what the record is, what happened in it, and its trends."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from abpview.base.notice import RESEARCH_USE
from abpview.base.palette import LIGHT
from abpview.base.timetext import duration_text
from abpview.base.version import __version__
from abpview.evaluation.text import count_text
from abpview.review.event import Kind
from abpview.review.method import cuff_origin, method_title, model_text
from abpview.review.report.document import PdfDocument
from abpview.review.report.findings import Findings
from abpview.review.report.trends import trend_chart, trend_step_s

_MOST_NOTICES = 6


def overview(document: PdfDocument, findings: Findings) -> None:
    record = findings.record
    document.begin(record.name[:120], f"SIMULATED: {record.name}" if record.simulated else record.name)
    if record.simulated:
        document.paragraph("SIMULATED PATIENT. Nothing here says anything about accuracy.", LIGHT.bad, True)
    document.paragraph(f"{RESEARCH_USE} Imputed pressures are estimates.", bold=True)
    document.table(list(_facts(findings)), (1, 5.5), headings=0)
    notices = [*findings.analysis.fallbacks, *record.notices]
    for notice in notices[:_MOST_NOTICES]:
        document.paragraph(notice, LIGHT.warning)
    if len(notices) > _MOST_NOTICES:
        document.remark(f"`abpview info` lists {len(notices) - _MOST_NOTICES} more notices.")
    document.heading("In brief")
    for line in _brief(findings):
        document.paragraph(line)


def trends(document: PdfDocument, findings: Findings) -> None:
    figure = trend_chart(findings)
    document.heading("Trends", keep_mm=25.4 * figure.get_figheight() + 8)
    document.chart(figure, "Pressure, heart rate, PPG quality and infusion rates over the whole record")
    document.remark(
        f"Each point is the mean of {duration_text(trend_step_s(findings.record.duration_s))}. "
        "Thick lines are mean pressures. The arterial line is shaded from diastolic to systolic, "
        "and thin lines are the imputed ones. "
        f"The dotted line is {findings.limits.low_mean} mmHg."
    )


def _facts(findings: Findings) -> Iterator[tuple[str, str]]:
    record, analysis, method = findings.record, findings.analysis, findings.method
    if record.subject != record.name and not record.simulated:
        yield "Patient", record.subject
    start = f", from {record.start:%H:%M:%S}" if record.start else ""
    day = f" on {record.start:%Y-%m-%d}" if record.start and record.dated else ""
    times = "clock times" if findings.clock else "hours:minutes:seconds from the start"
    yield "Duration", f"{duration_text(record.duration_s)}{start}{day}. Times in this report are {times}."
    roles = {"ECG": record.ecg, "PPG": record.ppg, "arterial line": record.abp}
    yield (
        "Signals",
        "; ".join(f"{role}: {f'{s.name}, {s.fs:.5g} Hz' if s else 'none'}" for role, s in roles.items()),
    )
    count = len(findings.summary.cuffs)
    yield "Cuff readings", f"{count:,}, {cuff_origin(analysis)}" if count else "none"
    yield "Imputed by", f"{method_title(method)} ({method}); model: {model_text(analysis, method)}"
    yield (
        "PPG quality",
        f"model: {model_text(analysis, 'quality')}; threshold {analysis.quality_threshold:.2f}",
    )
    reviewed = f"; marked as reviewed by {findings.reviewer}" if findings.reviewer else ""
    yield "Report", f"abpview {__version__}, {datetime.now():%Y-%m-%d %H:%M}{reviewed}"


def _brief(findings: Findings) -> Iterator[str]:
    yield from _hypotension(findings)
    comparison = findings.evaluation.methods[findings.method].all
    if comparison.estimate.beats:
        own, held = (
            " / ".join(f"{p.mae:.1f}" for p in f.pressures)
            for f in (comparison.estimate, comparison.held_cuff)
        )
        yield (
            f"Mean absolute error of the imputed systolic / diastolic / mean pressure: {own} mmHg. "
            f"Holding the last {findings.cuff_name} reading: {held} mmHg."
        )
    withheld = findings.evaluation.methods[findings.method].withheld_s
    if withheld:
        share = min(sum(withheld.values()) / findings.record.duration_s, 1)
        yield f"The estimate was withheld for {share:.0%} of the time, most often: {next(iter(withheld))}."


def _hypotension(findings: Findings) -> Iterator[str]:
    """A record that shows no pressure is not said to be free of hypotension."""
    limits, beats = findings.limits, findings.summary.beats
    rule = f"mean under {limits.low_mean} mmHg for {duration_text(limits.least_s)}"
    has_line = np.isfinite(beats.true[:, 0]).any()
    if not has_line and not np.isfinite(beats.estimates[findings.method][:, 0]).any():
        yield "No pressure was measured or imputed, so nothing can be said of hypotension."
        return
    shown_by = {"line": "the arterial line", "imputed": "the imputed pressure, with no line to confirm it"}
    for source, name in shown_by.items():
        events = [event for event in findings.events_of(Kind.HYPOTENSION) if event.source == source]
        if episodes := [event.episode for event in events if event.episode]:
            lowest = min(episodes, key=lambda episode: episode.extreme)
            text = (
                f"Hypotension ({rule}) by {name}: {count_text(len(events), 'episode')}, "
                f"{duration_text(sum(event.duration_s for event in events))} in all, area "
                f"{sum(episode.area for episode in episodes):.0f} mmHg·min, "
                f"lowest mean {lowest.extreme:.0f} mmHg at {findings.when(lowest.extreme_s)}."
            )
            if seen := [event.detection for event in events if event.detection]:
                imputed, cuff = (
                    sum(s.imputed == "caught" for s in seen),
                    sum(s.cuff != "missed" for s in seen),
                )
                text += f" The imputed trace showed {imputed} of them, the {findings.cuff_name} {cuff}."
            yield text
        elif (source == "line") == has_line:
            yield f"No hypotension ({rule}) by {name}."
