"""The report's sections, in order."""

from collections.abc import Callable, Sequence

import numpy as np

from abpview.agreement.standards import DISCLAIMER
from abpview.analysis.results import CELL_S
from abpview.analysis.settings import HELD_CUFF
from abpview.base.palette import LIGHT
from abpview.base.timetext import duration_text
from abpview.evaluation.text import PRESSURE_TITLES, comparison_lines, left_out_rows, pressure_rows
from abpview.review.event import Event, Kind
from abpview.review.method import cuff_origin, method_title
from abpview.review.report.agreement import CHART_MM, MOST_DOTS, bland_altman_chart
from abpview.review.report.document import PdfDocument
from abpview.review.report.findings import Findings
from abpview.review.report.front_page import overview, trends
from abpview.review.report.strips import STRIP_MM, choose_strips, strip_chart

_MOST_EVENTS = 300
_MOST_MINOR_EVENTS = 20
_MOST_READINGS = 96
_READINGS_ACROSS = 4


def episodes(document: PdfDocument, findings: Findings) -> None:
    limits = findings.limits
    document.heading("Episodes")
    document.remark(
        f"Hypotension is a mean pressure under {limits.low_mean} mmHg, hypertension a systolic pressure "
        f"over {limits.high_systolic} mmHg, and disagreement an imputed mean more than "
        f"{limits.disagreement} mmHg from the line's; each for {duration_text(limits.least_s)} or more. "
        "A stretch without a pressure can hide an episode. The estimate draws on the ECG and PPG of "
        "following beats too, so a live monitor would catch an episode some seconds later than stated."
    )
    found = findings.events_of(Kind.HYPOTENSION, Kind.HYPERTENSION, Kind.DISAGREEMENT)
    _event_table(document, findings, found, _MOST_EVENTS)
    for title, kinds, most in (
        ("Drug changes", (Kind.DRUG,), _MOST_EVENTS),
        ("Annotations in the record", (Kind.ANNOTATION,), _MOST_MINOR_EVENTS),
    ):
        if found := findings.events_of(*kinds):
            document.heading(title)
            _event_table(document, findings, found, most)


def notes(document: PdfDocument, findings: Findings) -> None:
    document.heading("Notes", keep_mm=12)
    if findings.store_problem:
        document.paragraph(f"Notes could not be read. {findings.store_problem}", LIGHT.bad)
    elif not findings.notes:
        document.paragraph("None.")
    for note in findings.notes:
        until = "" if note.end_s is None else f" to {findings.when(note.end_s)}"
        written = f"{note.author}, written {note.written_at.astimezone():%Y-%m-%d %H:%M}"
        document.entry(f"{findings.when(note.start_s)}{until} · {written}", note.text)


def strips(document: PdfDocument, findings: Findings) -> None:
    for number, (title, start_s) in enumerate(choose_strips(findings).items()):
        figure, shift_s = strip_chart(findings, start_s)
        if not number:
            document.heading("Sample strips", keep_mm=STRIP_MM + 6)
        side = "earlier" if shift_s > 0 else "later"
        slid = f" The estimate is drawn {abs(shift_s):.2f} s {side}, to meet the line."
        document.keep(STRIP_MM + 6)
        document.paragraph(f"{title}, from {findings.when(start_s)}.{slid if shift_s else ''}")
        document.chart(figure, f"ECG, PPG and pressure from {findings.when(start_s)}")


def agreement(document: PdfDocument, findings: Findings) -> None:
    methods = findings.evaluation.methods
    beats = methods[findings.method].all.estimate.beats
    document.heading("Agreement with the arterial line", keep_mm=CHART_MM + 10 if beats > 1 else 8)
    if beats <= 1:
        why = (
            "no beat has both an estimate and a working line"
            if findings.record.abp
            else "this record has no arterial line"
        )
        document.paragraph(f"It cannot be measured: {why}.")
        return
    document.chart(bland_altman_chart(findings), "Bland-Altman plots of the method and of the held cuff")
    thinned = f", of which one in {beats // MOST_DOTS + 1} is drawn" if beats >= MOST_DOTS else ""
    document.remark(
        f"A dot a beat; n = {beats:,}{thinned}. Solid line: bias. Dashed: 95% limits of agreement."
    )
    for name in [name for name in methods if name != HELD_CUFF] or [HELD_CUFF]:
        title = method_title(name)
        document.keep(72)
        document.paragraph(
            f"{title} beside the held {findings.cuff_name}, on the same beats, in mmHg", bold=True
        )
        heads = [
            f"{pressure}\n{column}" for pressure in PRESSURE_TITLES for column in ("imputed", "held cuff")
        ]
        # Intervals over patients, which one record cannot give, are the indented rows.
        rows = [row for row in pressure_rows(methods[name].all) if not row[0].startswith(" ")]
        document.table([["", *heads], *rows], (1.35, *[1] * len(heads)), " " + "r" * len(heads))
        document.paragraph(" ".join(comparison_lines(methods[name].all)))
    document.remark(f"Errors are the estimate minus the line. {DISCLAIMER}")


