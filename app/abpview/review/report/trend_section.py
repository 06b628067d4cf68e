"""The report's trends: the whole record, and closer views of what that scale would hide."""

import numpy as np

from abpview.agreement.line import Line
from abpview.base.timetext import duration_text
from abpview.review.drugs import drug_title
from abpview.review.report.charts import cell_spans, printed_height_mm
from abpview.review.report.document import PdfDocument
from abpview.review.report.findings import Findings
from abpview.review.report.trends import MOST_DRUGS, TrendBins, drugs_given, trend_chart

_TEXTS_MM = 24
"""The heading over the chart and the remark under it."""
_CAPTION_MM = 12
_LONG_S = 6 * 3600
_AROUND_S = 1800
_JOINED_SHARE = 0.02
"""Recorded stretches with less than this share of the record between them are drawn as one."""
_MOST_STRETCHES = 3
_SHORTEST_STRETCH_S = 120


def trends(document: PdfDocument, findings: Findings) -> None:
    whole = TrendBins(0, findings.record.duration_s)
    figure = trend_chart(findings, whole, document.room_mm - _TEXTS_MM)
    document.heading("Trends", keep_mm=printed_height_mm(figure) + 10)
    document.chart(figure, "Pressure, heart rate, PPG quality and drugs over the whole record")
    remark = (
        f"Lines are mean pressures, a point for each {duration_text(whole.step_s)}. The arterial line is "
        f"shaded from diastolic to systolic. The level line is {findings.limits.low_mean} mmHg."
    )
    if others := [drug_title(drug) for drug, _ in drugs_given(findings, whole)][MOST_DRUGS:]:
        remark += f" Infusions not drawn: {', '.join(others)[:300]}."
    document.remark(remark)
    for caption, bins in close_ups(findings):
        figure = trend_chart(findings, bins, document.room_mm - _CAPTION_MM - 1)
        document.keep(printed_height_mm(figure) + _CAPTION_MM)
        document.entry(findings.span_text(bins.start_s, bins.stop_s), caption)
        document.chart(figure, f"The trends from {findings.when(bins.start_s)}")


def close_ups(findings: Findings) -> list[tuple[str, TrendBins]]:
    """Each with its caption: what was recorded, if most was not; and the worst event of a long record."""
    duration_s, worst = findings.record.duration_s, findings.worst
    chosen = []
    if findings.burden.not_recorded_s > duration_s / 2:
        chosen = [("A stretch that was recorded", bins) for bins in _recorded_stretches(findings)]
    if worst and duration_s > _LONG_S:
        shown = [bins for _, bins in chosen if bins.stop_s - bins.start_s <= _LONG_S]
        if not any(bins.touched([worst]) for bins in shown):
            around = TrendBins(max(worst.start_s - _AROUND_S, 0), min(worst.stop_s + _AROUND_S, duration_s))
            chosen.append((f"Around the worst event: {worst.title}", around))
    return chosen


def _recorded_stretches(findings: Findings) -> list[TrendBins]:
    """The longest few, in time order."""
    cells, duration_s = findings.summary.cells, findings.record.duration_s
    spans = np.array(cell_spans(cells, cells.line != Line.NOT_RECORDED)).reshape(-1, 2)
    apart = np.flatnonzero(spans[1:, 0] - spans[:-1, 1] > _JOINED_SHARE * duration_s) + 1
    joined = [(part[0, 0], min(part[-1, 1], duration_s)) for part in np.split(spans, apart) if len(part)]
    longest = sorted(joined, key=lambda span: span[0] - span[1])[:_MOST_STRETCHES]
    return [
        TrendBins(float(start_s), float(stop_s))
        for start_s, stop_s in sorted(longest)
        if _SHORTEST_STRETCH_S <= stop_s - start_s < duration_s / 2
    ]
