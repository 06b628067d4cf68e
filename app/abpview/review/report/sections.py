"""The report's sections, in order."""

from collections.abc import Callable, Sequence

from abpview.agreement.standards import DISCLAIMER
from abpview.analysis.settings import CUFF_LINE, HELD_CUFF
from abpview.base.palette import LIGHT
from abpview.base.timetext import duration_text
from abpview.evaluation.cohort import Comparison
from abpview.evaluation.text import comparison_lines, pressure_headings, pressure_rows
from abpview.review.event import Event, Kind
from abpview.review.gravity import CLINICAL, worst_first
from abpview.review.method import method_title
from abpview.review.report.agreement import MOST_DOTS, bland_altman_chart
from abpview.review.report.charts import printed_height_mm
from abpview.review.report.document import PdfDocument
from abpview.review.report.findings import Findings
from abpview.review.report.front_page import overview, time_under_limit
from abpview.review.report.provenance import cuff_readings, record_and_method
from abpview.review.report.strips import strips
from abpview.review.report.trend_section import trends

_MOST_EVENTS = 300
_MOST_MINOR_EVENTS = 20


def episodes(document: PdfDocument, findings: Findings) -> None:
    limits = findings.limits
    document.heading("Episodes")
    document.remark(
        f"No pulse is {limits.pause_s} s without a heartbeat or in fibrillation, bradycardia a rate under "
        f"{limits.low_rate}/min, and tachycardia one over {limits.high_rate}/min. They describe the signals, "
        f"and are no diagnosis. Hypotension is a mean pressure under {limits.low_mean} mmHg and hypertension "
        f"a systolic pressure over {limits.high_systolic} mmHg, for {duration_text(limits.least_s)} or more, "
        "or in one cuff reading. Time that was not judged can hide an episode."
    )
    _event_table(document, findings, findings.events_of(*CLINICAL), _MOST_EVENTS)
    if any(event.detection and event.detection.imputed == "caught" for event in findings.events):
        document.remark(
            "The estimate draws on the ECG and PPG of following beats too, so a live monitor would catch "
            "an episode some seconds later than stated."
        )
    for title, kinds, most in (
        ("Drugs and fluids", (Kind.DRUG, Kind.BOLUS), _MOST_EVENTS),
        ("The reviewer's verdicts on the arterial line", (Kind.LINE_OVERRULED,), _MOST_EVENTS),
        ("Annotations in the record", (Kind.ANNOTATION,), _MOST_MINOR_EVENTS),
    ):
        if found := findings.events_of(*kinds):
            document.heading(title)
            _event_table(document, findings, found, most)


def notes(document: PdfDocument, findings: Findings) -> None:
    written = [note for note in findings.notes if not note.strip]
    if written or findings.store_problem:
        document.heading("Notes", keep_mm=12)
    if findings.store_problem:
        document.paragraph(f"Notes could not be read. {findings.store_problem}", LIGHT.bad)
    for note in written:
        by = f"{note.author}, written {note.written_at.astimezone():%Y-%m-%d %H:%M}"
        document.entry(f"{findings.span_text(note.start_s, note.end_s)} · {by}", note.text)


def agreement(document: PdfDocument, findings: Findings) -> None:
    methods, heading = findings.evaluation.methods, "Agreement with the arterial line"
    if methods[findings.method].all.estimate.beats <= 1:
        why = "no beat can be scored" if findings.record.abp else "this record has no arterial line"
        document.heading(heading, keep_mm=8)
        document.paragraph(f"It cannot be measured: {why}.")
        return
    beats = findings.scored_beats
    figure = bland_altman_chart(findings, beats)
    document.heading(heading, keep_mm=printed_height_mm(figure) + 10)
    document.chart(figure, "Bland-Altman plots of the method and of its baselines")
    thinned = f", of which one in {len(beats) // MOST_DOTS + 1} is drawn" if len(beats) >= MOST_DOTS else ""
    document.remark(
        f"A dot a beat; n = {len(beats):,}{thinned}. Solid line: bias. Dashed: 95% limits of agreement."
    )
    for name in [name for name in methods if name not in (HELD_CUFF, CUFF_LINE)] or [findings.method]:
        _agreement_table(document, findings, name, methods[name].all)
    document.remark(f"Errors are the estimate minus the line. {DISCLAIMER}")
    if apart := findings.events_of(Kind.DISAGREEMENT):
        document.keep(30)
        document.paragraph(
            f"Where the imputed mean was over {findings.limits.disagreement} mmHg from the line's", bold=True
        )
        _event_table(document, findings, apart, _MOST_MINOR_EVENTS)


