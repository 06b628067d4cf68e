"""Measures derived from the 32 s before the playhead, from the line and from the estimate."""

import math

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QGridLayout, QLabel, QVBoxLayout, QWidget

from abpview.analysis.results import Summary
from abpview.gui.review.panels.panel import Panel, button, plain_label, scrolling
from abpview.gui.state.review import ReviewState
from abpview.gui.throttle import Throttle
from abpview.review.haemodynamics import (
    SPAN_S,
    Measures,
    arrival_ms,
    baseline_fault,
    cells_before,
    first_baseline_s,
    lost_pulse,
    measure,
)
from abpview.review.method import method_title, reviewed_method

_ROWS = {
    "pulse": ("Pulse pressure", "mmHg", "Systolic less diastolic: the median over the beats."),
    "variation": (
        "Its variation",
        "%",
        "Pulse pressure variation within a breath. It tells of fluid responsiveness only "
        "in a regular rhythm under controlled ventilation.",
    ),
    "stroke": (
        "Stroke volume",
        "% of baseline",
        "Pulse contour, after Liljestrand and Zander: pulse pressure / (systolic + diastolic). Uncalibrated.",
    ),
    "output": ("Cardiac output", "% of baseline", "Relative stroke volume times heart rate. Uncalibrated."),
}
_ARRIVAL = (
    "Pulse arrival time",
    "ms, from ECG and PPG",
    "R peak to the PPG's steepest rise. It includes the monitor's own delay, so read only its changes.",
)
_CAVEAT = (
    "In tests, the estimate's stroke volume and output were no better than the held cuff's, "
    "and its variation followed the line's only loosely. Do not read them as measured."
)
_WITHHELD = "–"
_BASELINE_BLOCKS = 12
"""A baseline is sought in the record's first hour. After that, the user takes one."""


