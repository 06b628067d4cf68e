"""Strips: the reviewer's own, and those chosen by rule, so that the worst stands beside the typical."""

from dataclasses import dataclass

import numpy as np

from abpview.review.event import Event, Kind
from abpview.review.gravity import worst_first
from abpview.review.report.charts import printed_height_mm
from abpview.review.report.document import PdfDocument
from abpview.review.report.findings import Findings
from abpview.review.report.strip_chart import estimate_shift_s, strip_chart
from abpview.review.report.trends import TrendBins, trend_chart

STRIP_S = 8
LONGEST_WAVES_S = 64
"""A longer strip is drawn as a trend, since its beats could not be told apart."""
_EVENT_S = (12, 24)
"""The shortest and the longest strip of an event of the heart."""
_MARGIN_S = 4
OF_THE_HEART = (Kind.NO_PULSE, Kind.BRADYCARDIA, Kind.TACHYCARDIA)


@dataclass(frozen=True)
class ReportStrip:
    caption: str
    start_s: float
    stop_s: float
    second_lead: bool = False


def strips(document: PdfDocument, findings: Findings) -> None:
    for heading, chosen in (
        ("The reviewer's strips", _reviewers_strips(findings)),
        ("Strips chosen by rule", _strips_by_rule(findings)),
    ):
        for number, strip in enumerate(chosen):
            add_strip(document, findings, strip, "" if number else heading)


def add_strip(document: PdfDocument, findings: Findings, strip: ReportStrip, heading: str = "") -> None:
    # A strip made on the whole stay may reach beyond the segment that is reported.
    start_s = max(min(strip.start_s, findings.record.duration_s - 1), 0)
    stop_s = max(min(strip.stop_s, findings.record.duration_s), start_s + 0.5)
    about = findings.span_text(start_s, stop_s)
    if stop_s - start_s > LONGEST_WAVES_S:
        figure = trend_chart(findings, TrendBins(start_s, stop_s))
    else:
        figure = strip_chart(findings, start_s, stop_s, strip.second_lead)
        answered = np.isfinite(findings.summary.beats.between(start_s, stop_s).estimates[findings.method])
        if answered.any() and (shift_s := estimate_shift_s(findings, start_s)):
            side = "earlier" if shift_s > 0 else "later"
            about += f". The estimate is drawn {abs(shift_s):.2f} s {side}, to meet the line."
    room_mm = printed_height_mm(figure) + 12
    if heading:
        document.heading(heading, keep_mm=room_mm)
    document.keep(room_mm)
    document.entry(about, strip.caption)
    document.chart(figure, f"The signals from {findings.when(start_s)}")


def event_strip(event: Event) -> ReportStrip:
    """The onset of an event of the heart, or the extreme of an episode."""
    if event.episode is None:
        start_s = max(event.start_s - _MARGIN_S, 0)
        length_s = float(np.clip(event.duration_s + 2 * _MARGIN_S, *_EVENT_S))
        return ReportStrip(f"{event.title}, as first seen", start_s, start_s + length_s, second_lead=True)
    start_s = max(event.episode.extreme_s - STRIP_S / 2, 0)
    return ReportStrip(f"{event.title}: {event.details[0]}", start_s, start_s + STRIP_S)


def _reviewers_strips(findings: Findings) -> list[ReportStrip]:
    return [
        ReportStrip(f"{note.text} ({note.author})", note.start_s, note.end_s, second_lead=True)
        for note in findings.notes
        if note.strip and note.end_s is not None
    ]


def _strips_by_rule(findings: Findings) -> list[ReportStrip]:
    """The worst event of each kind, but for those that the first page shows; then the agreement."""
    worst_of_kind: dict[Kind, Event] = {}
    for event in worst_first(findings.events):
        worst_of_kind.setdefault(event.kind, event)
    chosen = [event_strip(event) for event in worst_of_kind.values()]
    if findings.worst and findings.worst.kind in OF_THE_HEART:
        shown = chosen[0]
        chosen = [each for each in chosen if each.start_s < shown.start_s or each.stop_s > shown.stop_s]
    starts_s = _by_agreement(findings) or _midway(findings)
    return chosen + [ReportStrip(caption, at_s, at_s + STRIP_S) for caption, at_s in starts_s.items()]


def _by_agreement(findings: Findings) -> dict[str, float]:
    paired, method = findings.scored_beats, findings.method
    if not len(paired):
        return {}
    errors = np.abs(paired.estimates[method] - paired.true).mean(axis=1)
    numbers, strip_of_beat, counts = np.unique(
        paired.time_s // STRIP_S, return_inverse=True, return_counts=True
    )
    mean_errors = np.bincount(strip_of_beat, errors) / counts
    mostly_answered = counts >= 0.7 * np.median(counts)
    ranked = numbers[mostly_answered][np.argsort(mean_errors[mostly_answered])]
    return {
        "Typical agreement (the median error)": float(ranked[len(ranked) // 2] * STRIP_S),
        "Worst agreement": float(ranked[-1] * STRIP_S),
    }


def _midway(findings: Findings) -> dict[str, float]:
    """Among the beats with an estimate; failing those, with a line; failing those, with a rate."""
    beats = findings.summary.beats
    for values in (beats.estimates[findings.method][:, 0], beats.true[:, 0], beats.heart_rate):
        times_s = beats.time_s[np.isfinite(values)]
        if len(times_s):
            return {
                "Midway through the usable signal": float(times_s[len(times_s) // 2] // STRIP_S * STRIP_S)
            }
    return {}