def _agreement_table(document: PdfDocument, findings: Findings, method: str, comparison: Comparison) -> None:
    baselines = f"the held {findings.cuff_name}" + (" and the cuff line" if comparison.cuff_line else "")
    document.keep(80)
    document.paragraph(f"{method_title(method)} beside {baselines}, on the same beats, in mmHg", bold=True)
    heads = [f"{pressure}\n{side}" for pressure, side in pressure_headings(comparison)]
    # Intervals over patients, which one record cannot give, are the indented rows.
    rows = [row for row in pressure_rows(comparison) if not row[0].startswith(" ")]
    document.table([["", *heads], *rows], (1.7, *[1] * len(heads)), " " + "r" * len(heads))
    document.paragraph(" ".join(comparison_lines(comparison)))


def withheld(document: PdfDocument, findings: Findings) -> None:
    method, cells = findings.method, findings.summary.cells
    document.heading("Time withheld, and why")
    absent_s = findings.burden.not_recorded_s
    rows = [
        [what, why, duration_text(seconds), findings.burden.share_text(seconds)]
        for what, by_cause in (
            ("Not recorded", {"no ECG, PPG or arterial line": absent_s} if absent_s else {}),
            ("Estimate withheld", findings.withheld_s),
            ("Not scored", findings.line_faults_s),
        )
        for why, seconds in by_cause.items()
    ]
    if rows:
        document.table([["", "Why", "Time", "Of the record"], *rows], (2, 4, 1.5, 1.5), "  rr")
    else:
        document.paragraph("None.")
    if stale_s := findings.seconds_in(cells.stale[method] & (cells.withheld[method] == 0)):
        document.paragraph(
            f"For {duration_text(stale_s)} the estimate rests on a reading over "
            f"{duration_text(findings.analysis.valid_for_s(method))} old: older than it was validated for.",
            LIGHT.warning,
        )
    if faults := findings.events_of(Kind.POOR_SIGNAL, Kind.LINE_FAILURE, Kind.NOT_RECORDED):
        document.keep(30)
        document.paragraph("Faults and gaps", bold=True)
        _event_table(document, findings, faults, _MOST_MINOR_EVENTS)


def _event_table(document: PdfDocument, findings: Findings, events: Sequence[Event], most: int) -> None:
    """In time order. Of more than `most`, it keeps the gravest, and then the longest."""
    if not events:
        document.paragraph("None in the time that was judged.")
        return
    longest_first = sorted(events, key=lambda event: -event.duration_s)
    kept = list(dict.fromkeys([*worst_first(events), *longest_first]))[:most]
    rows = [["Start", "Lasted", "Event", "Details"]]
    for event in sorted(kept, key=lambda event: event.start_s):
        lasted = duration_text(event.duration_s) if event.duration_s else ""
        rows.append([findings.when(event.start_s), lasted, event.title, ". ".join(event.sentences)])
    if any(event.duration_s for event in events):
        document.table(rows, (1.15, 1.15, 1.9, 5.8))
    else:
        document.table([[when, title, details] for when, _, title, details in rows], (1.15, 3.5, 5.4))
    if len(events) > most:
        document.remark(f"These are {most} of {len(events):,}. The events export holds them all.")


SECTIONS: tuple[Callable[[PdfDocument, Findings], None], ...] = (
    *(overview, time_under_limit, trends, episodes, notes, strips),
    *(agreement, withheld, cuff_readings, record_and_method),
)