class HaemodynamicsPanel(Panel):
    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(state, parent)
        self.values: dict[tuple[str, str], QLabel] = {}
        """By measure, and by source: "line" or "estimate"."""
        self._chosen_baseline_s: float | None = None
        self._first_baseline_s: float | None = None
        self._blocks_searched = 0
        self._build()
        self._throttle = Throttle(self, 500, self._refresh)
        for signal in (state.timeline.changed, state.results.added, state.display.changed):
            signal.connect(self._throttle.request)
        state.document.opened.connect(self._forget_baseline)
        state.results.restarted.connect(self._restart)

    def _build(self) -> None:
        self.heading = plain_label("muted")
        self.arrival = _number()
        self.reasons = plain_label("warning")
        self.baseline = plain_label("muted")
        self.baseline_button = button("Take the baseline here", "Call these 32 s 100%", self._take_baseline)
        grid = QGridLayout()
        grid.setVerticalSpacing(8)
        grid.setColumnStretch(0, 1)
        for column, source in enumerate(("line", "estimate"), 1):
            title = QLabel(source.capitalize())
            title.setProperty("role", "heading")
            grid.addWidget(title, 0, column, Qt.AlignmentFlag.AlignRight)
            for row, key in enumerate(_ROWS, 1):
                self.values[key, source] = _number()
                grid.addWidget(self.values[key, source], row, column)
        rows = [*_ROWS.values(), _ARRIVAL]
        for row, (name, unit, hint) in enumerate(rows, 1):
            grid.addLayout(_caption(name, unit, hint), row, 0, 1, 2 if row == len(rows) else 1)
        grid.addWidget(self.arrival, len(rows), 2)
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.setContentsMargins(2, 0, 4, 0)
        layout.setSpacing(10)
        layout.addWidget(self.heading)
        layout.addLayout(grid)
        for widget in (self.reasons, self.baseline, self.baseline_button, plain_label("muted", _CAVEAT)):
            layout.addWidget(widget)
        layout.addStretch()
        self.column.addWidget(scrolling(page))

    def showEvent(self, event: QShowEvent | None) -> None:
        self._refresh()

    def _take_baseline(self) -> None:
        self._chosen_baseline_s = self._now_s
        self._refresh()

    def _forget_baseline(self) -> None:
        self._chosen_baseline_s = None

    def _restart(self) -> None:
        self._first_baseline_s, self._blocks_searched = None, 0
        self._throttle.request()

    @property
    def _now_s(self) -> float:
        return self.state.timeline.playhead_s

    @property
    def _method(self) -> str:
        analysis = self.state.results.analysis
        return reviewed_method(analysis.methods if analysis else ())

    def _summary(self, until_s: float) -> Summary | None:
        return self.state.results.around(until_s - SPAN_S, until_s)

    def _measures(self, until_s: float | None) -> dict[str, Measures]:
        summary = None if until_s is None else self._summary(until_s)
        if until_s is None or summary is None or lost_pulse(cells_before(summary, until_s)):
            return {"line": Measures(), "estimate": Measures()}
        beats = summary.beats.between(until_s - SPAN_S, until_s)
        hidden = until_s > self.state.display.options.line_until_s
        return {
            "line": Measures() if hidden else measure(beats, beats.true),
            "estimate": measure(beats, beats.estimates[self._method]),
        }

    def _baseline_fault(self, until_s: float) -> str:
        summary = self._summary(until_s)
        return baseline_fault(summary, until_s) if summary else ""

    def _baseline_s(self) -> float | None:
        """The user's, unless the line has since been rejected there; or else the record's first."""
        if self._chosen_baseline_s is not None and not self._baseline_fault(self._chosen_baseline_s):
            return self._chosen_baseline_s
        summaries = self.state.results.summaries
        while self._first_baseline_s is None and self._blocks_searched in summaries:
            if self._blocks_searched == _BASELINE_BLOCKS:
                break
            self._first_baseline_s = first_baseline_s(summaries[self._blocks_searched], self._method)
            self._blocks_searched += 1
        return self._first_baseline_s

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        baseline_s = self._baseline_s()
        now, baseline = self._measures(self._now_s), self._measures(baseline_s)
        for source, found in now.items():
            numbers = {
                "pulse": found.pulse_pressure,
                "variation": found.variation,
                "stroke": 100 * found.stroke / baseline[source].stroke,
                "output": 100 * found.output / baseline[source].output,
            }
            for key, number in numbers.items():
                self.values[key, source].setText(_text(number))
        summary = self._summary(self._now_s)
        beats = summary.beats.between(self._now_s - SPAN_S, self._now_s) if summary else None
        self.arrival.setText(_text(arrival_ms(beats)) if beats else _WITHHELD)
        self.heading.setText(self._heading())
        self.reasons.setText("\n".join(self._reasons(summary, now, baseline)) if summary else "")
        self.reasons.setVisible(bool(self.reasons.text()))
        self._describe_baseline(baseline_s, any(math.isfinite(found.stroke) for found in now.values()))

    def _heading(self) -> str:
        if self.state.results.analysis:
            return (
                f"From the {SPAN_S} s before {self.state.time_text(self._now_s)}. "
                f"Line is the arterial line; the estimate is by {method_title(self._method)}."
            )
        if self.state.document.record:
            return self.state.results.problem or "Analysing…"
        return "Open a record to see measures derived from its pressure."

    def _describe_baseline(self, baseline_s: float | None, measurable_here: bool) -> None:
        text = "Baseline: not set."
        if baseline_s is not None:
            text = f"Baseline: the {SPAN_S} s before {self.state.time_text(baseline_s)}."
        if fault := self._baseline_fault(self._now_s):
            text += f" It cannot be taken here, where {fault}."
        self.baseline.setText(text)
        self.baseline_button.setEnabled(measurable_here and not fault)

    def _reasons(
        self, summary: Summary, now: dict[str, Measures], baseline: dict[str, Measures]
    ) -> list[str]:
        """Why each withheld number is."""
        record, cells = self.state.document.record, cells_before(summary, self._now_s)
        if lost_pulse(cells):
            return [f"The pulse was lost in these {SPAN_S} s."]
        reasons = []
        for source, found in now.items():
            if source == "line" and not (record and record.abp):
                reasons.append("This record has no arterial line.")
            elif source == "line" and self._now_s > self.state.display.options.line_until_s:
                reasons.append("The arterial line is hidden.")
            elif math.isnan(found.pulse_pressure):
                reasons.append(f"{source.capitalize()}: too few usable beats here. Play on.")
            elif math.isnan(baseline[source].stroke):
                reasons.append(f"{source.capitalize()}: no usable beats at the baseline.")
        if cells.stale[self._method].any() and math.isfinite(now["estimate"].pulse_pressure):
            reasons.append("The estimate rests on an old cuff reading.")
        whys = dict.fromkeys(found.why_no_variation for found in now.values() if found.why_no_variation)
        return reasons + [f"Variation withheld: {why}." for why in whys]


def _text(number: float) -> str:
    return f"{number:.0f}" if math.isfinite(number) else _WITHHELD


def _number() -> QLabel:
    label = QLabel(_WITHHELD)
    font = label.font()
    font.setPointSizeF(1.6 * font.pointSizeF())
    label.setFont(font)
    label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    label.setMinimumWidth(label.fontMetrics().horizontalAdvance("000"))
    return label


def _caption(name: str, unit: str, hint: str) -> QVBoxLayout:
    caption = QVBoxLayout()
    caption.setSpacing(0)
    for label in (plain_label("", name), plain_label("muted", unit)):
        label.setToolTip(f"<p>{hint}</p>")
        caption.addWidget(label)
    return caption