def withheld(document: PdfDocument, findings: Findings) -> None:
    evaluation, method = findings.evaluation, findings.method
    document.heading("Time withheld, and why")
    rows = [row for row in left_out_rows(evaluation, evaluation.methods[method]) if "window" not in row[2]]
    if rows := rows if findings.record.abp else rows[: len(evaluation.methods[method].withheld_s)]:
        document.table([["", "Why", "Time", "Of the record"], *rows], (2, 4, 1.5, 1.5), "  rr")
    else:
        document.paragraph("None.")
    cells = findings.summary.cells
    if stale_s := CELL_S * int(np.count_nonzero(cells.stale[method] & (cells.withheld[method] == 0))):
        document.paragraph(
            f"For {duration_text(stale_s)} the estimate rests on a reading over "
            f"{duration_text(findings.analysis.valid_for_s(method))} old: older than it was validated for.",
            LIGHT.warning,
        )
    if faults := findings.events_of(Kind.POOR_SIGNAL, Kind.LINE_FAILURE):
        document.keep(25)
        _event_table(document, findings, faults, _MOST_MINOR_EVENTS)


def cuff_readings(document: PdfDocument, findings: Findings) -> None:
    cuffs, analysis = findings.summary.cuffs, findings.analysis
    document.heading("Cuff readings")
    if not cuffs:
        document.paragraph("None. Without a reading, no pressure is imputed.")
        return
    text = f"The readings were {cuff_origin(analysis)}."
    if analysis.derived:
        text += " They lack a real cuff's error, so agreement looks better than it would at a bedside."
    document.paragraph(text)
    cells = [
        (
            findings.when(c.time_s),
            f"{c.sys:.0f}/{c.dia:.0f} ({c.map:.0f}){' typed' if c.source == 'typed' else ''}",
        )
        for c in cuffs[:_MOST_READINGS]
    ]
    height = -(-len(cells) // _READINGS_ACROSS)
    cells += [("", "")] * (height * _READINGS_ACROSS - len(cells))
    rows = [[text for cell in cells[row::height] for text in cell] for row in range(height)]
    document.table([["Time", "mmHg"] * _READINGS_ACROSS, *rows], (1, 1.35) * _READINGS_ACROSS)
    if len(cuffs) > _MOST_READINGS:
        document.remark(f"These are the first {_MOST_READINGS} of {len(cuffs):,}. The trends show them all.")


def _event_table(document: PdfDocument, findings: Findings, events: Sequence[Event], most: int) -> None:
    if not events:
        document.paragraph("None.")
        return
    shown = sorted(
        sorted(events, key=lambda event: -event.duration_s)[:most], key=lambda event: event.start_s
    )
    rows = [
        [findings.when(e.start_s), duration_text(e.duration_s), e.title, ". ".join(e.sentences)]
        for e in shown
    ]
    if lasting := any(event.duration_s for event in events):
        document.table([["Start", "Lasted", "Event", "Details"], *rows], (1.15, 1.15, 1.7, 6))
    else:
        document.table(
            [["Time", "Event", "Details"], *([row[0], *row[2:]] for row in rows)], (1.15, 3.5, 5.4)
        )
    if len(events) > most:
        which = "longest" if lasting else "first"
        document.remark(f"These are the {which} {most} of {len(events):,}. The events export holds them all.")


SECTIONS: tuple[Callable[[PdfDocument, Findings], None], ...] = (
    *(overview, trends, episodes, notes, strips),
    *(agreement, withheld, cuff_readings),
)
