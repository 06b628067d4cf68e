"""Where the report's figures came from: the cuff readings, the signals, the models and the settings."""

import math
from collections.abc import Iterator
from datetime import datetime

from abpview.base.palette import LIGHT
from abpview.base.version import __version__
from abpview.records.events import CuffReading
from abpview.review.cuff_events import doubted_times, reading_text
from abpview.review.method import cuff_origin, method_title, model_text
from abpview.review.report.document import PdfDocument
from abpview.review.report.findings import Findings

_MOST_NOTICES = 12
_MOST_READINGS = 96
_READINGS_ACROSS = 4


def cuff_readings(document: PdfDocument, findings: Findings) -> None:
    cuffs, analysis = findings.summary.cuffs, findings.analysis
    document.heading("Cuff readings")
    if not cuffs:
        document.paragraph("None. Without a reading, no pressure is imputed.")
        return
    doubted = doubted_times(findings.summary, findings.method)
    text = f"The readings were {cuff_origin(analysis)}."
    if analysis.derived:
        text += " They lack a real cuff's error, so agreement looks better than it would at a bedside."
    if doubted:
        text += f" The estimator doubted {len(doubted):,} of them, and did not follow those all the way."
    document.paragraph(text)

    # If some must be left out, they are the unremarkable ones.
    low = findings.limits.low_mean
    by_interest = sorted(cuffs, key=lambda cuff: cuff.time_s not in doubted and cuff.map >= low)
    shown = sorted(by_interest[:_MOST_READINGS], key=lambda cuff: cuff.time_s)
    pairs = [(findings.when(cuff.time_s), _marked(cuff, cuff.time_s in doubted)) for cuff in shown]
    height = math.ceil(len(pairs) / _READINGS_ACROSS)
    pairs += [("", "")] * (height * _READINGS_ACROSS - len(pairs))
    rows = [[cell for pair in pairs[row::height] for cell in pair] for row in range(height)]
    document.table([["Time", "mmHg"] * _READINGS_ACROSS, *rows], (1, 1.35) * _READINGS_ACROSS)
    if len(cuffs) > len(shown):
        document.remark(
            f"These are {len(shown)} of {len(cuffs):,}: the low and the doubted ones, and then the first. "
            "The trends show them all."
        )


def record_and_method(document: PdfDocument, findings: Findings) -> None:
    document.heading("The record and the method", keep_mm=30)
    document.table(list(_facts(findings)), (1, 5.5), headings=0)
    notices = findings.record.notices
    for notice in notices[:_MOST_NOTICES]:
        document.paragraph(notice, LIGHT.warning)
    if len(notices) > _MOST_NOTICES:
        document.remark(f"`abpview info` lists {len(notices) - _MOST_NOTICES} more notices.")


def _marked(cuff: CuffReading, doubted: bool) -> str:
    return reading_text(cuff) + (" typed" if cuff.source == "typed" else "") + (" doubted" if doubted else "")


def _facts(findings: Findings) -> Iterator[tuple[str, str]]:
    record, analysis, method = findings.record, findings.analysis, findings.method
    signals = []
    for role, signal in (("ECG", record.ecg), ("PPG", record.ppg), ("arterial line", record.abp)):
        signals.append(f"{role}: {signal.name}, {signal.fs:.5g} Hz" if signal else f"{role}: none")
    yield "Signals", "; ".join(signals)
    yield "Imputed by", f"{method_title(method)} ({method}); model: {model_text(analysis, method)}"
    whose = "the model's own" if analysis.settings.quality_threshold is None else "set by the reviewer"
    threshold = f"threshold {analysis.quality_threshold:.2f}, {whose}"
    yield "PPG quality", f"model: {model_text(analysis, 'quality')}; {threshold}"
    reviewed = f"; marked as reviewed by {findings.reviewer}" if findings.reviewer else ""
    yield "Report", f"abpview {__version__}, {datetime.now():%Y-%m-%d %H:%M}{reviewed}"
