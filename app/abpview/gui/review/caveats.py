"""Where the pressure lane is not to be taken at face value: shading over it, and captions that say why."""

import numpy as np
from PyQt6.QtCore import QRectF, Qt

from abpview.agreement.line import FAILURES, Line
from abpview.gui.feeds.analyser import WAVES_SPAN_S
from abpview.gui.review.captions import Captions
from abpview.gui.review.estimates import waves
from abpview.gui.review.frame import Frame
from abpview.gui.review.words import sentence
from abpview.gui.theme import tinted
from abpview.quality.reasons import Reason
from abpview.signals.conditioning import FS
from abpview.signals.rhythm import NO_PULSE, Rhythm
from abpview.signals.signal import Ints

_IS_FAILURE = np.array([state in FAILURES for state in range(max(Line) + 1)])
_IS_NO_PULSE = np.array([state in NO_PULSE for state in range(max(Rhythm) + 1)])
"""Tables to index with states: `np.isin` is too slow to call for every frame."""


def paint_estimate_caveats(frame: Frame, area: QRectF, captions: Captions) -> None:
    """Of the leading method; the numbers give the reasons of the others. No pulse outranks them all."""
    results, palette, times = frame.state.results, frame.colours, frame.pixel_times
    if results.analysis is None:
        return
    trends = results.trends
    rhythms = trends.at(trends.rhythm, times)
    no_pulse = _IS_NO_PULSE[rhythms]
    frame.shade(no_pulse, area, tinted(palette.bad, 0.2))
    captions.explain(rhythms * no_pulse, palette.bad, lambda code: f"No pulse: {Rhythm(code).text}")
    if not (methods := frame.state.shown_methods):
        return
    recorded = trends.at(trends.line, times) != Line.NOT_RECORDED
    reasons = _withheld(frame, methods[0].name) * (recorded & ~no_pulse)
    frame.shade(reasons, area, tinted(palette.muted, 0.17), stubs=True)
    captions.explain(reasons, palette.warning, lambda code: f"Withheld: {Reason(code).text}")
    stale = trends.at(trends.stale[methods[0].name], times) * (recorded & (reasons == Reason.NONE))
    frame.shade(stale, QRectF(0, area.top(), 0, 3), palette.warning)
    captions.explain(stale, palette.warning, lambda _: "Stale: the reading is old")
    for name, (start_s, stop_s) in results.analysis.learned.items():
        learned = (times >= start_s) & (times < stop_s)
        frame.shade(learned, area, tinted(palette.method(name), 0.3), Qt.BrushStyle.FDiagPattern)
        captions.explain(learned, palette.method(name), lambda _: "Learned from: not scored")


def paint_line_caveats(frame: Frame, area: QRectF, captions: Captions) -> None:
    """Only a failure is hatched in the line's colour. What was not recorded is grey, and no finding."""
    trends, palette, times = frame.state.results.trends, frame.colours, frame.pixel_times
    record = frame.state.document.record
    states = trends.at(trends.line, times)
    absent = states == Line.NOT_RECORDED
    if record and record.abp:
        hidden = times >= frame.state.display.options.line_until_s
        captions.explain(hidden, palette.abp, lambda _: "Demonstration: arterial line hidden")
        failed = _IS_FAILURE[states] & ~hidden
        frame.shade(failed, area, tinted(palette.abp, 0.3), Qt.BrushStyle.BDiagPattern, stubs=True)
        captions.explain(states * failed, palette.abp, _line_text)
        absent |= (states == Line.MISSING) & ~hidden
    frame.shade(absent, area, palette.border, Qt.BrushStyle.BDiagPattern)
    captions.explain(states * absent, palette.muted, _line_text)


def _line_text(state: int) -> str:
    return (
        "Not recorded. J goes to the next signal"
        if state == Line.NOT_RECORDED
        else sentence(Line(state).text)
    )


def _withheld(frame: Frame, method: str) -> Ints:
    """A `Reason` for each pixel across: to the sample where the wave is at hand, and else to the cell."""
    results = frame.state.results
    by_cell = results.trends.at(results.trends.withheld[method], frame.pixel_times)
    if frame.x.high - frame.x.low > WAVES_SPAN_S:
        return by_cell
    samples = (frame.pixel_times * FS).astype(np.intp)
    by_sample = waves(results, method, "withheld", samples[0], samples[-1] + 1)[samples - samples[0]]
    return np.where(np.isnan(by_sample), by_cell, by_sample).astype(np.uint8)
